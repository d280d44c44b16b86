"""`sautk.BlockRig`: `inputs` and `messages` are what a test sends, and `playback` a capture."""
