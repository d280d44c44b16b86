"""From frames to records that name the message and its signals, or say why there is none."""

from collections.abc import Callable
from math import isfinite
from typing import Any, Final, NamedTuple

from bus.additions import added
from bus.can import messages as can_messages
from bus.can.frame import EXTENDED
from bus.dbc.layout import DbcLayout
from bus.fields import Layout, Origin
from bus.rs485 import characters, ports
from bus.timebase import SECOND
from bus.wiring.units import AT_ADDRESS
from orchestrator.recording.trace import CanErrorFrame, CanFrame, LineFrame, TraceFrame
from sautk._decode.service import EEPROM, IDENTITY, Services

KINDS: Final = (
    *("message", "unknown", "extended", "remote", "error", "fd"),
    *("silent", "settling", "damaged"),
)
LAYOUTS: Final = {
    **{spec.name: spec.layout for spec in can_messages.SPECS.values()},
    **{spec.name: spec.layout for spec in (*ports.SPECS.values(), *IDENTITY, EEPROM)},
}
"""By the message's name."""
RIG_CHANNEL: Final = "can0"
"""The rig's one CAN bus, as its exports name it."""
Record = dict[str, Any]
Warn = Callable[[str], None]


class CapturedFrame(NamedTuple):
    """A CAN frame as a logger saw it, which can be of a kind that the rig never sends."""

    t_s: float
    identifier: int
    data: bytes
    extended: bool = False
    remote: bool = False
    error: bool = False
    fd: bool = False
    channel: str | None = RIG_CHANNEL
    """As the capture names it, if it does."""
    timed: bool = True
    """False where the capture holds no times; `t_s` is then 0."""

    @property
    def kind(self) -> str:
        flags = ("error", "fd", "remote", "extended")
        return next((flag for flag in flags if getattr(self, flag)), "unknown")


AnyFrame = TraceFrame | CapturedFrame


def _signals(layout: Layout, packed: int) -> dict[str, Any]:
    values = layout.unpack(packed)._asdict().items()
    return {name: round(value, 9) if type(value) is float else value for name, value in values}


def _own_content(layout: DbcLayout, packed: int) -> Record:
    """JSON has no word for a float that is not finite, so that is blank."""
    values = {name: v if isfinite(v) else None for name, v in layout.unpack(packed).items()}
    labels = layout.labels(packed)
    return {"signals": values} | ({"labels": labels} if labels else {})


class Decoder:
    """Takes the frames of one capture, in order. It knows the user's messages that are in force."""

    def __init__(self) -> None:
        self._services, self._added = Services(), added()
        self.layouts = LAYOUTS | {spec.name: spec.layout for spec in self._added.own.values()}

    def _can_record(self, frame: CapturedFrame) -> Record:
        t_s, identifier, data, kind = *frame[:3], frame.kind
        record: Record = {"t_s": t_s if frame.timed else None, "bus": "can", "kind": kind}
        record |= {"name": None, "channel": frame.channel}
        record |= {"id": None if frame.error else identifier, "data": data.hex()}
        if frame.extended and not frame.error:
            record["extended"] = True
        spec = self._added.find(identifier | EXTENDED * frame.extended, len(data))
        if (
            spec is None
            or frame.error
            or frame.remote
            or (frame.fd and spec.origin is not Origin.USER)
        ):
            return record
        record |= {"kind": "message", "name": spec.name, "origin": spec.origin.value}
        record["device"], packed = spec.sender or None, int.from_bytes(data, "little")
        if isinstance(spec.layout, DbcLayout):
            return record | _own_content(spec.layout, packed)
        return record | {"signals": _signals(spec.layout, packed)}

    def record(self, frame: AnyFrame) -> Record:
        if isinstance(frame, CapturedFrame):
            return self._can_record(frame)
        t_s = frame.time_ns / SECOND
        if isinstance(frame, CanErrorFrame):
            return self._can_record(CapturedFrame(t_s, 0, b"", error=True)) | {"error": frame.error}
        if isinstance(frame, CanFrame):
            extended = bool(frame.identifier & EXTENDED)
            return self._can_record(
                CapturedFrame(t_s, frame.identifier & ~EXTENDED, frame.data, extended)
            )
        record = {"t_s": t_s, "bus": "rs485", "kind": "damaged", "name": None}
        return record | {"chars": list(frame.chars)} | self._transaction(frame)

    def cache_key(self, frame: LineFrame) -> object:
        """All that its record rests on, but for the time. None if the decoder has to see it."""
        heard = characters.parse(frame.chars)
        if heard is None or heard[0] & 15 == ports.SPECS[ports.Command].selector:
            return None
        return frame.chars, self._services.in_force(frame.time_ns, heard[0] >> 4)

    def _transaction(self, frame: LineFrame) -> Record:
        heard = characters.decode(frame.chars)
        if heard is None:
            return {}
        fitting, spec = AT_ADDRESS.get(heard.address), ports.BY_REGISTER.get(heard.register)
        record: Record = {
            "kind": "unknown",
            "address": heard.address,
            "device": fitting.name if fitting else None,
            "port": heard.selector & ~characters.WRITE,
            "write": bool(heard.selector & characters.WRITE),
            "odometer": heard.odometer,
            "word": heard.word,
        }
        if heard.selector < len(IDENTITY):
            command = self._services.in_force(frame.time_ns, heard.address)
            if command is None:
                record["kind"], spec = "settling", None
            elif command.identity:
                spec = IDENTITY[heard.selector]
            elif command.eeprom:
                record["page"], spec = command.page, EEPROM
        if spec:
            record |= {"name": spec.name, "origin": spec.origin.value}
        if heard.word is None:
            return record | {"kind": "silent"}
        if spec is None:
            return record
        if spec.layout.message is ports.Command:
            self._services.hear(frame.time_ns, heard.address, spec.layout.unpack(heard.word))
        return record | {"kind": "message", "signals": _signals(spec.layout, heard.word)}
