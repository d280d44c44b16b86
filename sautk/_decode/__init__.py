"""Captures as named messages and signals.

`sources` reads a file into frames, `meaning` names them, and `view` picks and prints them.
"""
