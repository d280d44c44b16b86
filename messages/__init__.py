"""Keeps the Russian catalogue in step with the source. See `python -m messages --help`."""
