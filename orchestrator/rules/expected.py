"""Judges a scenario's own expectations."""

from collections.abc import Iterable
from math import inf
from typing import Any

from bus.text import FIELD, joined, term, tr, tr_in, tr_plural
from orchestrator.recording.batch import Batch, Event, Observer, Sample
from orchestrator.recording.narrative import pairs
from orchestrator.rules.verdict import FAIL, PASS
from orchestrator.scenario import expectations as plans
from orchestrator.scenario.event_fields import read_fields
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.vacuous import refuse_vacuous
from railway.user_input.schema import Misplaced, build


class Expected(Observer):
    name: str

    def __init__(self) -> None:
        self.failure: tuple[float | None, str] | None = None
        """The first: when, and the evidence."""

    def observe(self, batch: Batch) -> None:
        for event in batch.events:
            self.on_event(event)
        if batch.samples:
            self.on_samples(batch.samples)

    def on_event(self, event: Event) -> None:
        pass

    def on_samples(self, samples: list[Sample]) -> None:
        pass

    def fail(self, t_s: float | None, evidence: str) -> None:
        self.failure = self.failure or (t_s, evidence)

    def conclude(self) -> tuple[str, str]:
        """The outcome and its evidence, if no failure was found on the way."""
        raise NotImplementedError

    def record(self) -> dict[str, Any]:
        t_s, evidence = self.failure or (None, "")
        outcome, evidence = (FAIL, evidence) if self.failure else self.conclude()
        fields = {"outcome": outcome, "evidence": evidence, "t_s": t_s}
        return {"name": self.name, "kind": "expect", **fields}


class _Impossible(Expected):
    def __init__(self, number: int, cause: str) -> None:
        super().__init__()
        self.name, self.failure = tr("expectation {number}", number=number), (None, cause)


def _happens(subject: str, count: int | None) -> str:
    if count is None:
        return tr("{event} happens", event=subject)
    if count < 2:
        return tr(
            tr("{event} happens once") if count else tr("{event} never happens"), event=subject
        )
    return tr_plural(
        "{event} happens {count} time", "{event} happens {count} times", count, event=subject
    )


class _Happens(Expected):
    def __init__(self, plan: plans.EventExpected, subject: str) -> None:
        super().__init__()
        self._plan, self._fields = plan, read_fields(plan.event, plan.with_).items()
        self._inside: list[float] = []
        self._count = 0
        self._outside_s: float | None = None
        limits = (
            (tr("after {value:g} s"), plan.after_s or None),
            (tr("by {value:g} s"), plan.by_s),
        )
        self.name = joined(" ", [subject, *_given(limits)])

    def on_event(self, event: Event) -> None:
        plan = self._plan
        if event["kind"] != plan.event:
            return
        if all(event.get(key) == value for key, value in self._fields):
            if plan.after_s <= event["t_s"] <= (inf if plan.by_s is None else plan.by_s):
                self._count += 1
                self._inside = [*self._inside, event["t_s"]][:5]
            elif self._outside_s is None:
                self._outside_s = event["t_s"]

    def conclude(self) -> tuple[str, str]:
        wanted = self._plan.count
        held = self._count > 0 if wanted is None else self._count == wanted
        if self._inside:
            times = ", ".join(f"{t_s:g}" for t_s in self._inside)
            evidence = tr("at {times} s", times=times)
            if self._count > 5:
                evidence = tr("at {times} s ({count} in all)", times=times, count=self._count)
        elif self._outside_s is not None and not held:
            evidence = tr("only outside that time, at {outside_s:g} s", outside_s=self._outside_s)
        else:
            evidence = tr("it did not happen")
        return PASS if held else FAIL, evidence


class _NoOtherCodes(Expected):
    name = tr("no other codes")

    def __init__(self, allowed: set[str]) -> None:
        super().__init__()
        self._allowed = allowed

    def on_event(self, event: Event) -> None:
        if event["kind"] == "diagnostic" and event["code"] not in self._allowed:
            message = tr("{code} appeared at {t_s:g} s", code=event["code"], t_s=event["t_s"])
            self.fail(event["t_s"], message)

    def conclude(self) -> tuple[str, str]:
        return PASS, tr("none appeared")


