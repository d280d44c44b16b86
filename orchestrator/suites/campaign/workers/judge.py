"""Plays one run and classes it, by comparing it with the same trip without the faults."""

import json
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, Final

from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.harm.blame import least_sets
from orchestrator.options import Options
from orchestrator.rules.book import all_rules
from orchestrator.rules.hazards import FIGURES
from orchestrator.rules.rule import BROKEN, WAIVED
from orchestrator.rules.safety.harm import OF_KIND, breach_of
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.suites.campaign.workers.branching import Opening, Run, can_branch
from orchestrator.suites.campaign.workers.job import Job, Only, Outcome
from orchestrator.suites.campaign.workers.marks import REACTIONS, Marks
from orchestrator.suites.trips import Ending, LastStop
from railway.user_input.schema import build

CLASSES: Final = (
    "no_effect",
    "detected",
    "stopped_safely",
    "undetected",
    "hazardous",
    "never_took_effect",
    "error",
)
NO_FAULT: Final = "no_fault"
"""The class of a passing run that was given no fault."""
USUAL_KEPT: Final = 1000
"""As many as a campaign can list."""

Result = dict[str, Any]
Usual = tuple[set[str], Marks]
"""A trip without the faults: the rules that it breaks, and its marks."""


@lru_cache(maxsize=16)
def _scenario(text: str) -> Scenario:
    return build(Scenario, json.loads(text))


def _failures(result: Result) -> dict[str, dict[str, Any]]:
    """By rule, the earliest first. Each has the figures of the check whose hazard may excuse it."""
    checks, failures = {check["name"]: check for check in result["checks"]}, {}
    broken = (each for each in result["rules"] if each["outcome"] == BROKEN)
    for each in sorted(broken, key=lambda each: each["t_s"]):
        id, ours = each["id"], all_rules().get(each["id"])
        hazard = ours and ours.hazard
        check = checks.get(hazard, {})
        failures[id] = {
            "check": (ours and ours.check) or id,
            "rule": id,
            "hazard": hazard,
            **{key: each[key] for key in ("block", "t_s", "evidence")},
            **{figure: check[figure] for figure in FIGURES if figure in check},
        }
        failures[id]["breaches"] = [
            harm | {"evidence": breach_of(harm).record()["evidence"]}
            for harm in result["harm"]
            if harm["kind"] == failures[id]["check"] and ours and not harm["outside_promise"]
        ] or [failures[id] | {"absent_without": []}]
    return failures


def _effects(job: Job, result: dict[str, Any]) -> Iterator[float | None]:
    """When each of the job's faults took effect. The scenario may have faults of its own."""
    records = list(result["faults"])
    for step in job.steps:
        from_s = step.get("at_s", 0)
        for record in records:
            same = (record["name"], record["with"]) == (step["inject"], step["with"])
            if same and ("at_m" in step or abs(record["injected_s"] - from_s) <= 0.1):
                records.remove(record)
                yield record["effect_s"]
                break
        else:
            yield None


def _ending(job: Job, steps: list[Step]) -> Ending | None:
    """A listed trip is played whole without faults, and with a user's blocks or rules."""
    if job.open_ended:
        return Ending()
    options = Options.from_data(job.options)
    return LastStop() if steps and not (options.own_blocks or options.rule_files) else None


