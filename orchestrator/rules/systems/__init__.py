"""The other profiles, each by its own source, and SAUT-K with the switch at АЛС."""
