"""The live cab: a run in one thread, and a page on loopback that watches it and drives it."""
