"""The train does not run over a limit with nothing intervening."""

from math import inf
from typing import Final

from bus.memory.database import LimitRow
from orchestrator.recording.batch import Event
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import MANUAL, SUPERVISING, rule
from orchestrator.scenario.model import Scenario

OVERSPEED: Final = rule(
    "safety.overspeed",
    MANUAL,
    "1.2.4.1",
    None,
    "The train never runs 7 km/h over its maximum or a track limit for 2 s without being braked.",
    profiles=SUPERVISING,
    check="overspeed",
)
OVER_KMH: Final = 7
"""By Vp + 6 + 1 even the last resort has acted."""
FOR_S: Final = 2
SINGLE_KMH: Final = 100
PRESS_S: Final = 0.5
"""ОС reaches BS-SN within this time, and ends a limit that has begun by then."""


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


class Overspeed(Monitor):
    """Track limits count once a coded generator has placed the train on the line, and until ОС.

    A driver who switches the system off and on has to pass another.
    """

    profiles = SUPERVISING

    def start(self) -> None:
        self._greatest_kmh = greatest_kmh(self.scene.scenario)
        self._position_m = self._pressed_s = -inf
        self._placed_m = self._next_coded_m()
        self._passenger = self.scene.locomotive.hauls_passengers
        self._ahead = self._limits_ahead()
        self._in_force: list[LimitRow] = []
        self._margin_kmh, self._worst_kmh = inf, 0.0

    def _next_coded_m(self) -> float:
        coded = (s for s in self.scene.track.spans if s.plan.generator not in ("none", "saut_u"))
        return next((span.start_m for span in coded if span.start_m >= self._position_m), inf)

    def _limits_ahead(self) -> list[LimitRow]:
        rows = reversed(self.scene.track.limits_in_force(self._passenger))
        return [row for row in rows if row.from_m > self._position_m]

    def on_event(self, event: Event) -> None:
        if event["kind"] == "train_data" or "mode" in event:
            single = event.get("single") or event.get("mode") == "single"
            self._follow_mode(single)
        if event["kind"] != "step":
            return
        if "os" in event.get("press", ()):
            self._pressed_s = event["t_s"]
        if event["action"] == "power":
            self._placed_m, self._in_force = self._next_coded_m(), []
        if "signal" in event:
            self._ahead = self._limits_ahead()

    def _follow_mode(self, single: bool) -> None:
        """Under the mixed algorithm, single mode brings the limits of passenger trains."""
        if self.scene.locomotive.algorithm == "mixed" and single != self._passenger:
            self._passenger, self._in_force = single, []
            self._ahead = self._limits_ahead()

    def _limit_kmh(self, position_m: float) -> int:
        self._position_m = position_m
        while self._ahead and self._ahead[-1].from_m <= position_m:
            row = self._ahead.pop()
            if row.from_m > self._placed_m:
                self._in_force.append(row)
            else:
                limit = f"the limit of {row.speed_kmh} km/h at {row.from_m:g} m"
                self.not_judged(OVERSPEED, f"SAUT could not know {limit} without a coded generator")
        if self.scene.t_s - self._pressed_s <= PRESS_S:
            self._in_force = [row for row in self._in_force if row.temporary]
        if not self._in_force:
            return self._greatest_kmh
        self._in_force = [row for row in self._in_force if row.to_m > position_m]
        here = (row.speed_kmh for row in self._in_force if row.from_m <= position_m)
        return min([self._greatest_kmh, *here])

    def on_cycle(self) -> None:
        sample = self.scene.sample
        speed_kmh, limit_kmh = abs(sample.true_speed_kmh), self._limit_kmh(sample.position_m)
        due = speed_kmh and not sample.test_stand and sample.switch == "saut" and self.scene.epk_key
        if due and limit_kmh - speed_kmh < self._margin_kmh:
            self._margin_kmh = limit_kmh - speed_kmh
        ok = speed_kmh <= limit_kmh + OVER_KMH
        ok = ok or sample.service_brake or sample.emergency_brake or not sample.epk_powered
        if self.overdue(OVERSPEED, due, ok, FOR_S):
            seen = f"{speed_kmh:.0f} km/h at {sample.position_m:.0f} m with no braking"
            self.broken(OVERSPEED, f"at most {limit_kmh} km/h", seen)
        if speed_kmh > limit_kmh and OVERSPEED in self.scene.ledger.breaches:
            self._worst_kmh = max(self._worst_kmh, speed_kmh)

    def finish(self) -> None:
        figures = self.scene.ledger.figures
        figures["overspeed.speed_kmh"] = round(self._worst_kmh, 1)
        if self._margin_kmh < inf:
            figures["margin_kmh"] = round(self._margin_kmh, 1)
