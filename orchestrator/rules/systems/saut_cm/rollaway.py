"""SAUT-CM/485 waits a second, and then 3 m, before it brakes a train that moved off by itself."""

from math import inf
from typing import Final

from orchestrator.rules.manual.driver.rollaway import Rollaway
from orchestrator.rules.manual.knowledge.heard import REACTION_S
from orchestrator.rules.systems.saut_cm.grant import MOVING_KMH, _SautCm, slide_rule

BRAKES: Final = slide_rule(
    "rollaway",
    "rollaway",
    "A train that moves off without traction is braked after 1 s and 3 m, unless РБ is pressed.",
)
HOLDS: Final = slide_rule(
    "rollaway_holds", "rollaway", "The braking after a rollaway holds until ОС at a standstill."
)
DELAY_S: Final = 1
ROLL_M: Final = 3
SLACK_M: Final = 0.5
BELOW_VP_KMH: Final = 3
"""This far under Vp, speed gives no cause to brake."""


class DelayedRollaway(_SautCm):
    def start(self) -> None:
        super().start()
        self._rollaway = self.use(Rollaway)
        self._off_s: float | None = None
        self._soonest_m = self._latest_m = inf
        self._holding = self._unbraked = self._asking = False

    def on_cycle(self) -> None:
        heard, run_m, t_s = self.heard, self.odometer.run_m, self.heard.t_s
        if self._rollaway.off_s == t_s and self._rollaway.coasting and self._off_s is None:
            self._off_s, self._soonest_m, self._latest_m = t_s, inf, inf
            # After a start that is still unanswered, the 3 m may count from that one.
            self._unbraked = not (heard.braking or self._asking)
        self._asking = heard.attention
        if self._off_s is None:
            return
        cancelled = "os" in heard.pressed and heard.speed_kmh < MOVING_KMH
        unable = not heard.acting or heard.service_brake_lost or heard.stopping_failure
        if cancelled or unable or (heard.handle_s == t_s and not self._holding):
            self._off_s, self._holding = None, False
            return
        if self._holding:
            self.require(HOLDS, heard.braking, "the braking held until ОС", "a release")
            return
        if t_s - self._off_s >= DELAY_S - REACTION_S:
            self._soonest_m = min(self._soonest_m, run_m + ROLL_M - SLACK_M)
        if t_s - self._off_s >= DELAY_S + REACTION_S:
            self._latest_m = min(self._latest_m, run_m + ROLL_M + SLACK_M)
        self._unbraked &= heard.speed_kmh < (heard.permitted_kmh or 0) - BELOW_VP_KMH
        if heard.braking and self._unbraked and run_m < self._soonest_m:
            self.broken(BRAKES, "no braking before 1 s and 3 m", "service braking")
        if self.overdue(BRAKES, run_m > self._latest_m, heard.braking, REACTION_S):
            self.broken(BRAKES, "service braking after 1 s and 3 m", "none")
        self._holding = run_m > self._latest_m and heard.braking
