"""Bridges from the rig's buses to a user's bench, in real time."""
