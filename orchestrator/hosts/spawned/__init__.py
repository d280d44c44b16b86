"""Blocks in Python processes that the rig starts."""
