"""The RS-485 line: its characters, its ports and its model."""