class Judge:
    """`beat` is called often while a run makes progress."""

    def __init__(self, beat: Callable[[], None] = lambda: None, branch: bool = False) -> None:
        """Only a worker may `branch`: it copies the whole process."""
        self._beat, self._branch = beat, branch
        self._faultless: dict[tuple[str, Only], Usual] = {}
        self._opening: Opening | None = None

    def judge(self, job: Job) -> Outcome:
        """Raises RigError if a block crashes or hangs."""
        options, steps = Options.from_data(job.options), [build(Step, s) for s in job.steps]
        usual = self._usual(job, options, () if options.all_ours else None) if steps else None
        outcome = self._outcome(job, options, steps, usual)
        for failure in outcome.get("failures", ()) if steps else ():
            if (rule := all_rules().get(failure["rule"])) and (rule.block or rule.beside):
                failure["without_faults"] = rule.id in self._usual(job, options, None)[0]
        excusable = [each for each in outcome.get("failures", ()) if each["hazard"]]
        if options.own_blocks and excusable:
            ours = _failures(self._play(job, options.with_our_blocks, steps)[0])
            for failure in excusable:
                failure["ours"] = ours.get(failure["rule"], {"t_s": None})
        for failure in excusable:
            if failure["check"] not in OF_KIND and not failure["without_faults"]:
                failure["breaches"][0]["absent_without"] = self._causes(
                    job, options, failure["rule"]
                )
        return outcome

    def _causes(self, job: Job, options: Options, rule: str) -> list[list[dict[str, Any]]]:
        """As for a harm, but of a rule that holds without the job's faults."""

        def holds(removed: frozenset[int]) -> bool:
            steps = [build(Step, step) for at, step in enumerate(job.steps) if at not in removed]
            return rule not in _failures(self._play(job, options, steps)[0])

        faults = [{"name": step["inject"], "with": step["with"]} for step in job.steps]
        return [[faults[at] for at in each] for each in least_sets(range(len(faults)), holds)]

    def _outcome(
        self, job: Job, options: Options, steps: list[Step], usual: Usual | None
    ) -> Outcome:
        if self._branch and can_branch(options, steps):
            if not (self._opening and self._opening.serves(_scenario(job.base), steps, job.only)):
                ending = _ending(job, steps)
                self._opening = Opening(_scenario(job.base), options, ending, self._beat, job.only)
            return self._opening.branch(steps, partial(_outcome, job, usual))
        return _outcome(job, usual, *self._play(job, options, steps))

    def _play(self, job: Job, options: Options, steps: list[Step]) -> tuple[Result, Marks]:
        base = _scenario(job.base)
        scenario = base.model_copy(update={"steps": (*base.steps, *steps)})
        return Run(scenario, options, _ending(job, steps), self._beat, job.only).finish()

    def _usual(self, job: Job, options: Options, only: Only) -> Usual:
        """The blocks' rules are judged on it only once a run with faults has broken one."""
        if (job.base, only) not in self._faultless:
            try:
                result, marks = self._play(job._replace(only=only), options, [])
            except RigError as error:
                raise RigError(tr("without faults, {error}", error=error)) from None
            if len(self._faultless) >= USUAL_KEPT:
                del self._faultless[next(iter(self._faultless))]
            self._faultless[job.base, only] = set(_failures(result)), marks
        return self._faultless[job.base, only]


def _outcome(job: Job, faultless: Usual | None, result: Result, marks: Marks) -> Outcome:
    effects, failures = list(_effects(job, result)), _failures(result)
    failing_anyway, usual = faultless or (set(failures), marks)
    began = [t_s for t_s in effects if t_s is not None]
    firsts = {mark: marks.beyond(usual, mark, result["duration_s"]) for mark in marks.spans}
    news = {mark: t_s for mark, t_s in firsts.items() if t_s is not None and began}
    reaction = next((each for each in REACTIONS if each in news), None)
    signs = sorted((t_s, mark) for mark, t_s in news.items() if mark not in REACTIONS)
    conditions = {
        "hazardous": failures,
        NO_FAULT: not job.steps,
        "never_took_effect": not began,
        "stopped_safely": reaction == "stop",
        "detected": signs,
        "undetected": marks.differs(usual),
        "no_effect": True,
    }
    return {
        "class": next(name for name, holds in conditions.items() if holds),
        **{key: result[key] for key in ("trace_sha256", "duration_s", "margin_m", "margin_kmh")},
        "build": result["build"],
        "effects": effects,
        "signs": [mark for _, mark in signs],
        "signs_s": [t_s for t_s, _ in signs],
        "detection_s": _delay_s(began, signs[0][0]) if signs else None,
        "reaction": reaction,
        "harm": result["harm"],
        "failures": [f | {"without_faults": r in failing_anyway} for r, f in failures.items()],
        "waived": [rule["id"] for rule in result["rules"] if rule["outcome"] == WAIVED],
        "times": {rule["id"]: rule["times"] for rule in result["rules"] if rule["times"]},
    }


def _delay_s(effects: list[float], sign_s: float) -> float:
    """From the last fault to take effect before the sign."""
    return round(sign_s - max((t_s for t_s in effects if t_s <= sign_s), default=sign_s), 1)
