"""Fault campaigns: a space of runs, played by workers, classed, summarised and shrunk."""
