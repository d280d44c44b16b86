"""Blocks called directly, in this process."""
