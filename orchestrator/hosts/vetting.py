"""What a block that is not ours may put out.

The rack, the checks and the recorder trust an outbox, and our own blocks skip all this for speed.
So every answer from a replaced or external block passes through here first, in every host.
"""

import re
import reprlib
from collections.abc import Callable
from math import isfinite
from typing import Any, Final, NamedTuple

from bus import envelope
from bus.block import Outbox
from bus.can_frame import EXTENDED
from bus.envelope import Fields, ProtocolError
from bus.rs485 import WRITE
from bus.signals import ASPECT_NAMES
from bus.units import FITTINGS
from bus.wires import WIRES
from orchestrator.errors import RigError

MAX_REGIONS: Final = 64
MAX_TEXT: Final = 1000
MAX_DEPTH: Final = 4


class Shape(NamedTuple):
    wording: str
    fits: Callable[[Any], object]

    def require(self, place: str, value: Any) -> None:
        if not self.fits(value):
            raise ProtocolError(f"{place}: expected {self.wording}, found {reprlib.repr(value)}")


def _type(wording: str, kind: type) -> Shape:
    return Shape(wording, lambda value: type(value) is kind)


def _whole(lowest: int, highest: int) -> Shape:
    wording = f"a whole number from {lowest} to {highest}"
    return Shape(wording, lambda value: type(value) is int and lowest <= value <= highest)


def _text(wording: str, pattern: str) -> Shape:
    return Shape(wording, lambda value: type(value) is str and re.fullmatch(pattern, value))


def _or_nil(shape: Shape) -> Shape:
    return Shape(f"{shape.wording} or nil", lambda value: value is None or shape.fits(value))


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
        return all(map(_NAME.fits, value)) and _is_plain(tuple(value.values()), depth)
    if kind is tuple:
        return depth > 0 and all(_is_plain(item, depth - 1) for item in value)
    if kind is str:
        return len(value) <= MAX_TEXT
    return isfinite(value) if kind is float else value is None or kind in (bool, int)


_FLAG: Final = _type("true or false", bool)
_MAP: Final = _type("a map", dict)
_ARRAY: Final = _type("an array", tuple)
_BYTES: Final = _type("bytes", bytes)
_WORD: Final = _whole(0, 0xFFFF)
_FIGURE: Final = _or_nil(_WORD)
_NAME: Final = _text("a name of Latin letters, digits and _", "[A-Za-z][A-Za-z0-9_]{0,63}")
_ASPECT: Final = _or_nil(_text("an aspect's name", "|".join(ASPECT_NAMES.values())))
_PLAIN: Final = Shape("nil, a flag, a finite number, short text, or arrays and maps", _is_plain)
_NAMED: Final = Shape("a map of plain values", lambda v: type(v) is dict and _is_plain(v))
_PAIR: Final = Shape("a pair", lambda value: type(value) is tuple and len(value) == 2)
_PAYLOAD: Final = Shape("at most 8 bytes", lambda value: type(value) is bytes and len(value) <= 8)
_IDENTIFIER: Final = Shape(
    "an 11-bit identifier, or a 29-bit one with bit 31 set",
    lambda value: type(value) is int and (0 <= value < 2**11 or 0 <= value - EXTENDED < 2**29),
)
_REGISTER: Final = _whole(0x010, 0x1FF)
_ODOMETER: Final = _or_nil(_whole(0, 15))

_LEVELS: Final = {
    **{name: _FLAG for name, wire in WIRES.items() if wire.rest is False},
    "cab_signal": _ASPECT,
    "screen": _row("three whole numbers and an aspect, each or nil", *[_FIGURE] * 3, _ASPECT),
    "screen_details": _or_nil(_NAMED),
    "pm6_screen": _or_nil(_row("three whole numbers or nils, and a flag", *[_FIGURE] * 3, _FLAG)),
    "pm6_speaker": _WORD,
    "uplink": _or_nil(_NAMED),
    "dps_lamps": _row("four flags", *[_FLAG] * 4),
}
_EVENT_FIELDS: Final[dict[str, dict[str, Shape]]] = {
    "diagnostic": {
        "code": _text("a code such as 01-11", "[0-9]{2}-[0-9]{2}"),
        "active": _FLAG,
        "meaning": _or_nil(_NAME),
    },
    "voice": {"code": _WORD},
    "vigilance": {"cause": _or_nil(_type("text", str))},
    "button": {"name": _NAME, "accepted": _FLAG},
    "link": {"block": _text("a block's name", "|".join(FITTINGS)), "up": _FLAG},
    "generator": {"section": _WORD},
    "brake_coefficient": {"value": Shape("a number", lambda v: type(v) in (int, float))},
    "brake_pipe": {"broken": _FLAG},
    "hot_box": {"alarm": _WORD, "wagon": _WORD},
    "train_data": {"single": _FLAG, "axles": _WORD, "length_m": _WORD, "mass_t": _WORD},
    "ground_limit": {"number": _WORD, "speed_kmh": _WORD, "placed": _FLAG},
}
_RIG_KINDS: Final = frozenset({"fault", "fault_effect", "step", "dps_lamps"})
_RIG_FIELDS: Final = frozenset(
    {"t_s", "source", "action", "level", "message", "event", "method_name", "self"}
)
"""The timeline and the log write these themselves."""


