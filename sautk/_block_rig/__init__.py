"""`sautk.BlockRig`: `messages` encodes what a test sends, and `playback` plays a capture."""
