"""The search's coordinates. A point gives a whole number on each axis, and so names one run.

Axes are asked for one at a time, since which of them exist depends on the answers so far.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import Any, Final, NamedTuple

from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.suites.campaign.choices import Choices, Range, size
from orchestrator.suites.campaign.model import FOREVER, Campaign, FaultPlan
from orchestrator.suites.campaign.spaces.variants import Pick, Variant, fit, variants_of
from railway.user_input.schema import Misplaced, build

FAULT: Final = "fault"
"""A point's own entry of the campaign's `faults`. Its companions are chosen along with it."""

Point = dict[str, int]


class Axis(NamedTuple):
    name: str
    size: int
    ordered: bool
    """Whether neighbouring values are alike."""


def _amount(value: Any) -> float | None:
    if value == FOREVER:
        return inf
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _ordered(choices: Choices) -> bool:
    return isinstance(choices, Range) or None not in map(_amount, choices)


def _tidy(choices: Choices) -> Choices:
    """Each value once, and amounts from the least to the greatest."""
    if isinstance(choices, Range):
        return choices
    distinct = [value for at, value in enumerate(choices) if value not in choices[:at]]
    return tuple(sorted(distinct, key=lambda v: _amount(v) or 0) if _ordered(choices) else distinct)


def _wide_open(plan: FaultPlan, campaign: Campaign) -> Variant:
    some = variants_of(plan, campaign)[0]
    return replace(
        some,
        fixed={},
        ranges={key: _tidy(each) for key, each in plan.parameters.items()},
        triggers={key: _tidy(each) for key, each in some.triggers.items()},
        lengths=_tidy(some.lengths),
    )


class Chart:
    def __init__(self, campaign: Campaign, bases: Sequence[Scenario]) -> None:
        self._bases, self._counts = bases, _tidy(campaign.counts)
        self._fitting, self.left_out = fit(campaign, bases)
        self._variants = [_wide_open(plan, campaign) for plan in campaign.faults]
        self._suited = {
            fault: suited
            for fault in range(len(campaign.faults))
            if (suited := [at for at, plans in enumerate(self._fitting) if plans[fault]])
        }
        self.faults = list(self._suited)
        """The entries that fit some scenario."""

    def walk(self, fault: int, choose: Callable[[Axis], int]) -> Pick:
        """The run at the point that `choose` spells out."""
        point = {FAULT: fault}

        def place(name: str, count: int, ordered: bool) -> int:
            if count > 1:
                point[name] = choose(Axis(name, count, ordered))
            return point.get(name, 0)

        suited = self._suited[fault]
        base = suited[place("scenario", len(suited), False)]
        entries = [fault]
        for slot in range(1, int(self._counts[place("count", size(self._counts), True)])):
            entries.append(self.faults[place(f"with {slot}", len(self.faults), False)])
        steps = []
        for slot, entry in enumerate(entries):
            variant = self._variants[entry]
            names = (*variant.ranges, "for_s", "moment")
            ordered = (*map(_ordered, variant.ranges.values()), True, True)
            prefix = f"with {slot} {entry} " if slot else ""
            axes = zip(names, variant.axes, ordered, strict=True)
            steps.append(variant.step_at([place(prefix + n, count, o) for n, count, o in axes]))
        return Pick(base, steps, point)

    def at(self, point: Point) -> Pick:
        return self.walk(point[FAULT], lambda axis: point[axis.name])

    def fits(self, pick: Pick) -> bool:
        scenario = self._bases[pick.base]
        try:
            for step in pick.steps:
                build(Step, step).check(scenario.locomotive, scenario.route)
        except Misplaced:
            return False
        return True
