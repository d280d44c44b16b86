"""What track generators send: the figures of the SAUT-U loops, and the coded telegram.

The telegram's layout is ours. Its 24 bits travel as two extended Golay (24, 12) words, so up to
three wrong bits in each are corrected and four are detected.
"""

from enum import IntEnum
from functools import cache
from itertools import combinations
from typing import Annotated, Final, NamedTuple

from bus.fields import Bits, Layout

LINE_TONE_HZ: Final = 19_600
INNER_TONE_HZ: Final = 27_000
STATION_TONE_HZ: Final = 31_000

# The loop's points are a, b, c and d: the main tone covers ad, the inner tone bc.
S1_PER_AD: Final = 64
S2_PER_BC: Final = 256
AB_M_PER_PERMILLE: Final = 0.36
AB_GRADIENT_OFFSET: Final = 16
BC_M_PER_KMH: Final = 0.0722


class GeneratorKind(IntEnum):
    SAUT_C = 1
    SAUT_CM = 2
    SAUT_CM_NSP = 3


class SignalKind(IntEnum):
    """The signal at which a generator lies."""

    BLOCK = 0
    ENTRY = 1
    ROUTE = 2
    EXIT = 3


class Telegram(NamedTuple):
    section: Annotated[int, Bits((0, 13))]
    kind: Annotated[int, Bits((13, 2))]
    signal: Annotated[int, Bits((15, 2))]
    generator: Annotated[int, Bits((17, 4))]
    route: Annotated[int, Bits((21, 3))]
    """Bit n is set when the side route is set n sections ahead."""


LAYOUT: Final = Layout(Telegram)
_GOLAY_POLYNOMIAL: Final = 0xC75


def _golay(data: int) -> int:
    remainder = data << 11
    for shift in range(11, -1, -1):
        if remainder >> (shift + 11) & 1:
            remainder ^= _GOLAY_POLYNOMIAL << shift
    word = data << 11 | remainder
    return word << 1 | word.bit_count() & 1


def _syndrome(word: int) -> int:
    return word ^ _golay(word >> 12)


@cache
def _error_patterns() -> dict[int, int]:
    spots = (spot for weight in (1, 2, 3) for spot in combinations(range(24), weight))
    patterns = (sum(1 << position for position in spot) for spot in spots)
    return {_syndrome(pattern): pattern for pattern in patterns}


def _correct(word: int) -> int | None:
    syndrome = _syndrome(word)
    pattern = _error_patterns().get(syndrome) if syndrome else 0
    return None if pattern is None else (word ^ pattern) >> 12


def modulate(telegram: Telegram) -> int:
    """The 48 bits in the loop."""
    data = LAYOUT.pack(telegram)
    return _golay(data >> 12) << 24 | _golay(data & 0xFFF)


def demodulate(bits: int) -> int | None:
    """The telegram's 24 bits, or None if they are past correcting."""
    high, low = _correct(bits >> 24 & 0xFFFFFF), _correct(bits & 0xFFFFFF)
    return None if high is None or low is None else high << 12 | low