def breach(name: str, cause: object) -> RigError:
    return RigError(f"block {name} broke the protocol: {cause}")


class Vetter:
    """Reads one block's answers."""

    def __init__(self, name: str) -> None:
        self._fitting = FITTINGS[name]
        self._regions: set[str] = set()

    def outbox(self, now_ns: int, fields: Fields) -> Outbox:
        """The answer to the wake-up at `now_ns`. Raises ProtocolError."""
        if fields[0] != "out":
            raise ProtocolError(f"expected an 'out' message, found {reprlib.repr(fields[0])}")
        if len(fields) != (length := 2 + len(envelope.OUT_FIELDS)):
            raise ProtocolError(f"an 'out' message has {length} items, not {len(fields)}")
        if type(fields[1]) is not int or fields[1] != now_ns:
            answered = reprlib.repr(fields[1])
            raise ProtocolError(f"it answered the wake-up at {answered} ns, not at {now_ns} ns")
        out = envelope.read_outbox(fields)
        _type("a whole number of nanoseconds", int).require("wake_ns", out.wake_ns)
        _ODOMETER.require("odometer", out.odometer)
        for name, (shape, empty, check) in self._PARTS.items():
            if (value := getattr(out, name)) is None:
                setattr(out, name, empty())
            else:
                shape.require(name, value)
                check(self, value)
        return out

    def _levels(self, levels: dict[Any, Any]) -> None:
        outputs = self._fitting.unit.outputs
        for pin, level in levels.items():
            if pin not in outputs:
                known = ", ".join(outputs) or "it has none"
                raise ProtocolError(f"levels: {reprlib.repr(pin)} is not an output ({known})")
            _LEVELS.get(pin, _PLAIN).require(f"levels.{pin}", level)

    def _can(self, frames: Fields) -> None:
        for frame in frames:
            _PAIR.require("can: a frame", frame)
            _IDENTIFIER.require("can: a frame's identifier", frame[0])
            _PAYLOAD.require(f"can: the data of frame {frame[0]:#x}", frame[1])

    def _registers(self, registers: dict[Any, Any]) -> None:
        for register, word in registers.items():
            _REGISTER.require("registers: a register", register)
            if register >> 4 not in self._fitting.addresses or register & WRITE:
                raise ProtocolError(f"registers: {register:#x} is not one of its readable ports")
            _WORD.require(f"registers.{register:#x}", word)

    def _events(self, events: Fields) -> None:
        for event in events:
            _NAMED.require("events: an event", event)
            _NAME.require("events: an event's kind", kind := event.get("kind"))
            if taken := {kind} & _RIG_KINDS or event.keys() & _RIG_FIELDS:
                raise ProtocolError(f"events: '{min(taken)}' is a name that only the rig may use")
            for field, shape in _EVENT_FIELDS.get(kind, {}).items():
                shape.require(f"events: {kind}.{field}", event.get(field))

    def _memory(self, images: dict[Any, Any]) -> None:
        for region, image in images.items():
            _NAME.require("memory: a region", region)
            _BYTES.require(f"memory.{region}", image)
        self._regions.update(images)
        if len(self._regions) > MAX_REGIONS:
            raise ProtocolError(f"memory: it has written over {MAX_REGIONS} regions")

    def _polls(self, polls: Fields) -> None:
        for poll in polls:
            _PAIR.require("polls: a poll", poll)
            _REGISTER.require("polls: a register", poll[0])
            word = _WORD if poll[0] & WRITE else _type("nil, as it is a read", type(None))
            word.require(f"polls: the word for register {poll[0]:#x}", poll[1])

    def _cassette(self, content: bytes) -> None:
        if content and not self._fitting.unit.master:
            raise ProtocolError("cassette: only bs_sn holds the cassette")

    _PARTS: Final[dict[str, tuple[Shape, type, Callable[["Vetter", Any], None]]]] = {
        "levels": (_MAP, dict, _levels),
        "can": (_ARRAY, list, _can),
        "registers": (_MAP, dict, _registers),
        "events": (_ARRAY, list, _events),
        "memory": (_MAP, dict, _memory),
        "polls": (_ARRAY, list, _polls),
        "cassette": (_BYTES, bytes, _cassette),
    }
    """Each part's shape, what nil stands for, and the check of its content."""
