"""BS-SN: what it passes on, on CAN and to the displays, against what it heard."""
