"""Who sent what to whom around the timeline's entries: only the messages that changed."""

from array import array
from typing import Any, Final, NamedTuple

from bus.additions import added
from bus.can.frame import EXTENDED, hex_identifier
from bus.can.messages import SPECS
from bus.dbc.layout import DbcLayout
from bus.rs485 import characters, ports
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.recording.trace import CanErrorFrame, CanFrame, LineFrame, TraceFrame
from sautk._decode.meaning import Decoder, Record
from sautk._decode.view import signal_texts
from sautk._language import translate
from sautk._report.frames import US, reach_data, windows_within
from sautk._report.timeline import Entry

BUDGET_NS: Final = 600 * SECOND
MAX_ROWS: Final = 60_000
LEAD_NS: Final = SECOND
"""The line is followed from this long before a window, to know what each word was."""
_REACHES_MS: Final = ((2000, 2000), (2000, 500), (2000, 0), (500, 0), (100, 0))
_COMMAND: Final = ports.SPECS[ports.Command].selector
_OURS: Final = {spec.identifier: spec for spec in SPECS.values()}
_MASTER: Final = "bs_sn"


class Arrow(NamedTuple):
    bus: str
    sender: str
    """Empty if the frame does not tell."""
    receivers: tuple[str, ...]
    """Empty for everybody on the bus."""
    name: str
    changes: tuple[tuple[str, str | None, str], ...] = ()
    """Each field, what it was if that is known, and what it is."""
    trouble: str = ""


def _heading(record: Record) -> Arrow:
    if record["bus"] == "can":
        identifier = record["id"] | EXTENDED * record.get("extended", False)
        own = added().own.get(identifier)
        if (spec := own or _OURS.get(identifier)) is None:
            return Arrow("CAN", "", (), f"0x{hex_identifier(identifier)}")
        trouble = (
            "" if record["name"] else tr("a length of {length}", length=len(record["data"]) // 2)
        )
        return Arrow(
            "CAN", spec.sender, own.receivers if own else (), spec.name, (), translate(trouble)
        )
    device = record["device"] or f"{record['address']:02d}"
    sender, receiver = (_MASTER, device) if record["write"] else (device, _MASTER)
    port = ports.BY_REGISTER.get(characters.register(record["address"], record["port"]))
    # Just after a COMMAND, nobody can tell what a port holds.
    name = record["name"] or (port and record["kind"] == "silent" and port.name)
    return Arrow("RS-485", sender, (receiver,), name or f"{record['address']:02d}>{record['port']}")


def _values(record: Record) -> dict[str, str]:
    if "signals" in record:
        page = {"page": str(record["page"])} if "page" in record else {}
        return page | signal_texts(record)
    return {"data": record["data"] if record["bus"] == "can" else f"{record['word']:04X}"}


class Sequence:
    """Give it every frame in order of time."""

    def __init__(self, entries: list[Entry]) -> None:
        self._reaches_ms, self._windows = windows_within(entries, _REACHES_MS, BUDGET_NS)
        self._decoder = Decoder()
        self._skipped: dict[int, TraceFrame] = {}
        """The last of each identifier since the last window."""
        self._raw: dict[object, object] = {}
        self._known: dict[object, dict[str, str]] = {}
        self._numbers: dict[Arrow, int] = {}
        self._order, self._gaps_us = array("i"), array("q")
        self._last_us = 0

    def offer(self, frames: list[TraceFrame]) -> None:
        windows = self._windows
        if windows and frames[-1].time_ns < windows[-1][0] - LEAD_NS:
            self._skipped.update((f[1], f) for f in frames if type(f) is CanFrame)
            return
        while self._skipped:
            self._arrow(self._skipped.popitem()[1])
        for frame in frames:
            while windows and frame.time_ns > windows[-1][1]:
                windows.pop()
            if not windows or len(self._order) >= MAX_ROWS:
                return
            if (arrow := self._arrow(frame)) and frame.time_ns >= windows[-1][0]:
                self._order.append(self._numbers.setdefault(arrow, len(self._numbers)))
                self._gaps_us.append(frame.time_ns // US - self._last_us)
                self._last_us = frame.time_ns // US

    def _is_new(self, key: object, content: object) -> bool:
        before, self._raw[key] = self._raw.get(key, ...), content
        return before != content

    def _arrow(self, frame: TraceFrame) -> Arrow | None:
        """Of several corrupted frames in a row, only the first is a change."""
        if isinstance(frame, CanErrorFrame):
            name, trouble = f"0x{hex_identifier(frame.identifier)}", translate(tr("error frame"))
            is_new = self._is_new("CAN", False)
            return Arrow("CAN", "", (), name, (), trouble) if is_new else None
        if isinstance(frame, LineFrame):
            return self._word(frame)
        self._raw["CAN"] = True
        key = "CAN", frame.identifier, len(frame.data)
        return self._changes(key, frame) if self._is_new(key, frame.data) else None

    def _word(self, frame: LineFrame) -> Arrow | None:
        heard = characters.parse(frame.chars)
        if heard is None:
            if characters.is_bare_header(frame.chars) or not self._is_new("RS-485", False):
                return None
            return Arrow("RS-485", "", (), "", (), translate(tr("a character is bad or missing")))
        self._raw["RS-485"], (register, _, word) = True, heard
        if self._is_new(register, word) or register & 15 == _COMMAND:
            return self._changes(register, frame)
        return None

    def _changes(self, key: object, frame: TraceFrame) -> Arrow | None:
        record = self._decoder.record(frame)
        arrow = _heading(record)
        if record["kind"] == "silent":
            self._known.pop(key, None)
            return arrow._replace(trouble=translate(tr("no reply")))
        values, layout = _values(record), self._decoder.layouts.get(arrow.name)
        if isinstance(layout, DbcLayout) and record["name"]:
            # Each page of a multiplexed message is compared with its own last.
            key = key, *(v for k, v in values.items() if layout.by_name[k].signal.is_multiplexer)
        known = self._known.setdefault(key, {})
        if known.get("") != record["name"]:
            known.clear()
        changes = tuple((k, known.get(k), v) for k, v in values.items() if known.get(k) != v)
        known |= values | {"": record["name"]}
        return arrow._replace(changes=changes) if changes else None

    def data(self, nodes: list[str]) -> dict[str, Any]:
        """`nodes` are the blocks on CAN."""
        full = len(self._order) >= MAX_ROWS
        return {
            "reach_ms": reach_data(self._reaches_ms),
            "full_at_s": self._last_us * US / SECOND if full else None,
            "t_us": self._gaps_us,
            "order": self._order,
            "arrows": list(self._numbers),
            "nodes": nodes,
        }
