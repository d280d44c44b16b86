"""BS-SN (БС-СН/САУТ-К, clause 2.1): the central computer and its recorder.

Each cycle, `computer` reads the line and CAN into a `Situation`, lets the rules judge it, and
sends the outcome to the outputs, the displays and the cassette.
"""

from blocks.bs_sn.computer import BsSn

__all__ = ["BsSn"]
