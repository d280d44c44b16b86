"""The vocabulary that the track, the cab and the frames share."""

from enum import IntEnum
from typing import Final, NamedTuple


class Aspect(IntEnum):
    """What the cab signal (локомотивный светофор) shows, in the maker's CAN numbering."""

    WHITE = 0
    RED = 1
    RED_YELLOW = 2
    YELLOW = 3
    GREEN = 4
    DARK = 5
    FLASHING_WHITE = 8


ASPECT_NAMES: Final[dict[int, str]] = {a: a.name.lower() for a in Aspect if a is not Aspect.DARK}
PERMISSIVE: Final = frozenset({Aspect.GREEN, Aspect.YELLOW})


class RailCode(IntEnum):
    """The ALSN code in the rails. The value is the number of pulses in a group."""

    NONE = 0
    RED_YELLOW = 1
    YELLOW = 2
    GREEN = 3


class Transmitter(IntEnum):
    """The type of code transmitter (КПТШ). Neighbouring sections alternate."""

    UNKNOWN = 0
    TYPE_5 = 1
    TYPE_7 = 2


class Voice(IntEnum):
    """The 23 voice messages of clause 1.2.18, table 1."""

    LEVEL_CROSSING = 1
    BRIDGE = 2
    OVERPASS = 3
    WHISTLE = 4
    FOOT_CROSSING = 5
    PLATFORM = 6
    CURRENT_DIVIDER = 7
    NEUTRAL_SECTION = 8
    BRAKE_TEST = 9
    TUNNEL = 10
    GAS_PIPELINE = 12
    DANGEROUS_PLACE = 13
    MOVING_OFF = 14
    WHITE = 15
    GREEN_AHEAD = 16
    YELLOW_AHEAD = 17
    RED_AHEAD = 18
    RED = 19
    CUT_TRACTION = 20
    STATION = 21
    HOT_BOX_DETECTOR = 25
    SAUT_OFF = 26
    HUNDRED_METRES = 30


class Code(NamedTuple):
    """A diagnostic code of Appendix Б.

    At addresses 21 and 22, errors 02 and 04 have two meanings each; `identity` marks the
    errors found by reading a device's identity at power-on.
    """

    address: int
    error: int
    identity: bool = False

    def __str__(self) -> str:
        return f"{self.address:02d}-{self.error:02d}"
