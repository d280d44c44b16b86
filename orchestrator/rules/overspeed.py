"""The train ran over its limit and nothing intervened."""

from typing import Final

from bus.memory.database import LimitRow
from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.base import NOT_APPLICABLE, PASS, Lasting, SafetyCheck
from orchestrator.scenario.model import Scenario
from railway.track import Track

OVER_KMH: Final = 7
"""Clause 1.2.4.1: by Vp + 6 + 1 even the last resort has acted."""
FOR_S: Final = 2
SINGLE_KMH: Final = 100


def greatest_kmh(scenario: Scenario) -> int:
    """The highest maximum that any mode used in the scenario allows (1.2.22)."""
    locomotive = scenario.locomotive
    modes = {locomotive.mode}
    for step in scenario.steps:
        # Raw keys may set either mode.
        modes.add(step.train_data.mode if step.train_data else step.mode or "freight")
        modes.add("single" if step.keys else "freight")
    single = {"freight": max(SINGLE_KMH, locomotive.v_max_kmh), "mixed": locomotive.passenger_kmh}
    highest = single.get(locomotive.algorithm, 0) if "single" in modes else 0
    return min(max(locomotive.v_max_kmh, highest), locomotive.top_kmh)


class Overspeed(SafetyCheck):
    """Track limits count once a coded generator has placed the train on the line, and until ОС."""

    name = "overspeed"
    needs_supervision = True

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._track = Track(scenario.route)
        self._greatest_kmh = greatest_kmh(scenario)
        coded = (s for s in self._track.spans if s.plan.generator not in ("none", "saut_u"))
        self._placed_m = next((span.start_m for span in coded), float("inf"))
        self._position_m = 0.0
        self._ahead = self._limits_ahead()
        self._in_force: list[LimitRow] = []
        self._unchecked = Lasting(FOR_S)
        self._judged = False
        self._key_on = True

    def _limits_ahead(self) -> list[LimitRow]:
        from_m = max(self._placed_m, self._position_m)
        return [row for row in reversed(self._track.limits_in_force()) if row.from_m > from_m]

    def on_event(self, event: Event) -> None:
        if event["kind"] != "step":
            return
        self._key_on = event.get("epk_key", self._key_on)
        if "os" in event.get("press", ()):
            self._in_force = [row for row in self._in_force if row.temporary]
        if "signal" in event:
            self._track.replay(event)
            self._ahead = self._limits_ahead()

    def on_samples(self, samples: list[Sample]) -> None:
        for sample in samples:
            self._position_m = position_m = sample.position_m
            while self._ahead and self._ahead[-1].from_m <= position_m:
                self._in_force.append(self._ahead.pop())
            limit_kmh = self._greatest_kmh
            if self._in_force:
                self._in_force = [row for row in self._in_force if row.to_m > position_m]
                limit_kmh = min([limit_kmh, *(row.speed_kmh for row in self._in_force)])
            applies = not sample.test_stand and sample.switch == "saut" and self._key_on
            self._judged |= applies and sample.true_speed_kmh != 0
            over = applies and abs(sample.true_speed_kmh) > limit_kmh + OVER_KMH
            if over:
                over = sample.epk_powered and not (sample.service_brake or sample.emergency_brake)
            if self._unchecked.too_long(over, sample.t_s):
                speeds = f"{abs(sample.true_speed_kmh):.0f} km/h against a limit of {limit_kmh}"
                self.fail(sample.t_s, f"{speeds}, at {position_m:.0f} m, with no braking")

    def conclude(self) -> tuple[str, str]:
        if not self._judged:
            return NOT_APPLICABLE, "the train never ran freely with the switch at САУТ"
        return PASS, f"never more than {OVER_KMH} km/h over a limit without braking"
