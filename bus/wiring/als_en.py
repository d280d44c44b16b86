"""The ALS-EN telegrams. The source gives no format, so these are ours.

Each is two characters of the RS-485 code. One holds the count of free track circuits, then the
flags. The other holds a mark that is no count, then the route; a receiver may ignore it.
"""

from typing import Final, NamedTuple

from bus.rs485.characters import DATA

MOST_CIRCUITS: Final = 10
RED_YELLOW_CIRCUITS: Final = 2
"""With so many free circuits or fewer, the aspect is red-yellow."""
ROUTE_UNKNOWN: Final = 0
STRAIGHT: Final = MOST_CIRCUITS + 2
"""A route is 1 if the train's own circuit diverges, 2 if the next one does, and so on up to this,
which says that none of them does."""
_ROUTE_MARK: Final = DATA[15]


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


def encode_route(route: int) -> int:
    return _ROUTE_MARK << 8 | DATA[route]


def decode_route(bits: int) -> int | None:
    mark, route = bits >> 8, bits & 0xFF
    return route >> 4 if mark == _ROUTE_MARK and route in DATA[1 : STRAIGHT + 1] else None
