"""Whether the trip lies within what SAUT promises. It is decided from physics alone."""

from math import floor
from typing import Final

from orchestrator.rules.manual.braking import Bound, Brakes, least_coefficient, runs_away, speed_kmh
from orchestrator.rules.manual.knowledge.heard import Heard
from orchestrator.rules.manual.knowledge.train import Train
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import SAUT

TOO_LATE: Final = "the restriction became known too late for service braking"
RUNS_AWAY: Final = "on this descent the train gains speed faster than its brakes can come on"
WEAK_BRAKES: Final = "the brakes were weaker than SAUT assumes"


class Promise(Monitor):
    profiles = SAUT

    def start(self) -> None:
        self._air_s = self.scene.scenario.preparation_s
        self._coefficient = least_coefficient(self.scene.scenario.train)
        self.look = False
        self.excuse: str | None = "the system had not started"
        """Why SAUT cannot now be held to its promise."""
        self.excused_s = 0.0
        self.heard: Heard | None = None
        self.train: Train | None = None

    def on_cycle(self) -> None:
        self.heard = heard = self.of("bs_sn", Heard)
        self.look = heard is None or heard.look
        if self.look or (not self.excuse and "promise" in self.scene.unknowns.now):
            self.train = self.of("bs_sn", Train)
            self.excuse = self._excuse()
            if self.excuse:
                self.excused_s = self.scene.t_s

    def _excuse(self) -> str | None:
        scene, heard, train = self.scene, self.heard, self.train
        if unknown := scene.unknowns.now.get("promise"):
            return unknown.reason
        if scene.sample.test_stand or scene.stand_code:
            return "the test stand was in use"
        if not (heard and train and heard.acting and scene.epk_key):
            return "SAUT was not in circuit"
        if self._coefficient < train.first_coefficient:
            return WEAK_BRAKES
        if not heard.inputs.ept and self._air_s > train.preparation_s:
            return "the brakes were slower than SAUT assumes"
        return None

    def descent(self, to_m: float) -> float:
        """The steepest gradient from the train to a place, or 0 if there is no descent."""
        track = self.scene.track
        span, lowest = track.span_at(self.scene.sample.position_m), 0.0
        while span and span.start_m <= to_m:
            lowest, span = min(lowest, span.plan.gradient_permille), track.after(span)
        return lowest

    def within_reach(self, at_m: float, kmh: float) -> bool:
        """Ordinary service braking, begun now, would bring the train to `kmh` by that place."""
        sample, train = self.scene.sample, self.train
        if train is None:
            return False
        brakes = Brakes(train.first_coefficient, train.preparation_s)
        room_m, descent = at_m - sample.position_m, floor(self.descent(at_m))
        return room_m > 0 and sample.true_speed_kmh <= speed_kmh(
            Bound.FAIR, brakes, descent, room_m, kmh
        )

    def runs_away(self) -> bool:
        sample, train = self.scene.sample, self.train
        if train is None:
            return False
        descent = self.scene.track.steepest_behind(sample.position_m, sample.true_speed_kmh < 0)
        brakes = Brakes(train.first_coefficient, train.preparation_s)
        return runs_away(brakes, descent, abs(sample.true_speed_kmh))
