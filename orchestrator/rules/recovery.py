"""The system did not recover once the faults were lifted."""

from typing import Final

from orchestrator import codes
from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.base import FAIL, NOT_APPLICABLE, PASS, SafetyCheck
from orchestrator.scenario.model import Scenario

WITHIN_S: Final = 15
LINE_ERRORS_S: Final = 65
SENSOR_RUNNING_S: Final = 70
"""A sensor is trusted again after 64 s of healthy running."""
_SENSOR_CODES: Final = frozenset({"01-11", "01-12", "01-13", "01-14"})


class Recovery(SafetyCheck):
    """At the end: no running code, no lost link, and a display that is not blank."""

    name = "recovery"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._faults = 0
        self._lifted_s: float | None = None
        self._running_s = 0.0
        self._wrong: set[str] = set()
        self._last: Sample | None = None

    def on_event(self, event: Event) -> None:
        kind = event["kind"]
        if kind == "fault":
            self._faults += 1 if event["active"] else -1
            self._lifted_s, self._running_s = None if self._faults else event["t_s"], 0.0
        elif kind == "step" and event["action"] in ("power", "cab") and self._lifted_s is not None:
            self._lifted_s = event["t_s"]
        elif kind == "link":
            (self._wrong.discard if event["up"] else self._wrong.add)(
                f"the link to {event['block']}"
            )
        elif kind == "diagnostic":
            meaning = codes.meaning_of(event)
            if not (meaning and meaning.at_power_on):
                (self._wrong.add if event["active"] else self._wrong.discard)(event["code"])
            if event["code"] in _SENSOR_CODES:
                self._running_s = 0.0

    def on_samples(self, samples: list[Sample]) -> None:
        self._last = samples[-1]
        if self._lifted_s is not None and self._wrong:
            self._running_s += sum(abs(sample.true_speed_kmh) > 2 for sample in samples) / 10

    def conclude(self) -> tuple[str, str]:
        last = self._last
        if self._lifted_s is None or last is None:
            return NOT_APPLICABLE, "a fault was still on" if self._faults else "there was no fault"
        since_s = last.t_s - self._lifted_s
        if since_s < WITHIN_S:
            return NOT_APPLICABLE, "the run ended too soon after the last fault"
        pending = _SENSOR_CODES if self._running_s < SENSOR_RUNNING_S else frozenset()
        pending |= {"15-01"} if since_s < LINE_ERRORS_S else set()
        wrong = sorted(self._wrong - pending)
        if last.aspect is None or (last.speed_kmh is None and "01-13" not in self._wrong):
            wrong.append("the display")
        if wrong:
            return FAIL, f"{since_s:.0f} s after the last fault, still wrong: {', '.join(wrong)}"
        if self._wrong:
            return (
                NOT_APPLICABLE,
                f"the run ended before {', '.join(sorted(self._wrong))} could clear",
            )
        return PASS, "codes, links and display were back to normal"
