"""BS-SN (БС-СН/САУТ-К, clause 2.1): the central computer and its recorder."""

from blocks.bs_sn.computer import BsSn

__all__ = ["BsSn"]
