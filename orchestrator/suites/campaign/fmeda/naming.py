"""Which failure mode a run's fault belongs to.

Each place is a mode, and so is each size that the campaign lists. A long range of sizes is one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Final

from orchestrator.faults import FAULTS
from orchestrator.faults.modes import label, places, read_parameter
from orchestrator.suites.campaign.choices import Choices, Range, among, size
from orchestrator.suites.campaign.model import FaultPlan
from railway.user_input.schema import build

MAX_LISTED: Final = 8
"""A range of no more values counts as a list."""

Values = dict[str, Any]


@dataclass(frozen=True, order=True)
class Mode:
    label: str
    fault: str = field(compare=False)
    with_: Values = field(compare=False)
    ranges: Values = field(compare=False)
    unit: str = field(compare=False)

    def content(self) -> Values:
        named = {"fault": self.fault, "with": self.with_, "ranges": self.ranges}
        return named | {"label": self.label, "unit": self.unit}


class Naming:
    def __init__(self, plans: Sequence[FaultPlan]) -> None:
        self._entries: dict[str, list[dict[str, Choices]]] = {}
        self._modes: dict[str, Mode] = {}
        for plan in plans:
            entry = {key: _read(plan.inject, key, each) for key, each in plan.parameters.items()}
            self._entries.setdefault(plan.inject, []).append(entry)

    def mode(self, fault: Values) -> Mode:
        """Of an entry of a record's `faults`."""
        name, values = fault["name"], fault["with"]
        entries = (e for e in self._entries[name] if all(among(values.get(k), e[k]) for k in e))
        ranges = min(map(_ranges, entries), key=len, default={})
        if (text := label(name, values | ranges)) not in self._modes:
            exact = {key: value for key, value in values.items() if key not in ranges}
            self._modes[text] = Mode(text, name, exact, ranges, build(FAULTS[name], values).unit)
        return self._modes[text]


def _read(fault: str, key: str, choices: Choices) -> Choices:
    if isinstance(choices, Range) and choices.size > MAX_LISTED and key not in places(fault):
        return choices
    return tuple(read_parameter(fault, key, choices[at]) for at in range(size(choices)))


def _ranges(entry: dict[str, Choices]) -> Values:
    return {k: {"from": c.from_, "to": c.to} for k, c in entry.items() if isinstance(c, Range)}
