"""Everything that happened in a run, in order, and what followed each fault."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import takewhile
from operator import attrgetter
from sys import intern
from typing import Any, Final, NamedTuple

from bus.text import labelled, term, tr
from orchestrator.recording import narrative
from orchestrator.recording.batch import Event, Sample
from orchestrator.recording.writer import EVENTS
from sautk._language import translate
from sautk._report.route import changes_signals
from sautk._report.series import Tape, differences
from sautk._report.sources import Notes

REACTION_S: Final = 10
"""How soon after a fault, or after its detection, a brake counts as having followed it."""
LATE_DETECTION_S: Final = 3
MAX_LINKS: Final = 4
_GROUPS: Final = {
    "fault": ("fault", "fault_effect", "finding"),
    "code": ("diagnostic", "display", "link", "dps_lamps", "brake_pipe", "hot_box"),
    "check": ("check",),
    "brake": ("traction_cut", "service_brake", "epk_powered", "emergency_brake"),
    "signal": ("aspect", "generator", "ground_limit", "train_ahead"),
    "driver": ("button", "vigilance", "step", "tape_mark"),
    "voice": ("voice",),
}
_GROUP_OF: Final = {kind: group for group, kinds in _GROUPS.items() for kind in kinds}
_BUTTONS: Final = {"k20": "К20", "podtyag": "ПОДТЯГ", "otprav": "ОТПРАВ", "os": "ОС"}
_BUTTONS.update(rb="РБ", rbs="РБС", vk="ВК")
_LABELS: Final[dict[str, Callable[[Event], Any]]] = {
    "fault": lambda e: e["active"] and e["name"],
    "diagnostic": lambda e: e["active"] and e["code"],
    "link": lambda e: not e["up"] and tr("{block} lost", block=e["block"]),
    "button": lambda e: e["accepted"] and _BUTTONS.get(e["name"], e["name"]),
    "brake_pipe": lambda e: e["broken"] and tr("brake pipe"),
    "vigilance": lambda e: term("vigilance"),
    "tape_mark": lambda e: _BUTTONS.get(e["button"], e["button"]),
}
_PROTECTIVE: Final = {
    "traction_cut": True,
    "service_brake": True,
    "emergency_brake": True,
    "epk_powered": False,
    "aspect": None,
}
"""The value to which each state goes when the system protects the train."""


class Entry(NamedTuple):
    t_s: float
    kind: str
    text: str
    label: str = ""
    """What stands beside its mark on the tape. Only a beginning has one, not an end."""
    marks: int = 0
    """Strokes of the tape's pen."""

    @property
    def group(self) -> str:
        return _GROUP_OF.get(self.kind, "other")


class Chain(NamedTuple):
    fault: dict[str, Any]
    detections: list[Entry]
    reactions: list[Entry]


_time: Final = attrgetter("t_s")


@lru_cache(maxsize=4096)
def _kept(text: str) -> str:
    """A long run repeats a few wordings, and holds each once."""
    return text


def _entry(event: Event) -> Entry:
    t_s, kind, text = narrative.describe(event)
    label = _LABELS[kind](event) if kind in _LABELS else ""
    marks = event["marks"] if kind == "tape_mark" else 0
    return Entry(float(t_s), intern(kind), _kept(text), _kept(label or ""), marks)


class Timeline:
    def __init__(self, notes: Notes) -> None:
        self.entries: list[Entry] = []
        self.signal_changes: list[Event] = []
        self._notes = notes

    def read(
        self, events: Iterable[Event], samples: Iterable[Sample], checks: list[dict[str, Any]]
    ) -> None:
        for event in events:
            try:
                self.entries.append(_entry(event))
            except (KeyError, TypeError, ValueError):
                self._notes.add(tr("{events}: a line that is no event was skipped", events=EVENTS))
                continue
            if changes_signals(event):
                self.signal_changes.append(event)
        self.entries += (
            Entry(t, kind, _kept(text)) for t, kind, text in narrative.changes(samples)
        )
        self.entries += (
            Entry(
                check["t_s"],
                "check",
                labelled(check["name"], check["evidence"]),
                check["name"],
            )
            for check in checks
            if check["t_s"] is not None
        )
        self.entries.sort(key=_time)

    def index_at(self, t_s: float, kind: str, words: str) -> int:
        """Of the entry of that instant and kind that begins so, or else of the instant's first."""
        start = bisect_left(self.entries, t_s, key=_time)
        instant = enumerate(self._between(t_s, t_s), start)
        return next((n for n, e in instant if e.kind == kind and e.text.startswith(words)), start)

    def _between(self, from_s: float, to_s: float) -> Iterator[Entry]:
        later = range(bisect_left(self.entries, from_s, key=_time), len(self.entries))
        return takewhile(lambda entry: entry.t_s <= to_s, map(self.entries.__getitem__, later))

    def chain(self, fault: dict[str, Any], tape: Tape) -> Chain:
        """The codes and lost links while the fault had effect, and the brakes soon after."""
        start_s, end_s = fault["effect_s"], fault["lifted_s"]
        if start_s is None:
            return Chain(fault, [], [])
        found: dict[str, Entry] = {}
        for entry in self._between(start_s, max(start_s, end_s or tape.end_s) + LATE_DETECTION_S):
            if entry.group == "code" and entry.label and len(found) < MAX_LINKS:
                found.setdefault(entry.label, entry)
        causes_s = [start_s, *map(_time, found.values())]
        reactions: dict[str, Entry] = {}
        for cause_s in causes_s:
            for entry in self._between(cause_s, cause_s + REACTION_S):
                if entry.kind in _PROTECTIVE and _protects(entry, tape):
                    reactions.setdefault(entry.kind, entry)
        return Chain(fault, list(found.values()), sorted(reactions.values()))

    def data(self) -> dict[str, Any]:
        """Each distinct wording is written once."""
        numbers: dict[tuple[Any, ...], int] = {}
        order = [numbers.setdefault((e.group, *e[1:]), len(numbers)) for e in self.entries]
        times_ms = differences(round(entry.t_s * 1000) for entry in self.entries)
        wordings = [
            (group, kind, translate(text), translate(label), marks)
            for group, kind, text, label, marks in numbers
        ]
        return {"t_ms": times_ms, "order": order, "wordings": wordings}


def _protects(entry: Entry, tape: Tape) -> bool:
    changes = tape.states[entry.kind]
    index = bisect_left(changes, entry.t_s, key=lambda change: change[0])
    return changes[index : index + 1] == [(entry.t_s, _PROTECTIVE[entry.kind])]
