"""The CAN bus: its frames, its messages and its model."""
