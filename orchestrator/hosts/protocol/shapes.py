"""The shape of each value that a block may put out, as msgpack gives it: arrays are tuples."""

import re
import reprlib
from collections.abc import Callable
from math import isfinite
from typing import Any, Final, NamedTuple

from bus.additions import added
from bus.block import CAN, CHARACTERS
from bus.can.frame import EXTENDED
from bus.can.messages import GroundLimit
from bus.envelope import ProtocolError
from bus.signals import ASPECT_NAMES
from bus.text import tr
from bus.wiring.units import FITTINGS
from bus.wiring.wires import WIRES

MAX_TEXT: Final = 1000
MAX_DEPTH: Final = 4


class Shape(NamedTuple):
    wording: str
    fits: Callable[[Any], object]

    def require(self, place: str, value: Any) -> None:
        if not self.fits(value):
            message = tr("{place}: expected {wording}, found {value}")
            raise ProtocolError(
                message.format(place=place, wording=self.wording, value=reprlib.repr(value))
            )


def _type(wording: str, kind: type) -> Shape:
    return Shape(wording, lambda value: type(value) is kind)


def _whole(lowest: int, highest: int) -> Shape:
    wording = tr("a whole number from {lowest} to {highest}", lowest=lowest, highest=highest)
    return Shape(wording, lambda value: type(value) is int and lowest <= value <= highest)


def _text(wording: str, pattern: str) -> Shape:
    matches = re.compile(pattern).fullmatch
    return Shape(wording, lambda value: type(value) is str and matches(value))


def _or_nil(shape: Shape) -> Shape:
    message = tr("{wording} or nil", wording=shape.wording)
    return Shape(message, lambda value: value is None or shape.fits(value))


def _row(wording: str, *shapes: Shape) -> Shape:
    def fits(value: Any) -> bool:
        if type(value) is not tuple or len(value) != len(shapes):
            return False
        return all(shape.fits(item) for shape, item in zip(shapes, value, strict=True))

    return Shape(wording, fits)


def _is_plain(value: Any, depth: int = MAX_DEPTH) -> bool:
    """Whether it can be written as JSON, and is of modest size."""
    kind = type(value)
    if kind is dict:
        return all(map(NAME.fits, value)) and _is_plain(tuple(value.values()), depth)
    if kind is tuple:
        return depth > 0 and all(_is_plain(item, depth - 1) for item in value)
    if kind is str:
        return len(value) <= MAX_TEXT
    return isfinite(value) if kind is float else value is None or kind in (bool, int)


FLAG: Final = _type(tr("true or false"), bool)
MAP: Final = _type(tr("a map"), dict)
ARRAY: Final = _type(tr("an array"), tuple)
NIL: Final = _type(tr("nil, as it is a read"), type(None))
TIME: Final = _type(tr("a whole number of nanoseconds"), int)
BYTES: Final = _type("bytes", bytes)
WORD: Final = _whole(0, 0xFFFF)
_FIGURE: Final = _or_nil(WORD)
NAME: Final = _text(tr("a name of Latin letters, digits and _"), "[A-Za-z][A-Za-z0-9_]{0,63}")
_ASPECT: Final = _or_nil(_text(tr("an aspect's name"), "|".join(ASPECT_NAMES.values())))
PLAIN: Final = Shape(tr("nil, a flag, a finite number, short text, or arrays and maps"), _is_plain)
NAMED: Final = Shape(tr("a map of plain values"), lambda v: type(v) is dict and _is_plain(v))
PAIR: Final = Shape(tr("a pair"), lambda value: type(value) is tuple and len(value) == 2)
PAYLOAD: Final = Shape(
    tr("at most 8 bytes"), lambda value: type(value) is bytes and len(value) <= 8
)
IDENTIFIER: Final = Shape(
    tr("an 11-bit identifier, or a 29-bit one with bit 31 set"),
    lambda value: type(value) is int and (0 <= value < 2**11 or 0 <= value - EXTENDED < 2**29),
)
REGISTER: Final = _whole(0x010, 0x1FF)
ODOMETER: Final = _or_nil(_whole(0, 15))
JOIN: Final = _text(
    tr("'{characters}' or '{can}'", characters=CHARACTERS, can=CAN), f"{CHARACTERS}|{CAN}"
)
CHARACTER: Final = _row(tr("a time in nanoseconds and nine bits"), TIME, _whole(0, 0x1FF))
DRIVER: Final = _row(tr("a time in nanoseconds and true or false"), TIME, FLAG)
_LIMIT_KEYS: Final = frozenset({*GroundLimit._fields, "placed"})


def _is_screen(value: Any) -> object:
    return NAMED.fits(value) and ARRAY.fits(value.get("codes", ()))


def _is_report(value: Any) -> bool:
    if not NAMED.fits(value) or value.keys() & {"t_s", "seq", "topic", "self"}:
        return False
    return all(
        ARRAY.fits(limits) and all(map(_is_limit, limits))
        for limits in (value.get("limits", ()), value.get("answers", ()))
    )


def _is_block(value: Any) -> bool:
    return type(value) is str and (value in FITTINGS or value in added().nodes)


def _is_limit(value: Any) -> object:
    return MAP.fits(value) and value.keys() == _LIMIT_KEYS and WORD.fits(value["number"])


LEVELS: Final = {
    **{name: FLAG for name, wire in WIRES.items() if wire.rest is False},
    "cab_signal": _ASPECT,
    "screen": _row(tr("three whole numbers and an aspect, each or nil"), *[_FIGURE] * 3, _ASPECT),
    "screen_details": _or_nil(
        Shape(tr("a map of plain values, with `codes` an array"), _is_screen)
    ),
    "pm6_screen": _or_nil(
        _row(tr("three whole numbers or nils, and a flag"), *[_FIGURE] * 3, FLAG)
    ),
    "pm6_speaker": WORD,
    "uplink": _or_nil(
        Shape(tr("a report, with `limits` and `answers` arrays of limits"), _is_report)
    ),
    "dps_lamps": _row(tr("four flags"), *[FLAG] * 4),
}
EVENT_FIELDS: Final[dict[str, dict[str, Shape]]] = {
    "diagnostic": {
        "code": _text(tr("a code such as 01-11"), "[0-9]{2}-[0-9]{2}"),
        "active": FLAG,
        "meaning": _or_nil(NAME),
    },
    "voice": {"code": WORD},
    "vigilance": {"cause": _or_nil(_type("text", str))},
    "button": {"name": NAME, "accepted": FLAG},
    "link": {"block": Shape(tr("a block's name"), _is_block), "up": FLAG},
    "generator": {"section": WORD},
    "brake_coefficient": {"value": Shape(tr("a number"), lambda v: type(v) in (int, float))},
    "brake_pipe": {"broken": FLAG},
    "hot_box": {"alarm": WORD, "wagon": WORD},
    "tape_mark": {"button": NAME, "marks": WORD},
    "train_data": {"single": FLAG, "axles": WORD, "length_m": WORD, "mass_t": WORD},
    "ground_limit": {"number": WORD, "speed_kmh": WORD, "placed": FLAG},
}
RIG_KINDS: Final = frozenset(
    {"fault", "fault_effect", "step", "train_ahead", "display", "dps_lamps"}
)
RIG_FIELDS: Final = frozenset(
    {"t_s", "source", "action", "level", "message", "event", "method_name", "self"}
)
"""The timeline and the log write these themselves."""
