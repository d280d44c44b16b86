"""Reduces a failing scenario to the fewest faults, then the shortest trip, that fail alike.

Every candidate is played, and kept only if it fails the same check and is smaller. So the result
always fails, and is the smallest that the reductions reach, which need not be the smallest of all.
"""

import json
import re
from collections.abc import Callable
from functools import partial
from math import ceil, inf
from typing import Any, Final, NamedTuple

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.rules.book import all_rules
from orchestrator.rules.expected import checks_for_expectations
from orchestrator.rules.rule import BROKEN
from orchestrator.rules.verdict import FAIL
from orchestrator.scenario.expectations import NoOtherCodes
from orchestrator.scenario.model import Scenario
from orchestrator.session import Session
from orchestrator.suites.campaign.shrinking.reductions import (
    OF_A_CROWD,
    OF_THE_TRIP,
    Plain,
    Reduction,
    fewer_faults,
)
from orchestrator.suites.pool import Pool
from orchestrator.suites.pool.worker import WorkerLost
from orchestrator.suites.runner import crash_of, play_case
from railway.user_input.schema import Misplaced, build
from railway.user_input.spelling import fold

MAX_TRIALS: Final = 400
SETTING_UP_S: Final = 10
"""Making a run costs about as much as playing this long."""
ERROR: Final = "error"
"""Stands for a check where a block crashes or hangs."""


class Failure(NamedTuple):
    check: str
    evidence: str
    t_s: float | None
    rule: str | None = None
    """None for an expectation or an error. `check` is the rule's too, unless it is part of one."""
    record: dict[str, Any] | None = None
    """The rule's, from the result."""

    @property
    def kind(self) -> tuple[str, str]:
        """What must stay. A rule may be broken in any way; the rest, but for their figures."""
        return self.check, self.rule or re.sub(r"[\d.]+", "", self.evidence)


class Size(NamedTuple):
    """Compared in this order."""

    faults: int
    duration_s: float
    steps: int
    sections: int
    details: int


def size_of(scenario: Scenario) -> Size:
    route, faults = scenario.route, [step for step in scenario.steps if step.inject]
    features = len(route.limits) + len(route.objects) + len(route.detectors) if route else 0
    details = features + sum(bool(step.for_s) + bool(step.every_s) for step in faults)
    sections = len(route.sections) if route else 0
    return Size(len(faults), scenario.duration_s, len(scenario.steps), sections, details)


def _failures(scenario: Scenario, options: Options) -> list[Failure]:
    result = play_case(Session(scenario, options), options.own_blocks)
    if result["error"]:
        return [Failure(ERROR, result["error"], result["duration_s"])]
    book = all_rules(options.rule_files)
    broken = (each for each in result["rules"] if each["outcome"] == BROKEN)
    return [
        Failure(
            book[each["id"]].check or each["id"], each["evidence"], each["t_s"], each["id"], each
        )
        for each in sorted(broken, key=lambda each: each["t_s"])
    ] + [
        Failure(each["name"], each["evidence"], each["t_s"])
        for each in result["checks"]
        if each["outcome"] == FAIL and each["kind"] != "safety"
    ]


def _latest_time_s(data: Any) -> float:
    """The latest time that expectations speak of."""
    return max((v for each in data for k, v in each.items() if k.endswith("_s")), default=0)


