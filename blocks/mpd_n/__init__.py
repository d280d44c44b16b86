"""MPD-N (МПД-Н, clause 1.4.18): satellite position, and the train's end of the ground link."""

from blocks.mpd_n.block import MpdN

__all__ = ["MpdN"]
