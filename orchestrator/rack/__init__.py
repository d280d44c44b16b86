"""The fitted blocks on one clock, with their slots, memories and buses."""
