"""Plays one run and classes it, by comparing it with the same trip without the faults."""

import json
from collections.abc import Callable, Iterator
from hashlib import sha256
from math import inf
from typing import Any, Final

from orchestrator.errors import RigError
from orchestrator.options import Options
from orchestrator.recording.batch import Batch, Event, Observer, Sample
from orchestrator.rules.verdict import FAIL
from orchestrator.scenario.model import Scenario
from orchestrator.session import Session
from orchestrator.suites.campaign.job import Job, Outcome
from orchestrator.suites.trips import play_out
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
"""The class of a sound run that was given no fault."""
REACTIONS: Final = ("stop", "epk_dropped", "service_brake", "traction_cut")
"""The strongest first. `stop`: the EPK has vented the brake pipe."""
BLANK: Final = "blank display"
SAME_WITHIN_S: Final = 5
"""What the faultless trip also does, this near in time, is not the faults' doing."""
_STATES: Final = (*REACTIONS, BLANK)


def _states(sample: Sample) -> tuple[bool, ...]:
    dropped = not sample.epk_powered
    blank = sample.speed_kmh is None or sample.aspect is None
    stop = dropped and sample.emergency_brake
    return stop, dropped, sample.service_brake, sample.traction_cut, blank


_SIGNS: Final[dict[str, Callable[[Event], tuple[str, Any]]]] = {
    "diagnostic": lambda event: (f"code {event['code']}", event["active"]),
    "link": lambda event: (f"link {event['block']}", not event["up"]),
    "brake_pipe": lambda event: ("brake pipe", event["broken"]),
    "dps_lamps": lambda event: ("sensor lamp", event["lit"]),
}


class Marks(Observer):
    """When each sign of trouble and each reaction held, and a digest of the samples."""

    def __init__(self, beat: Callable[[], None]) -> None:
        self.spans: dict[str, list[list[float]]] = {}
        self.behaviour = b""
        self._beat = beat
        self._last = (False,) * len(_STATES)

    def observe(self, batch: Batch) -> None:
        self._beat()
        self.behaviour = sha256(self.behaviour + batch.rows).digest()
        for event in batch.events:
            if event["kind"] in _SIGNS:
                self._set(*_SIGNS[event["kind"]](event), event["t_s"])
        for sample in batch.samples:
            if (states := _states(sample)) != self._last:
                self._last = states
                for mark, on in zip(_STATES, states, strict=True):
                    self._set(mark, on, sample.t_s)

    def _set(self, mark: str, on: object, t_s: float) -> None:
        spans = self.spans.setdefault(mark, [])
        holding = bool(spans) and spans[-1][1] == inf
        if on and not holding:
            spans.append([t_s, inf])
        elif holding and not on:
            spans[-1][1] = t_s

    def beyond(self, usual: "Marks", mark: str, end_s: float) -> float | None:
        """The first time at which the mark held here, and not near then in the usual run."""
        for from_s, to_s in self.spans[mark]:
            for usual_from_s, usual_to_s in usual.spans.get(mark, ()):
                if usual_from_s - SAME_WITHIN_S <= from_s <= usual_to_s + SAME_WITHIN_S:
                    from_s = usual_to_s + SAME_WITHIN_S
            if from_s <= min(to_s, end_s):
                return from_s
        return None


def _failures(result: dict[str, Any]) -> list[dict[str, Any]]:
    failed = (check for check in result["checks"] if check["outcome"] == FAIL)
    return [{"check": c["name"], "t_s": c["t_s"], "evidence": c["evidence"]} for c in failed]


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


class Judge:
    """`beat` is called often while a run makes progress."""

    def __init__(self, beat: Callable[[], None] = lambda: None) -> None:
        self._beat = beat
        self._faultless: dict[str, tuple[set[str], Marks]] = {}

    def _play(self, job: Job, steps: list[dict[str, Any]]) -> tuple[dict[str, Any], Marks]:
        data, marks = json.loads(job.base), Marks(self._beat)
        scenario = build(Scenario, data | {"steps": [*data["steps"], *steps]})
        with Session(scenario, Options(replace=job.replace), observers=[marks]) as session:
            play_out(session) if job.open_ended else session.play()
        return session.result, marks

    def _usual(self, job: Job) -> tuple[set[str], Marks]:
        if job.base not in self._faultless:
            try:
                result, marks = self._play(job, [])
            except RigError as error:
                raise RigError(f"without faults, {error}") from None
            self._faultless[job.base] = {each["check"] for each in _failures(result)}, marks
        return self._faultless[job.base]

    def judge(self, job: Job) -> Outcome:
        """Raises RigError if a block crashes or hangs."""
        result, marks = self._play(job, job.steps)
        own = {each["check"] for each in _failures(result)}, marks
        failing_anyway, usual = self._usual(job) if job.steps else own
        effects, failures = list(_effects(job, result)), _failures(result)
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
            "undetected": marks.behaviour != usual.behaviour,
            "no_effect": True,
        }
        return {
            "class": next(name for name, holds in conditions.items() if holds),
            "trace_sha256": result["trace_sha256"],
            "duration_s": result["duration_s"],
            "effects": effects,
            "signs": [mark for _, mark in signs],
            "detection_s": _delay_s(began, signs[0][0]) if signs else None,
            "reaction": reaction,
            "overrun_m": max(check.get("overrun_m", 0.0) for check in result["checks"]),
            "failures": [f | {"without_faults": f["check"] in failing_anyway} for f in failures],
        }


def _delay_s(effects: list[float], sign_s: float) -> float:
    """From the last fault to take effect before the sign."""
    return round(sign_s - max((t_s for t_s in effects if t_s <= sign_s), default=sign_s), 1)