class Shrinker:
    """`best` always fails as `failure` says, so it can be used after an interruption."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        check: str | None = None,
        pool: Pool | None = None,
    ) -> None:
        self._pool = pool or Pool(0)
        self._options, self._hazards = (
            options,
            dict(zip(scenario.hazard_bounds, scenario.hazards, strict=False)),
        )
        self._seen: set[str] = set()
        self.trials = 1
        self._left_s = inf
        self._needs_faults = False
        """Once known, a trip that has come to fail by itself shows some other failure."""
        self._report: Callable[[Size], None] = lambda _: None
        scenario = scenario.model_copy(update={"hazards": ()})
        self.failure = self._choose(self._play(scenario), check)
        self._kind = self.failure.kind
        self._full_s = scenario.duration_s
        self.best = scenario.model_copy(update={"expect": ()})
        if not (self.failure.rule or self.failure.check == ERROR):
            self.best = self._with_its_expectation(scenario)
        self._least_s = max(1.0, _latest_time_s(self.best.plain()["expect"]))

    def _play(self, scenario: Scenario) -> list[Failure]:
        try:
            return self._pool.run(partial(_failures, scenario, self._options))
        except WorkerLost as lost:
            return [Failure(ERROR, crash_of(lost), lost.t_s + 1)]

    def _choose(self, failures: list[Failure], check: str | None) -> Failure:
        if not failures:
            raise InputError(
                tr("it fails no check, so there is nothing to shrink; is --replace missing?")
            )
        named = [
            each
            for each in failures
            if check is None or fold(check) in (fold(each.check), fold(each.rule or ""))
        ]
        if not named:
            names = ", ".join(dict.fromkeys(each.check for each in failures))
            raise InputError(
                tr("--check {check}: the checks that fail are {names}", check=check, names=names)
            )
        return min(named, key=lambda each: (not each.rule, self._declared(each)))

    def _declared(self, failure: Failure) -> bool:
        rule = all_rules().get(failure.rule or "")
        return rule is not None and rule.hazard in self._hazards

    def _with_its_expectation(self, scenario: Scenario) -> Scenario:
        """`no_other_codes` needs the rest, which name the codes that it allows."""
        for each in scenario.expect:
            alone = scenario.model_copy(update={"expect": (each,)})
            names = [check.name for check in checks_for_expectations(alone)]
            if self.failure.check in names and not isinstance(each, NoOtherCodes):
                return alone
        return scenario

    @property
    def result(self) -> Scenario:
        """A hazard that the scenario declared stays declared."""
        hazards = tuple(h for check, h in self._hazards.items() if check == self.failure.check)
        return self.best.model_copy(update={"hazards": hazards})

    def shrink(
        self, report: Callable[[Size], None] = lambda _: None, budget_s: float = inf
    ) -> bool:
        """False if it stopped at the limit of trials, or after so many simulated seconds."""
        self._report, self._left_s = report, budget_s
        self._keep(self.best, self.failure)
        for first in (*OF_A_CROWD, fewer_faults):
            while self._improve(first):
                pass
        self._needs_faults = size_of(self.best).faults > 0
        before = None
        while before != size_of(self.best) and not self._spent:
            before = size_of(self.best)
            for reduction in (fewer_faults, *OF_THE_TRIP):
                while self._improve(reduction):
                    pass
        return not self._spent

    @property
    def _spent(self) -> bool:
        return self.trials >= MAX_TRIALS or self._left_s <= 0

    def _improve(self, reduction: Reduction) -> bool:
        # With fewer faults the same failure may come later, so they get the whole of the time.
        whole = {"duration_s": self._full_s} if reduction is fewer_faults else {}
        for candidate in reduction(self.best.plain() | whole):
            found = self._try(candidate)
            if found and self._keep(*found):
                return True
        return False

    def _try(self, candidate: Plain) -> tuple[Scenario, Failure] | None:
        key = json.dumps(candidate, sort_keys=True)
        if key in self._seen or self._spent:
            return None
        try:
            scenario = build(Scenario, candidate)
        except Misplaced:
            return None
        self.trials += 1
        self._left_s -= scenario.duration_s + SETTING_UP_S
        for failure in self._play(scenario):
            if failure.kind == self._kind:
                return scenario, failure
        self._seen.add(key)
        return None

    def _keep(self, scenario: Scenario, failure: Failure) -> bool:
        """Cut it off where it fails, and keep it if it is then the smallest yet."""
        scenario, failure = self._cut_short(scenario, failure)
        if size_of(scenario) >= size_of(self.best) or self._fails_by_itself(scenario):
            return False
        self.best, self.failure = scenario, failure
        self._report(size_of(scenario))
        return True

    def _fails_by_itself(self, scenario: Scenario) -> bool:
        if not self._needs_faults:
            return False
        steps = [step.plain() for step in scenario.steps if not step.inject]
        found = self._try(scenario.plain() | {"steps": steps})
        return found is not None or self._spent

    def _cut_short(self, scenario: Scenario, failure: Failure) -> tuple[Scenario, Failure]:
        def ending(at_s: float) -> tuple[Scenario, Failure] | None:
            return self._try(scenario.plain() | {"duration_s": at_s})

        if failure.t_s is not None:
            end_s = max(self._least_s, ceil(failure.t_s))
            if end_s >= scenario.duration_s:
                return scenario, failure
            if found := ending(end_s):
                return found
        # A check that judges the end of the run names no time, so search for the earliest end.
        best, passes_s = (scenario, failure), ceil(self._least_s) - 1
        while (middle_s := (passes_s + ceil(best[0].duration_s)) // 2) > passes_s:
            if found := ending(middle_s):
                best = found
            else:
                passes_s = middle_s
        return best
