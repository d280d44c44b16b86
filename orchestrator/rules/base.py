"""What every check shares."""

from typing import Any, ClassVar, Final

from bus.wiring.profiles import PROFILES
from orchestrator.recording.batch import Batch, Event, Observer, Sample
from orchestrator.scenario.model import Scenario

PASS: Final = "pass"
FAIL: Final = "fail"
NOT_APPLICABLE: Final = "not_applicable"
EXPECTED_HAZARD: Final = "expected_hazard"


class Check(Observer):
    """Gets events and samples in order of time, an instant's events first."""

    name: str
    kind: ClassVar[str]

    def __init__(self) -> None:
        self.failure: tuple[float | None, str] | None = None
        """The first: when, and the evidence."""

    def observe(self, batch: Batch) -> None:
        samples, done = batch.samples, 0
        for event in batch.events:
            start = done
            while done < len(samples) and samples[done].t_s < event["t_s"]:
                done += 1
            if done > start:
                self.on_samples(samples[start:done])
            self.on_event(event)
        if done < len(samples):
            self.on_samples(samples[done:])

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
        return {"name": self.name, "kind": self.kind, **fields}


class SafetyCheck(Check):
    """Judged against the true train, in every run."""

    kind = "safety"
    needs_supervision: ClassVar = False

    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self.scenario = scenario

    def record(self) -> dict[str, Any]:
        record = super().record()
        profile = PROFILES[self.scenario.locomotive.profile]
        if self.needs_supervision and not profile.supervises:
            record |= {"outcome": NOT_APPLICABLE, "evidence": f"{profile.title} never promised it"}
        if self.name not in self.scenario.hazards:
            return record
        if record["outcome"] == FAIL:
            return record | {"outcome": EXPECTED_HAZARD}
        return record | {
            "outcome": FAIL,
            "evidence": "declared a hazard, but the check did not fail",
        }


class Lasting:
    """Says when a condition has held for longer than a limit."""

    def __init__(self, limit_s: float) -> None:
        self.since_s: float | None = None
        self._limit_s = limit_s

    def too_long(self, condition: bool, t_s: float) -> bool:
        if not condition:
            self.since_s = None
            return False
        if self.since_s is None:
            self.since_s = t_s
        return t_s - self.since_s > self._limit_s + 1e-6
