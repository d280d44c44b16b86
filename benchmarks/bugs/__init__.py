"""Our blocks, each with one ordinary firmware bug, written through the public API alone."""
