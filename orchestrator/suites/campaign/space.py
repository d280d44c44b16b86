"""From a campaign to its runs. Any run is found from its number, and none is kept in memory."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, product
from math import prod
from random import Random
from typing import Any, Final, NamedTuple

from orchestrator.faults import FAULTS
from orchestrator.faults.base import Fault
from orchestrator.randomness import stream
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.choices import Choices, Range, size, witnesses
from orchestrator.suites.campaign.model import FOREVER, MAX_RUNS, Campaign, FaultPlan, Timing
from railway.user_input.schema import Misplaced, build

RANDOM_RUNS: Final = 200
MAX_VARIANTS: Final = 100_000
"""Combinations of listed parameters, over all faults and scenarios: each is checked for fit."""
_SPELT_OUT: Final = 256
"""Ranges count as lists while they give no more combinations, so a part of one may fit."""

PlainStep = dict[str, Any]


class Pick(NamedTuple):
    base: int
    """The scenario's place in the campaign's list, or a generated trip's number."""
    steps: list[PlainStep]


@dataclass(frozen=True)
class Variant:
    """One fault with its listed parameters fixed. Long ranges and the timing are still open."""

    name: str
    fixed: dict[str, Any]
    ranges: dict[str, Choices]
    triggers: dict[str, Choices]
    lengths: Choices

    @property
    def size(self) -> int:
        moments = sum(map(size, self.triggers.values()))
        return prod(map(size, self.ranges.values())) * moments * size(self.lengths)

    def step(self, index: int) -> PlainStep:
        parameters = dict(self.fixed)
        for key, choices in self.ranges.items():
            index, at = divmod(index, size(choices))
            parameters[key] = choices[at]
        index, at = divmod(index, size(self.lengths))
        length = {} if self.lengths[at] == FOREVER else {"for_s": self.lengths[at]}
        which, at = _Parts([size(each) for each in self.triggers.values()]).find(index)
        key, moments = list(self.triggers.items())[which]
        fault = build(FAULTS[self.name], parameters)
        return {key: moments[at], "inject": self.name, "with": fault.plain(), **length}

    @cached_property
    def _witnesses(self) -> list[Fault]:
        return [
            build(FAULTS[self.name], self.fixed | dict(zip(self.ranges, values, strict=True)))
            for values in product(*map(witnesses, self.ranges.values()))
        ]

    def check(self, scenario: Scenario) -> None:
        for fault in self._witnesses:
            fault.check(scenario.locomotive, scenario.route)

    def fits(self, scenario: Scenario) -> bool:
        try:
            self.check(scenario)
        except Misplaced:
            return False
        return True