class _Holds(Expected):
    def __init__(self, plan: plans.ValueExpected) -> None:
        super().__init__()
        self._plan, self._wanted = plan, plan.wanted
        self._column = Sample._fields.index(plan.sample)
        self._seen = 0
        self._met_s: float | None = None
        lows = (-inf if low is None else low for low in (plan.from_s, plan.from_m))
        highs = (inf if high is None else high for high in (plan.to_s, plan.to_m))
        self._window = (*lows, *highs)
        self.name = _describe(plan)

    def on_samples(self, samples: list[Sample]) -> None:
        from_s, from_m, to_s, to_m = self._window
        if self.failure or samples[-1].t_s < from_s or samples[0].t_s > to_s:
            return
        for sample in samples:
            if from_s <= sample.t_s <= to_s and from_m <= sample.position_m <= to_m:
                self._seen += 1
                if self._meets(sample):
                    self._met_s = sample.t_s if self._met_s is None else self._met_s
                elif not self._plan.sometime:
                    found = _show(sample[self._column])
                    self.fail(
                        sample.t_s,
                        tr(
                            "{found} at {t_s:g} s, {position_m:.0f} m",
                            found=found,
                            t_s=sample.t_s,
                            position_m=sample.position_m,
                        ),
                    )

    def _meets(self, sample: Sample) -> bool:
        plan, value, wanted = self._plan, sample[self._column], self._wanted
        if wanted == "blank" or value is None:
            return wanted == "blank" and value is None
        if isinstance(wanted, str) and wanted in Sample._fields:
            wanted = getattr(sample, wanted)
            if wanted is None:
                return False
        if isinstance(value, str) or isinstance(wanted, str):
            return value == wanted
        if wanted is not None and abs(value - wanted) > plan.within + 1e-6:
            return False
        return (plan.min is None or value >= plan.min) and (plan.max is None or value <= plan.max)

    def conclude(self) -> tuple[str, str]:
        if not self._seen:
            return FAIL, tr("no sample fell in that window")
        if self._met_s is None:
            return FAIL, tr("in none of {count} samples", count=self._seen)
        return PASS, tr("at {t_s:g} s", t_s=self._met_s) if self._plan.sometime else tr(
            "in {count} samples", count=self._seen
        )


def _show(value: Any) -> str:
    return term("blank" if value is None else value if isinstance(value, str) else f"{value:.6g}")


def _given(limits: Iterable[tuple[str, float | None]]) -> list[str]:
    return [tr(text, value=value) for text, value in limits if value is not None]


def _describe(plan: plans.ValueExpected) -> str:
    column = tr_in(FIELD, plan.sample)
    words = [tr(tr("{column} is sometime") if plan.sometime else tr("{column} is"), column=column)]
    if plan.equals is not None:
        words += [_show(plan.wanted), *_given([(tr("within {value:g}"), plan.within or None)])]
    limits = (
        (tr("at least {value:g}"), plan.min),
        (tr("at most {value:g}"), plan.max),
        (tr("from {value:g} s"), plan.from_s),
        (tr("to {value:g} s"), plan.to_s),
        (tr("from {value:g} m"), plan.from_m),
        (tr("to {value:g} m"), plan.to_m),
    )
    return joined(" ", words + _given(limits))


class _Stops(Expected):
    def __init__(self, plan: plans.StopExpected) -> None:
        super().__init__()
        self._low_m, self._high_m = sorted(plan.stop_between_m)
        self._last: Sample | None = None
        self.name = tr(
            "stops between {low_m:g} and {high_m:g} m", low_m=self._low_m, high_m=self._high_m
        )

    def on_samples(self, samples: list[Sample]) -> None:
        self._last = samples[-1]

    def conclude(self) -> tuple[str, str]:
        last = self._last
        if last is None or last.true_speed_kmh:
            return (
                FAIL,
                tr("still moving at {position_m:.0f} m", position_m=last.position_m)
                if last
                else tr("nothing was sampled"),
            )
        inside = self._low_m <= last.position_m <= self._high_m
        return PASS if inside else FAIL, tr(
            "standing at {position_m:.1f} m", position_m=last.position_m
        )


def checks_for_expectations(scenario: Scenario) -> list[Expected]:
    named = {plan.diagnostic for plan in scenario.expect if isinstance(plan, plans.CodeExpected)}
    checks: list[Expected] = []
    for number, plan in enumerate(scenario.expect, 1):
        try:
            refuse_vacuous(plan, scenario.duration_s)
        except Misplaced as error:
            checks.append(_Impossible(number, str(error)))
            continue
        match plan:
            case plans.CodeExpected():
                fields = {"code": plan.diagnostic, "active": True}
                timing = plan.model_dump(exclude={"diagnostic"})
                event = build(plans.EventExpected, {"event": "diagnostic", "with": fields} | timing)
                checks.append(_Happens(event, tr("code {code}", code=plan.diagnostic)))
            case plans.EventExpected():
                subject = term(plan.event) + (" (" + pairs(plan.with_) + ")" if plan.with_ else "")
                checks.append(_Happens(plan, _happens(subject, plan.count)))
            case plans.NoOtherCodes(no_other_codes=True):
                checks.append(_NoOtherCodes(named))
            case plans.ValueExpected():
                checks.append(_Holds(plan))
            case plans.StopExpected():
                checks.append(_Stops(plan))
    return checks
