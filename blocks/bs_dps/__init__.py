"""BS-DPS (БС-ДПС, clause 2.9): pulse edges to speed and distance, with sensor checks."""

from blocks.bs_dps.block import BsDps

__all__ = ["BsDps"]