class _Parts:
    """Parts of given sizes, laid end to end."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.starts = [0, *accumulate(sizes)]
        self.size = self.starts[-1]

    def find(self, index: int) -> tuple[int, int]:
        """The part, and the place within it."""
        part = bisect_right(self.starts, index) - 1
        return part, index - self.starts[part]


def _divide(plan: FaultPlan) -> tuple[dict[str, Choices], dict[str, Choices]]:
    """The parameters that are spelt out, and the ranges that are not."""
    lists: dict[str, Choices] = {k: v for k, v in plan.parameters.items() if isinstance(v, tuple)}
    ranges: dict[str, Choices] = {}
    for key, choices in sorted(plan.parameters.items(), key=lambda item: size(item[1])):
        if isinstance(choices, Range):
            if choices.size * prod(map(size, lists.values())) <= _SPELT_OUT:
                lists[key] = tuple(choices[index] for index in range(choices.size))
            else:
                ranges[key] = choices
    return lists, ranges


def _variants(plan: FaultPlan, campaign: Timing) -> list[Variant]:
    timing = plan if plan.at_s is not None or plan.at_m is not None else campaign
    given = {"at_s": timing.at_s, "at_m": timing.at_m}
    triggers = {key: each for key, each in given.items() if each is not None} or {"at_s": (0.0,)}
    lengths = plan.for_s or campaign.for_s or (FOREVER,)
    lists, ranges = _divide(plan)
    return [
        Variant(plan.inject, dict(zip(lists, values, strict=True)), ranges, triggers, lengths)
        for values in product(*map(witnesses, lists.values()))
    ]


class Space:
    """Runs are numbered from 1. Raises `Misplaced` for a space that is empty or too large."""

    def __init__(self, campaign: Campaign, bases: Sequence[Scenario]) -> None:
        self._campaign = campaign
        self.left_out: dict[str, str] = {}
        """Faults that fit none of the scenarios, and why."""
        self._fitting = self._fit(bases)
        """For each scenario, the variants of each of the campaign's faults."""
        if campaign.explore == "random":
            self.size: int | None = None
            self.runs = campaign.runs or RANDOM_RUNS
            self._usable = [at for at, plans in enumerate(self._fitting) if any(plans)]
            return
        # A row is a variant on a scenario; for pairs, together with every later variant.
        self._flat = [[each for plan in plans for each in plan] for plans in self._fitting]
        self._within = [_Parts([each.size for each in variants]) for variants in self._flat]
        self._rows = sorted(
            ((base, at) for base, variants in enumerate(self._flat) for at in range(len(variants))),
            key=lambda row: (row[1] / len(self._flat[row[0]]), row[0]),
        )
        self._parts = _Parts(
            [self._flat[b][at].size * self._partners(b, at) for b, at in self._rows]
        )
        self.size = self._parts.size
        self.runs = min(self.size, campaign.runs or self.size)
        if not self.size:
            raise Misplaced(("faults",), "pairs need two different faults that fit one scenario")
        if self.runs > MAX_RUNS:
            advice = "narrow it, or take a sample with --runs"
            cause = f"the space holds {self.size:,} runs, and the limit is {MAX_RUNS:,}; {advice}"
            raise Misplaced((), cause)

    def _fit(self, bases: Sequence[Scenario]) -> list[list[list[Variant]]]:
        plans = self._campaign.faults
        _refuse_too_many(self._campaign, len(bases))
        fitting: list[list[list[Variant]]] = [[[] for _ in plans] for _ in bases]
        for at, plan in enumerate(plans):
            cause = ""
            for variant, base in product(_variants(plan, self._campaign), range(len(bases))):
                try:
                    variant.check(bases[base])
                    fitting[base][at].append(variant)
                except Misplaced as error:
                    cause = cause or str(error)
            if not any(each[at] for each in fitting):
                self.left_out[plan.inject] = cause
        if not any(map(any, fitting)):
            name, cause = next(iter(self.left_out.items()))
            raise Misplaced(("faults",), f"no fault fits any scenario; {name}: {cause}")
        return fitting

    def _partners(self, base: int, at: int) -> int:
        within = self._within[base]
        return within.size - within.starts[at + 1] if self._campaign.explore == "pairs" else 1

    def pick(self, run: int) -> Pick:
        if self.size is None:
            return self._draw(run)
        # The space is cut into as many equal stretches as there are runs, and each gives one.
        low, high = (self.size * edge // self.runs for edge in (run - 1, run))
        row, index = self._parts.find(
            stream(self._campaign.seed, f"run {run}").randrange(low, high)
        )
        base, at = self._rows[row]
        variants, within = self._flat[base], self._within[base]
        partner, index = divmod(index, variants[at].size)
        steps = [variants[at].step(index)]
        if self._campaign.explore == "pairs":
            other, index = within.find(within.starts[at + 1] + partner)
            steps.append(variants[other].step(index))
        return Pick(base, steps)

    def _draw(self, run: int) -> Pick:
        """Each fault of the list is as likely as another, however many values it has."""
        random = stream(self._campaign.seed, f"run {run}")
        base = random.choice(self._usable)
        plans = [variants for variants in self._fitting[base] if variants]
        return Pick(base, _some_faults(random, plans, self._campaign.faults_per_run))


def _some_faults(random: Random, plans: list[list[Variant]], counts: Choices) -> list[PlainStep]:
    count = int(counts[random.randrange(size(counts))])
    chosen = random.sample(plans, count) if count <= len(plans) else random.choices(plans, k=count)
    return [each.step(random.randrange(each.size)) for each in map(random.choice, chosen)]


class TripSpace:
    """Generated trips, each with some of the faults that fit it."""

    size = None

    def __init__(self, campaign: Campaign, trip: Callable[[int], Scenario]) -> None:
        self._campaign, self._trip = campaign, trip
        self.runs = campaign.runs or RANDOM_RUNS
        self.left_out: dict[str, str] = {}
        _refuse_too_many(campaign, 1)
        self._plans = [_variants(plan, campaign) for plan in campaign.faults]
        self._fitting = lru_cache(maxsize=8)(self._fit)

    def _fit(self, number: int) -> list[list[Variant]]:
        plans = ([v for v in plan if v.fits(self._trip(number))] for plan in self._plans)
        return [variants for variants in plans if variants]

    def pick(self, run: int) -> Pick:
        campaign = self._campaign
        number = (run - 1) // (campaign.runs_per_trip or 1) + 1
        if not (plans := self._fitting(number)):
            return Pick(number, [])
        random = stream(campaign.seed, f"run {run}")
        return Pick(number, _some_faults(random, plans, campaign.faults_per_run))


def _refuse_too_many(campaign: Campaign, scenarios: int) -> None:
    count = scenarios * sum(prod(map(size, _divide(plan)[0].values())) for plan in campaign.faults)
    if count > MAX_VARIANTS:
        cause = f"{count:,} combinations of parameters and scenarios are too many"
        raise Misplaced(("faults",), f"{cause}; the limit is {MAX_VARIANTS:,}")
