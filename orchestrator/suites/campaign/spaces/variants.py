"""A campaign's faults as sets of steps, and the pick of one run."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, product
from math import inf, prod
from random import Random
from typing import Any, Final, NamedTuple

from bus.text import tr
from orchestrator.faults import FAULTS
from orchestrator.faults.base import Fault
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.choices import Choices, Range, size, witnesses
from orchestrator.suites.campaign.model import FOREVER, Campaign, FaultPlan, Timing
from railway.user_input.schema import Misplaced, build

DEFAULT_RUNS: Final = 200
"""Where the space has no end."""
MAX_VARIANTS: Final = 100_000
"""Combinations of listed parameters, over all faults and scenarios: each is checked for fit."""
_MAX_LISTED: Final = 256
"""Ranges count as lists while they give no more combinations, so a part of one may fit."""

PlainStep = dict[str, Any]


class Pick(NamedTuple):
    base: int
    """The scenario's place in the campaign's list, or a generated trip's number."""
    steps: list[PlainStep]
    point: dict[str, int] | None = None
    """Where the search stood."""


def fault_of(step: PlainStep) -> dict[str, Any]:
    """As a run's record lists it."""
    return {"name": step["inject"], "with": step["with"]} | _timing(step)


def pick_of(record: dict[str, Any], faults: Sequence[dict[str, Any]] | None = None) -> Pick:
    """The record's run, or its trip with other faults."""
    faults = record["faults"] if faults is None else faults
    steps = [{"inject": each["name"], "with": each["with"]} | _timing(each) for each in faults]
    return Pick(record["trip"], steps)


def _timing(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: entry[key] for key in ("at_s", "at_m", "for_s") if key in entry}


def opening(pick: Pick) -> tuple[float, ...]:
    """In this order, runs can share their openings."""
    firsts = (min((s.get(key, inf) for s in pick.steps), default=0) for key in ("at_s", "at_m"))
    return pick.base, *firsts


class Parts:
    """Parts of given sizes, laid end to end."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.starts = [0, *accumulate(sizes)]
        self.size = self.starts[-1]

    def find(self, index: int) -> tuple[int, int]:
        """The part, and the place within it."""
        part = bisect_right(self.starts, index) - 1
        return part, index - self.starts[part]


@dataclass(frozen=True)
class Variant:
    """One fault with some parameters fixed. The others and the timing are still open."""

    name: str
    fixed: dict[str, Any]
    ranges: dict[str, Choices]
    triggers: dict[str, Choices]
    lengths: Choices
    profiles: tuple[str, ...]

    @cached_property
    def axes(self) -> list[int]:
        """How many values each open parameter has, then the length, then the moment."""
        moments = sum(map(size, self.triggers.values()))
        return [*map(size, self.ranges.values()), size(self.lengths), moments]

    @property
    def size(self) -> int:
        return prod(self.axes)

    def step(self, index: int) -> PlainStep:
        places = []
        for count in self.axes:
            index, at = divmod(index, count)
            places.append(at)
        return self.step_at(places)

    def step_at(self, places: Sequence[int]) -> PlainStep:
        """From a place on each axis."""
        *values, length_at, moment_at = places
        chosen = {
            key: each[at] for (key, each), at in zip(self.ranges.items(), values, strict=True)
        }
        length = self.lengths[length_at]
        which, at = Parts([size(each) for each in self.triggers.values()]).find(moment_at)
        key, moments = list(self.triggers.items())[which]
        fault = build(FAULTS[self.name], self.fixed | chosen)
        step = {key: moments[at], "inject": self.name, "with": fault.plain()}
        return step if length == FOREVER else step | {"for_s": length}

    @cached_property
    def _witnesses(self) -> list[Fault]:
        return [
            build(FAULTS[self.name], self.fixed | dict(zip(self.ranges, values, strict=True)))
            for values in product(*map(witnesses, self.ranges.values()))
        ]

    def why_unfit(self, scenario: Scenario) -> str | None:
        """Why this scenario's locomotive or route has no such part, if it has none."""
        if self.profiles and scenario.locomotive.profile not in self.profiles:
            return tr("it is only for other profiles")
        try:
            for fault in self._witnesses:
                fault.check(scenario.locomotive, scenario.route)
        except Misplaced as error:
            return str(error)
        return None


def _divide(plan: FaultPlan) -> tuple[dict[str, Choices], dict[str, Choices]]:
    """The parameters that are listed, and the ranges that are not."""
    lists: dict[str, Choices] = {k: v for k, v in plan.parameters.items() if isinstance(v, tuple)}
    ranges: dict[str, Choices] = {}
    for key, choices in sorted(plan.parameters.items(), key=lambda item: size(item[1])):
        if isinstance(choices, Range):
            if choices.size * prod(map(size, lists.values())) <= _MAX_LISTED:
                lists[key] = tuple(choices[index] for index in range(choices.size))
            else:
                ranges[key] = choices
    return lists, ranges


def variants_of(plan: FaultPlan, campaign: Timing) -> list[Variant]:
    timing = plan if plan.at_s is not None or plan.at_m is not None else campaign
    given = {"at_s": timing.at_s, "at_m": timing.at_m}
    triggers = {key: each for key, each in given.items() if each is not None} or {"at_s": (0.0,)}
    lengths = plan.for_s or campaign.for_s or (FOREVER,)
    lists, ranges = _divide(plan)
    return [
        Variant(
            plan.inject,
            dict(zip(lists, values, strict=True)),
            ranges,
            triggers,
            lengths,
            plan.profiles,
        )
        for values in product(*map(witnesses, lists.values()))
    ]


def refuse_too_many(campaign: Campaign, scenarios: int) -> None:
    count = scenarios * sum(prod(map(size, _divide(plan)[0].values())) for plan in campaign.faults)
    if count > MAX_VARIANTS:
        cause = tr("{count:,} combinations of parameters and scenarios are too many", count=count)
        message = tr("{cause}; the limit is {max_variants:,}")
        raise Misplaced(("faults",), message.format(cause=cause, max_variants=MAX_VARIANTS))


def fit(
    campaign: Campaign, bases: Sequence[Scenario]
) -> tuple[list[list[list[Variant]]], dict[str, str]]:
    """For each scenario, the variants of each fault that fit it; and why some faults fit none."""
    refuse_too_many(campaign, len(bases))
    fitting: list[list[list[Variant]]] = [[[] for _ in campaign.faults] for _ in bases]
    left_out = {}
    for at, plan in enumerate(campaign.faults):
        cause = ""
        for variant, base in product(variants_of(plan, campaign), range(len(bases))):
            if unfit := variant.why_unfit(bases[base]):
                cause = cause or unfit
            else:
                fitting[base][at].append(variant)
        if not any(each[at] for each in fitting):
            left_out[plan.inject] = cause
    if not any(map(any, fitting)):
        name, cause = next(iter(left_out.items()))
        raise Misplaced(
            ("faults",), tr("no fault fits any scenario; {name}: {cause}", name=name, cause=cause)
        )
    return fitting, left_out


def some_faults(random: Random, plans: list[list[Variant]], counts: Choices) -> list[PlainStep]:
    """Each fault of the list is as likely as another, however many values it has."""
    count = int(counts[random.randrange(size(counts))])
    chosen = random.sample(plans, count) if count <= len(plans) else random.choices(plans, k=count)
    return [each.step(random.randrange(each.size)) for each in map(random.choice, chosen)]
