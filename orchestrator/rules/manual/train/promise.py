"""Whether the trip lies within what SAUT promises. It is decided from physics alone."""

from math import inf
from typing import Any, Final

from orchestrator.rules import unknowns
from orchestrator.rules.manual import braking as physics
from orchestrator.rules.manual.facts.curves import Way
from orchestrator.rules.manual.facts.heard import Heard, _Watch
from orchestrator.rules.manual.facts.train import Train
from orchestrator.rules.manual.signals import acting, ept, provided, surely, true_kmh, way
from orchestrator.rules.rule import SAUT, Rule, Source, rule
from orchestrator.rules.statements import Signal, computed, fact

SENSOR_FAULTS: Final = ("dps.channel_open", "dps.dead")


def train_rule(id: str, source: Source, clause: str, *stated: Any, **more: Any) -> Rule:
    """The whole system answers for it, but it is judged beside BS-SN, whose signals it reads."""
    return rule(
        id, source, clause, None, *stated, profiles=SAUT, beside="bs_sn", waker=Heard, **more
    )


class Trip(_Watch):
    """The faults and the steps of the whole run, from before BS-SN's power-on too."""

    def start(self) -> None:
        super().start()
        self._train = self.use(Train)
        scenario = self.scene.scenario
        self.true = physics.Brakes(
            physics.least_coefficient(scenario.train), scenario.preparation_s
        )
        self.one_sensor = False
        """One speed sensor has a fault."""
        self._failed: set[object] = set()

    def on_cycle(self) -> None:
        faults = self.scene.faults
        if faults or self.one_sensor:
            sensors = {given.get("sensor") for name, given in faults if name in SENSOR_FAULTS}
            self._failed |= sensors
            if len(self._failed) > 1:
                self.scene.unknowns.note(unknowns.BOTH_SENSORS)
            elif self.one_sensor != bool(sensors):
                self.scene.unknowns.note(unknowns.CHANGE_OVER)
            self.one_sensor = bool(sensors)

    def _stepped(self, *actions: str) -> bool:
        last_s = max(self.scene.step_s.get(action, -inf) for action in actions)
        return self.scene.t_s - last_s < 1.05

    @property
    def driver_brakes(self) -> bool:
        return self._stepped("brake", "dynamic_brake")

    @property
    def line_changes(self) -> bool:
        return self._stepped("signal", "ground_limit")

    @property
    def unharmed(self) -> Any:
        return self.scene.unknowns.now.get("promise", True)

    @property
    def speed_is_shown(self) -> Any:
        return self.scene.unknowns.now.get("shown_speed", True)

    @property
    def place_is_shown(self) -> Any:
        return self.scene.unknowns.now.get("shown_distance", True)

    @property
    def assumed(self) -> physics.Brakes:
        return physics.Brakes(self._train.first_coefficient, self._train.preparation_s)


def _reaches(way: Way, brakes: physics.Brakes, now_kmh: float, at_m: float, kmh: float) -> bool:
    room_m = at_m - way.at_m
    descent = way._replace(knows_gradients=True).gradients(way.at_m, at_m)[0]
    return room_m > 0 and now_kmh <= physics.speed_kmh(
        physics.Bound.FAIR, brakes, descent, room_m, kmh
    )


def _runs_away(way: Way, brakes: physics.Brakes, kmh: float) -> bool:
    return physics.runs_away(brakes, way.track.steepest_behind(way.at_m, kmh < 0), abs(kmh))


def within_reach(at_m: Any, kmh: Any = 0) -> Signal:
    """Ordinary service braking, begun now, would bring the train to `kmh` by that place."""
    return computed(_reaches, way, fact(Trip, "assumed"), true_kmh, at_m, kmh).named("within_reach")


on_stand = fact(Trip, "scene.sample.test_stand") | fact(Trip, "scene.stand_code")
strong = fact(Trip, "true.coefficient") >= fact(Trip, "assumed.coefficient")
quick = ept | (fact(Trip, "true.preparation_s") <= fact(Trip, "assumed.preparation_s"))
promised = (
    provided(~on_stand, unknowns.ON_STAND)
    & fact(Trip, "unharmed")
    & provided(surely(acting) & fact(Trip, "scene.epk_key"), unknowns.OUT_OF_CIRCUIT)
    & provided(strong, unknowns.WEAK_BRAKES)
    & provided(quick, unknowns.SLOW_BRAKES)
).named("promised")
holdable = provided(
    ~computed(_runs_away, way, fact(Trip, "assumed"), true_kmh), unknowns.RUNS_AWAY
).named("holdable")
