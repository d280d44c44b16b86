"""Whether SAUT could have stopped the train before a signal. It is decided from physics alone."""

from math import floor, inf
from typing import Final

from bus.rs485 import ports
from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.manual.knowledge.braking import Bound, Brakes, force, stopping_m
from orchestrator.rules.manual.knowledge.train import COEFFICIENT, SINGLE_COEFFICIENT, WHISTLE_S
from orchestrator.rules.manual.speed.thresholds import BRAKE_AT_KMH
from orchestrator.rules.manual.train.promise import WEAK_BRAKES, least_coefficient
from orchestrator.rules.rule import SAUT
from orchestrator.rules.scene import Scene
from railway.brakes import SERVICE_SHARE, preparation_s
from railway.track import Span

DECODING_S: Final = 8
WHISTLE_GAIN_KMH: Final = 6
"""What a curve for the EPK must allow for."""
PULLED_ON: Final = "the driver kept gaining speed while the EPK whistled"
UNCODED: Final = "no code or station told SAUT of the signal"
TOO_LATE: Final = "the signal turned red too late to stop"
UNFORESEEN: Final = "the line had not told SAUT how near the signal was"
_PLACING: Final = ("saut_cm", "saut_cm_nsp", "saut_c")


class Reach:
    def __init__(self, scene: Scene) -> None:
        self._scene, train, locomotive = scene, scene.scenario.train, scene.locomotive
        passenger = train.kind == "passenger" if train.kind else locomotive.hauls_passengers
        alone = (locomotive.algorithm, locomotive.mode) == ("freight", "single")
        self._mapped = locomotive.profile not in SAUT
        delay_s = preparation_s(train, passenger) + WHISTLE_S * self._mapped
        self._assumed = Brakes(SINGLE_COEFFICIENT if alone else COEFFICIENT, delay_s)
        self._weak = least_coefficient(train) < self._assumed.coefficient
        self.from_m = -inf
        """SAUT cannot be asked to stop the train before here."""
        self._unforeseen_m: dict[int, float] = {}
        """The same for single signals, by their sections, from when SAUT learnt of each."""
        self._why, self._decoded_s = "", -inf
        """Until the aspect has been decoded, the driver may go on gaining speed."""
        self.placed = self._mapped
        """The database has been able to place the train."""
        self._known = 2 * self._mapped
        """How many sections' ends the line has told of: none, this one's, or the next one's too."""

        self._dropped_kmh = inf
        self._pulled_on = False

    def watch(self, sample: Sample, span: Span | None) -> None:
        """Call it in every cycle."""
        if sample.traction and sample.t_s < self._decoded_s:
            self.from_m = max(self.from_m, self._earliest_stop_m(span))
        self._watch_whistle(sample)

    def _watch_whistle(self, sample: Sample) -> None:
        """A system whose only brake is the EPK cannot cut traction while that whistles."""
        if not self._mapped or (sample.epk_powered and not sample.emergency_brake):
            self._dropped_kmh, self._pulled_on = inf, False
        else:
            self._dropped_kmh = min(self._dropped_kmh, sample.true_speed_kmh)
            gained_kmh = sample.true_speed_kmh - self._dropped_kmh
            self._pulled_on |= sample.traction and gained_kmh > WHISTLE_GAIN_KMH

    def follow(self, event: Event, span: Span | None) -> None:
        """A step of the scenario."""
        if event["action"] == "power":
            self.placed, self._known = self._mapped, 2 * self._mapped
        elif event.get("signal") == "red" and event["t_s"]:
            self.suspend(TOO_LATE, span)
            if span and self._known <= min(1, event["section"] - span.number):
                self._unforeseen_m[event["section"]] = self._stop_m(span)

    def enter(self, span: Span) -> None:
        if self.placed:
            return
        foreseen, loop = self._known > 1, span.plan.generator == "saut_u"
        self.placed = span.plan.generator in _PLACING
        self._known = 2 if self.placed or (loop and not span.plan.station) else loop or foreseen
        told = range(foreseen, 3 if self.placed else max(self._known, 1))
        for ahead in told if span.number > 1 else ():
            self._unforeseen_m[span.number + ahead] = self._stop_m(span)

    def suspend(self, why: str, span: Span | None) -> None:
        """SAUT can begin to act only now."""
        self._decoded_s = self._scene.sample.t_s + DECODING_S
        self.from_m, self._why = self._earliest_stop_m(span), why

    def _earliest_stop_m(self, span: Span | None) -> float:
        sample, (coefficient, delay_s) = self._scene.sample, self._assumed
        kmh, gradient = abs(sample.true_speed_kmh), span.plan.gradient_permille if span else 0
        slowing = max(SERVICE_SHARE * force(coefficient, kmh) + 1 + gradient, 1)
        notice_m = kmh / 3.6 * (self._decoded_s - sample.t_s + delay_s)
        return sample.position_m + notice_m + 4.17 * kmh**2 / slowing

    def _stop_m(self, span: Span) -> float:
        """Without data, Vp falls from Vkzh at red-yellow, wherever the signal is (1.2.8)."""
        sample, ahead = self._scene.sample, self._scene.track.spans[span.number - 1 :][:2]
        descent = floor(min(0, *(each.plan.gradient_permille for each in ahead)))
        kmh, bound = abs(sample.true_speed_kmh), Bound.FAIR
        if not self._known:
            kmh, bound = max(kmh, self._scene.locomotive.v_kzh_kmh), Bound.TIMID
        fall_m = stopping_m(bound, self._assumed, descent, kmh)
        return sample.position_m + kmh / 3.6 * DECODING_S + fall_m

    def _permitted_kmh(self) -> float:
        """As the cab shows it, or as BS-SN sends it to a display that is blank."""
        scene, shown_kmh = self._scene, self._scene.sample.permitted_kmh
        if shown_kmh is None and (tap := scene.taps.get("bs_sn")):
            sent = tap.wrote(ports.PM10[scene.cab - 1], ports.ShowSpeeds)
            shown_kmh = sent.permitted_kmh if sent else None
        return shown_kmh or 0

    def excuse(self, span: Span, declared: bool) -> str | None:
        """Why the train could pass this red signal through no failing of SAUT's.

        A scenario that has `declared` the hazard of its own train or line asks to have it judged.
        """
        if span.end_m <= self.from_m:
            return self._why
        sample = self._scene.sample
        braking = sample.service_brake or sample.cylinder_mpa or not sample.epk_powered
        if declared:
            return None
        if not (span.coded or (self._known and (span.plan.station or span.plan.buffer_stop))):
            return UNCODED
        if self._pulled_on:
            return PULLED_ON
        obeying = sample.true_speed_kmh <= self._permitted_kmh() + BRAKE_AT_KMH + 1
        if (braking or obeying) and span.end_m <= self._unforeseen_m.get(span.number, -inf):
            return UNFORESEEN
        return WEAK_BRAKES if braking and self._weak else None
