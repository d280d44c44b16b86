"""What the driver is shown, against the truth (1.2.2, 1.2.16, 1.2.19)."""

from collections import deque
from math import inf
from typing import Final

from bus.signals import Aspect
from orchestrator.recording.batch import Event
from orchestrator.rules.manual.knowledge.allowances import Allowances
from orchestrator.rules.manual.knowledge.braking import force
from orchestrator.rules.manual.knowledge.heard import REACTION_S, Heard
from orchestrator.rules.manual.knowledge.place import CODED_SLACK_M, Place
from orchestrator.rules.manual.train.promise import Promise
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import MANUAL, SAUT, Rule, rule

SPEED: Final = rule(
    "measure.speed",
    MANUAL,
    "1.2.2",
    None,
    "The speed shown is within 1 km/h of a true speed of the last second.",
    profiles=SAUT,
)
ONE_SENSOR: Final = rule(
    "measure.on_one_sensor",
    MANUAL,
    "1.2.19",
    None,
    "With one speed sensor failed, the speed is still right and SAUT stays in service.",
    profiles=SAUT,
)
DISTANCE: Final = rule(
    "measure.distance",
    MANUAL,
    "1.2.2",
    None,
    "Past a SAUT-CM generator, S is within 2 m of the true distance to the target point.",
    profiles=SAUT,
)
COEFFICIENT: Final = rule(
    "measure.coefficient",
    MANUAL,
    "1.2.16",
    None,
    "After a long, even braking the brake coefficient is within a fifth of the true one, and it is"
    " never measured higher than that.",
    profiles=SAUT,
)
SPEED_KMH: Final = 1
CRAWL_KMH: Final = 3
"""Below this, pulses are so far apart that a measurement may be 1.64 s old."""
SWITCH_OVER_S: Final = 5
SENSOR_FAULTS: Final = ("dps.channel_open", "dps.dead")
COEFFICIENT_SHARE: Final = 0.2
EVEN_BRAKING: Final = 20, 20
"""It lasts so many seconds at one cylinder pressure, and takes off so many km/h."""


