"""The frames around the timeline's entries, decoded, within a budget."""

from array import array
from collections.abc import Iterable
from typing import Any, Final, NamedTuple

from bus.additions import added
from bus.can.frame import hex_identifier
from bus.rs485 import characters, ports
from bus.text import plain, tr
from bus.timebase import MS, SECOND
from orchestrator.recording.narrative import pairs
from orchestrator.recording.trace import CanFrame, LineFrame, TraceFrame
from sautk._language import translate, worded
from sautk._report.timeline import Entry
from sautk._report.traffic import can_message, line_message

US: Final = MS // 1000
BUDGET_NS: Final = 1500 * SECOND
MAX_FRAMES: Final = 400_000
MAX_DISTINCT: Final = 100_000
KEY_GROUPS: Final = ("fault", "code", "check", "brake")
_REACHES_MS: Final = ((500, 500), (500, 250), (500, 100), (250, 100), (100, 100), (100, 0))
"""To either side of an entry of the key groups, and of any other. The first that fits is used."""


class Wording(NamedTuple):
    bus: str
    place: str
    """The address or the identifier."""
    name: str
    content: str
    raw: str
    trouble: bool = False


def _fields(message: Any) -> str:
    if message is None:
        return ""
    values = message._asdict().items()
    shown = {
        k: worded("blank") if v is None else int(v) if isinstance(v, int) else v for k, v in values
    }
    return plain(pairs(shown))


def _line_wording(chars: characters.Chars) -> Wording:
    raw = " ".join([f"{char:03X}" for char in chars])
    transaction = characters.decode(chars)
    if transaction is None:
        return Wording(
            "RS-485",
            "",
            translate(tr("corrupted")),
            translate(tr("a character is bad or missing")),
            raw,
            True,
        )
    register, _, word = transaction
    content = translate(tr("no reply")) if word is None else _fields(ports.decode(register, word))
    return Wording(*line_message(transaction), content, raw, word is None)


def _wording(frame: TraceFrame) -> Wording:
    if isinstance(frame, LineFrame):
        return _line_wording(frame.chars)
    if not isinstance(frame, CanFrame):
        place = f"0x{hex_identifier(frame.identifier)}"
        return Wording(
            "CAN",
            place,
            translate(tr("error frame")),
            translate(tr("{error} error", error=frame.error)),
            "",
            True,
        )
    spec = added().find(frame.identifier, len(frame.data))
    content = _fields(spec and spec.layout.unpack(int.from_bytes(frame.data, "little")))
    return Wording(*can_message(frame.identifier, len(frame.data)), content, frame.data.hex(" "))


def _windows(entries: Iterable[Entry], key_ms: int, other_ms: int) -> list[list[int]]:
    reaches = ((e.t_s, key_ms if e.group in KEY_GROUPS else other_ms) for e in entries)
    windows: list[list[int]] = []
    for t_s, reach_ms in reaches:
        if reach_ms:
            start, end = (round(t_s * SECOND) + side * reach_ms * MS for side in (-1, 1))
            while windows and windows[-1][1] >= start:
                before = windows.pop()
                start, end = min(start, before[0]), max(end, before[1])
            windows.append([start, end])
    return windows


def windows_within(
    entries: list[Entry], choices_ms: Iterable[tuple[int, int]], budget_ns: int
) -> tuple[tuple[int, int], list[list[int]]]:
    """The first reaches that fit the budget, or else the last; and their windows, latest first."""
    for reaches_ms in choices_ms:
        windows = _windows(entries, *reaches_ms)
        if sum(end - start for start, end in windows) <= budget_ns:
            break
    return reaches_ms, windows[::-1]


def reach_data(reaches_ms: tuple[int, int]) -> dict[str, int]:
    return {**dict.fromkeys(KEY_GROUPS, reaches_ms[0]), "other": reaches_ms[1]}


class Excerpts:
    """Give it every frame in order of time."""

    def __init__(self, entries: list[Entry]) -> None:
        self._reaches_ms, self._windows = windows_within(entries, _REACHES_MS, BUDGET_NS)
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._wordings: list[Wording] = []
        self._order, self._gaps_us = array("i"), array("q")
        self._last_us = 0

    def offer(self, frames: list[TraceFrame]) -> None:
        if self._windows and frames[-1].time_ns >= self._windows[-1][0]:
            for frame in frames:
                self._take(frame)

    def _take(self, frame: TraceFrame) -> None:
        windows = self._windows
        while windows and frame.time_ns > windows[-1][1]:
            windows.pop()
        if not windows or frame.time_ns < windows[-1][0]:
            return
        number = self._numbers.setdefault(frame[1:], len(self._wordings))
        if number == len(self._wordings):
            self._wordings.append(_wording(frame))
        self._order.append(number)
        self._gaps_us.append(frame.time_ns // US - self._last_us)
        self._last_us = frame.time_ns // US
        if self._full:
            windows.clear()

    @property
    def _full(self) -> bool:
        return len(self._order) >= MAX_FRAMES or len(self._wordings) >= MAX_DISTINCT

    def data(self) -> dict[str, Any]:
        return {
            "reach_ms": reach_data(self._reaches_ms),
            "full_at_s": self._last_us * US / SECOND if self._full else None,
            "t_us": self._gaps_us,
            "order": self._order,
            "wordings": self._wordings,
        }
