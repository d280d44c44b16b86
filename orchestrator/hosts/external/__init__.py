"""Blocks in a program of the user's."""
