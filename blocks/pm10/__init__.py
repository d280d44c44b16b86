"""PM10 (ПМ10, clause 2.2): the driver's display, voice, keypad and satellite receiver."""

from blocks.pm10.block import Pm10

__all__ = ["Pm10"]
