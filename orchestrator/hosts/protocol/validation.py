"""What a block that is not ours may put out.

The rack, the checks and the recorder trust an outbox, and our own blocks skip all this for speed.
So every answer from a replaced or external block passes through here first, in every host.
"""

import reprlib
from collections.abc import Callable
from typing import Any, Final

from bus import envelope
from bus.block import Heard, Outbox, Said
from bus.envelope import Fields, ProtocolError
from bus.rs485.characters import WRITE
from bus.text import tr
from bus.timebase import SECOND
from bus.wiring.units import fitting_of
from orchestrator.errors import RigError
from orchestrator.hosts.protocol import shapes

MAX_REGIONS: Final = 64
FURTHEST_AHEAD_NS: Final = 10 * SECOND
_ITEMS_WITHOUT_JOINS: Final = 11


def breach(name: str, cause: object) -> RigError:
    return RigError(tr("block {name} broke the protocol: {cause}", name=name, cause=cause))


class Validator:
    """Reads one block's answers."""

    def __init__(self, name: str) -> None:
        self._fitting = fitting_of(name)
        self._regions: set[str] = set()

    def outbox(self, now_ns: int, fields: Fields) -> Outbox:
        """The answer to the wake-up at `now_ns`. Raises ProtocolError."""
        if fields[0] != "out":
            raise ProtocolError(
                tr("expected an 'out' message, found {fields}", fields=reprlib.repr(fields[0]))
            )
        if not _ITEMS_WITHOUT_JOINS <= len(fields) <= 2 + len(envelope.OUT_FIELDS):
            raise ProtocolError(
                tr("an 'out' message has 11 items, not {count}; 12 with joins", count=len(fields))
            )
        if type(fields[1]) is not int or fields[1] != now_ns:
            answered = reprlib.repr(fields[1])
            message = tr("it answered the wake-up at {answered} ns, not at {now_ns} ns")
            raise ProtocolError(message.format(answered=answered, now_ns=now_ns))
        out = Outbox(*fields[2:])
        shapes.TIME.require("wake_ns", out.wake_ns)
        shapes.ODOMETER.require("odometer", out.odometer)
        for name, (shape, kind, check) in self._PARTS.items():
            if (value := getattr(out, name)) is None:
                setattr(out, name, kind())
            else:
                shape.require(name, value)
                check(self, value)
                setattr(out, name, kind(value))
        return out

    def said(self, heard: Heard, fields: Fields) -> Said:
        """The answer to a stretch of the line. Raises ProtocolError."""
        if fields[0] != "said":
            raise ProtocolError(
                tr("expected a 'said' message, found {fields}", fields=reprlib.repr(fields[0]))
            )
        if len(fields) != 4:
            raise ProtocolError(tr("a 'said' message has 4 items, not {count}", count=len(fields)))
        if type(fields[1]) is not int or fields[1] != heard.until_ns:
            answered, asked = reprlib.repr(fields[1]), heard.until_ns
            message = tr("it answered the stretch until {answered} ns, not {asked} ns")
            raise ProtocolError(message.format(answered=answered, asked=asked))
        parts = ("characters", shapes.CHARACTER, fields[2]), ("driver", shapes.DRIVER, fields[3])
        for name, shape, items in parts:
            if items is not None:
                shapes.ARRAY.require(name, items)
            for item in items or ():
                shape.require(name, item)
                if item[0] > heard.until_ns + FURTHEST_AHEAD_NS:
                    raise ProtocolError(
                        tr("{name}: {item} ns is more than 10 s ahead", name=name, item=item[0])
                    )
        return envelope.read_said(fields)

    def _levels(self, levels: dict[Any, Any]) -> None:
        outputs = self._fitting.unit.outputs
        for pin, level in levels.items():
            if pin not in outputs:
                known = ", ".join(outputs) or tr("it has none")
                message = tr("levels: {pin} is not an output ({known})")
                raise ProtocolError(message.format(pin=reprlib.repr(pin), known=known))
            shapes.LEVELS.get(pin, shapes.PLAIN).require(f"levels.{pin}", level)

    def _can(self, frames: Fields) -> None:
        for frame in frames:
            shapes.PAIR.require(tr("can: a frame"), frame)
            shapes.IDENTIFIER.require(tr("can: a frame's identifier"), frame[0])
            shapes.PAYLOAD.require(
                tr("can: the data of frame {frame:#x}", frame=frame[0]), frame[1]
            )

    def _registers(self, registers: dict[Any, Any]) -> None:
        for register, word in registers.items():
            shapes.REGISTER.require(tr("registers: a register"), register)
            if register >> 4 not in self._fitting.addresses or register & WRITE:
                raise ProtocolError(
                    tr(
                        "registers: {register:#x} is not one of its readable ports",
                        register=register,
                    )
                )
            shapes.WORD.require(f"registers.{register:#x}", word)

    def _events(self, events: Fields) -> None:
        for event in events:
            shapes.NAMED.require(tr("events: an event"), event)
            shapes.NAME.require(tr("events: an event's kind"), kind := event.get("kind"))
            if taken := {kind} & shapes.RIG_KINDS or event.keys() & shapes.RIG_FIELDS:
                raise ProtocolError(
                    tr("events: '{taken}' is a name that only the rig may use", taken=min(taken))
                )
            for field, shape in shapes.EVENT_FIELDS.get(kind, {}).items():
                shape.require(
                    tr("events: {kind}.{field}", kind=kind, field=field), event.get(field)
                )

    def _memory(self, images: dict[Any, Any]) -> None:
        for region, image in images.items():
            shapes.NAME.require(tr("memory: a region"), region)
            shapes.BYTES.require(f"memory.{region}", image)
        self._regions.update(images)
        if len(self._regions) > MAX_REGIONS:
            raise ProtocolError(
                tr("memory: it has written over {max_regions} regions", max_regions=MAX_REGIONS)
            )

    def _polls(self, polls: Fields) -> None:
        for poll in polls:
            shapes.PAIR.require(tr("polls: a poll"), poll)
            shapes.REGISTER.require(tr("polls: a register"), poll[0])
            word = shapes.WORD if poll[0] & WRITE else shapes.NIL
            if not word.fits(poll[1]):
                word.require(tr("polls: the word for register {poll:#x}", poll=poll[0]), poll[1])

    def _cassette(self, content: bytes) -> None:
        if content and not self._fitting.unit.master:
            raise ProtocolError(tr("cassette: only bs_sn holds the cassette"))

    def _joins(self, joins: Fields) -> None:
        for each in joins:
            shapes.JOIN.require("joins", each)

    _PARTS: Final[dict[str, tuple[shapes.Shape, type, Callable[["Validator", Any], None]]]] = {
        "levels": (shapes.MAP, dict, _levels),
        "can": (shapes.ARRAY, list, _can),
        "registers": (shapes.MAP, dict, _registers),
        "events": (shapes.ARRAY, list, _events),
        "memory": (shapes.MAP, dict, _memory),
        "polls": (shapes.ARRAY, list, _polls),
        "cassette": (shapes.BYTES, bytes, _cassette),
        "joins": (shapes.ARRAY, tuple, _joins),
    }
    """Each part's shape, its type in an outbox, and the check of its content."""
