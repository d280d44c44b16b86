"""Real firmware as a block: an AVR flash image on its board, run on simavr in virtual time."""
