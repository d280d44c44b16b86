"""The fault dictionary: the signs that each failure mode left when `build` played it."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Final, NamedTuple

from bus.wiring.units import AT_ADDRESS
from orchestrator.faults.modes import label
from orchestrator.files.bundled import CONFIGS
from sautk._diagnosis.signs import is_code, parts_of

PATH: Final = CONFIGS / "fault-dictionary.jsonl"
Plain = dict[str, Any]


class Play(NamedTuple):
    """One run of a mode."""

    trip: str
    duration_s: float
    sizes: Plain
    """The parameters that the mode leaves open."""
    weight: float
    """How much of the mode's failures it stands for."""
    signs: dict[str, str]
    """By source, between spaces. `cab` is what a driver could tell."""
    beside: list[Plain] | None = None
    """Other faults without which it would not give these signs."""

    def shown(self, sources: tuple[str, ...]) -> frozenset[str]:
        return _as_set(" ".join([self.signs.get(source, "") for source in sources]))


@cache
def _as_set(signs: str) -> frozenset[str]:
    return frozenset(signs.split())


def extras_of(values: Plain) -> frozenset[str]:
    """Of the second cab's blocks and PM6, those that a fault's parameters name."""
    names = {values.get("block"), "dksv_m_2" if values.get("cab") == 2 else None}
    names.add(AT_ADDRESS[values["address"]].name if "address" in values else None)
    return frozenset(name for name in names if name and (name.endswith("_2") or name == "pm6"))


@dataclass(eq=False)
class Entry:
    fault: str
    with_: Plain
    unit: str
    plays: list[Play]
    """Those that left a sign."""
    checks: dict[str, str]
    """The signs that each check at the depot shows."""

    @property
    def label(self) -> str:
        return label(self.fault, self.with_)

    def shown(self, sources: tuple[str, ...]) -> frozenset[str]:
        return frozenset[str]().union(*(play.shown(sources) for play in self.plays))

    @cached_property
    def extras(self) -> frozenset[str]:
        """The blocks that it needs, of those that a locomotive often lacks."""
        return extras_of(self.with_)

    @cached_property
    def codes(self) -> frozenset[str]:
        return frozenset(filter(is_code, self.shown(("cab",))))

    def faults_of(self, play: Play) -> list[Plain]:
        return [{"inject": self.fault, "with": self.with_ | play.sizes}, *(play.beside or ())]


def as_line(entry: Entry) -> str:
    plays = [play if play.beside else play[:-1] for play in entry.plays]
    fields = entry.fault, entry.with_, entry.unit, plays, entry.checks
    return json.dumps(fields, ensure_ascii=False, separators=(",", ":"))


@cache
def entries() -> list[Entry]:
    rows = map(json.loads, PATH.read_text(encoding="utf-8").splitlines())
    return [
        Entry(fault, with_, unit, [Play(*play) for play in plays], checks)
        for fault, with_, unit, plays, checks in rows
    ]


@cache
def shares() -> list[float]:
    """With no failure rates: between counting each mode alike, and each fault alike (ours)."""
    modes = Counter(entry.fault for entry in entries() if not entry.extras)
    return [modes[entry.fault] ** -0.5 for entry in entries()]


def causes_of(code: str) -> list[Entry]:
    """Every mode that raised the code, or a part of it where it is a sum."""
    return [entry for entry in entries() if not entry.codes.isdisjoint(parts_of(code))]


def by_unit(found: list[Entry]) -> dict[str, list[Entry]]:
    """The unit with the most to answer for comes first."""
    share = dict(zip(entries(), shares(), strict=True))
    units: dict[str, list[Entry]] = {}
    for entry in sorted(found, key=lambda entry: (-share[entry], entry.fault)):
        units.setdefault(entry.unit, []).append(entry)
    return dict(sorted(units.items(), key=lambda item: -len(item[1])))
