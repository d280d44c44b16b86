"""Blocks in a program of the user's that the rig starts."""