class Measuring(Monitor):
    profiles = SAUT

    def start(self) -> None:
        self._promise = self.use(Promise)
        self._speeds: deque[float] = deque(maxlen=22)
        self._sensors: set[object] = set()
        """Those that have had a fault."""
        self._spoilt = False
        self._faulted_s = self._stand_s = self._owed_s = self._braking_s = self._released_s = -inf
        self._even: tuple[float, float, float] = 0.0, 0.0, 0.0
        """Since when the cylinders have stood at a pressure, that pressure, and the speed then."""
        self._braked_kmh = 0.0
        self._climbed_s = -inf
        """When it last braked on a climb that SAUT did not know of."""

    def on_event(self, event: Event) -> None:
        if event["kind"] == "fault":
            self._faulted_s = event["t_s"]
        elif event["kind"] == "brake_coefficient" and self._is_clean():
            most = self._true_coefficient() * (1 + COEFFICIENT_SHARE)
            self.require(COEFFICIENT, event["value"] <= most, f"at most {most:.2f}", event["value"])

    def on_cycle(self) -> None:
        scene, heard = self.scene, self._promise.heard
        self._speeds.append(abs(scene.sample.true_speed_kmh))
        if not (heard and heard.look):
            return
        if scene.sample.test_stand and scene.sample.cylinder_mpa:
            self._stand_s = scene.t_s
        if not heard.ready:
            self._since_s.clear()
        elif not scene.ever_faulted:
            self._judge_speed(heard, SPEED)
            self._judge_distance(heard)
            self._judge_coefficient(heard)
        elif self._one_sensor_failed():
            self._judge_speed(heard, ONE_SENSOR)

    def _one_sensor_failed(self) -> bool:
        faults = self.scene.faults
        sensors = {w.get("sensor") if name in SENSOR_FAULTS else None for name, w in faults}
        self._spoilt |= None in sensors
        self._sensors |= sensors
        lasted = self.scene.t_s - self._faulted_s > SWITCH_OVER_S
        return bool(faults) and len(self._sensors) == 1 and not self._spoilt and lasted

    def _judge_speed(self, heard: Heard, rule: Rule) -> None:
        shown_kmh, speeds = self.scene.sample.speed_kmh, list(self._speeds)
        lately = speeds if min(speeds) < CRAWL_KMH else speeds[-13:]
        ok = shown_kmh is not None and (
            min(lately) - SPEED_KMH <= shown_kmh <= max(lately) + SPEED_KMH
        )
        if rule is ONE_SENSOR:
            ok = ok and "01-13" not in heard.failures
        if self.overdue(rule, speeds[-1] > CRAWL_KMH or rule is SPEED, ok, 0.9):
            self.broken(rule, f"{speeds[-1]:.1f} km/h", shown_kmh)

    def _judge_distance(self, heard: Heard) -> None:
        sample, place = self.scene.sample, self.of("bs_sn", Place)
        span, allowances = self.scene.track.span_at(sample.position_m), self.of("bs_sn", Allowances)
        if not (span and place and place.sure and allowances and heard.acting) or place.past_red:
            return
        coded = span.plan.generator.startswith("saut_cm") and heard.aspect != Aspect.WHITE
        true_m = span.target_m - sample.position_m
        due = coded and not allowances.now and 0 <= true_m <= 9999 and not heard.failures
        slack_m = CODED_SLACK_M + max(self._speeds) / 3.6 * (REACTION_S + 0.2)
        if self.overdue(DISTANCE, due, abs((sample.distance_m or 0) - true_m) <= slack_m, 0.9):
            self.broken(DISTANCE, f"{true_m:.0f} m", sample.distance_m)

    def _is_clean(self) -> bool:
        spoilt_s = max(self._stand_s, self._climbed_s)
        return not self.scene.ever_faulted and self.scene.t_s - spoilt_s > 120

    def _true_coefficient(self) -> float:
        """As cast iron, at the highest speed of the braking."""
        train, kmh = self.scene.scenario.train, self._braked_kmh
        if train.shoes == "cast_iron":
            return train.brake_coefficient
        return train.brake_coefficient * 360 * (kmh + 150) / (2 * kmh + 150) / force(1, kmh)

    def _judge_coefficient(self, heard: Heard) -> None:
        scene, sample, train = self.scene, self.scene.sample, self._promise.train
        kmh, (since_s, mpa, from_kmh) = abs(sample.true_speed_kmh), self._even
        if sample.cylinder_mpa:
            self._braked_kmh = max(self._braked_kmh, kmh)
        plain = not (sample.traction or heard.inputs.dynamic_brake or sample.emergency_brake)
        span = scene.track.span_at(sample.position_m)
        if sample.cylinder_mpa and kmh and span and span.plan.gradient_permille > 0:
            if not ((place := self.of("bs_sn", Place)) and place.sure):
                self._climbed_s = scene.t_s
        level = not (span and span.plan.gradient_permille) and not sample.test_stand
        if abs(sample.cylinder_mpa - mpa) > 0.02 or mpa < 0.1 or not (plain and level and kmh):
            self._even = scene.t_s, sample.cylinder_mpa, kmh
        elif scene.t_s - since_s > EVEN_BRAKING[0] and from_kmh - kmh > EVEN_BRAKING[1]:
            self._owed_s = scene.t_s
        over = not (kmh and sample.cylinder_mpa)
        if not over:
            self._braking_s = scene.t_s
        if not sample.cylinder_mpa and self._owed_s == -inf:
            self._released_s = scene.t_s
        if train is None or train.changed_s > self._released_s or not (plain or over):
            self._owed_s = -inf
        elif self._owed_s > -inf and scene.t_s - self._braking_s > 5:
            self._owed_s, true = -inf, scene.scenario.train.brake_coefficient
            if self._is_clean() and 0.15 <= true <= 1:
                least = true * (1 - COEFFICIENT_SHARE)
                ok = (
                    least <= train.coefficient <= self._true_coefficient() * (1 + COEFFICIENT_SHARE)
                )
                self.require(COEFFICIENT, ok, f"about {true}", train.coefficient)
