"""DKSV-M: the cab signal against the coils, and its frames against its wires."""
