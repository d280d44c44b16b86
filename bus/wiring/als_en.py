"""The ALS-EN telegram. The source gives no format, so this one is ours.

Two characters of the RS-485 code: the count of free track circuits, then the flags.
"""

from typing import Final, NamedTuple

from bus.rs485.characters import DATA

MOST_CIRCUITS: Final = 10


class Telegram(NamedTuple):
    free_circuits: int
    """Ahead of the one that the train is in, up to the protective section."""
    calling_on: bool = False


def encode(telegram: Telegram) -> int:
    return DATA[telegram.free_circuits] << 8 | DATA[telegram.calling_on]


def decode(bits: int) -> Telegram | None:
    count, flags = bits >> 8, bits & 0xFF
    if count not in DATA[: MOST_CIRCUITS + 1] or flags not in DATA[:2]:
        return None
    return Telegram(count >> 4, bool(flags >> 4))
