"""PM10: its screen and voices against what it was sent, and its frames against its wires."""
