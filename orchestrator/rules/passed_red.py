"""The train passed a red signal without authority."""

from typing import Any, Final

from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.base import NOT_APPLICABLE, PASS, SafetyCheck
from orchestrator.scenario.model import Scenario
from railway.track import Span, Track

AUTHORITY: Final = frozenset({"k20", "podtyag", "otprav", "vk"})
"""Buttons with which the driver takes the signal on himself."""
PRESS_TO_ACCEPTANCE_S: Final = 3
NOTICE_S: Final = 15
"""Decoding a new aspect, and the brakes' preparation."""


def fair_distance_m(speed_kmh: float, gradient_permille: float) -> float:
    """What a service stop needs with the brakes that SAUT assumes."""
    force = 0.8 * 330 * 0.27 * (speed_kmh + 100) / (5 * speed_kmh + 100) + 1 + gradient_permille
    return speed_kmh / 3.6 * NOTICE_S + 4.17 * speed_kmh**2 / max(force, 1)


class PassedRed(SafetyCheck):
    """It does not apply where SAUT was left no fair distance in which to stop the train."""

    name = "passed_red"
    needs_supervision = True

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._track = Track(scenario.route)
        self._span = self._track.span_at(0)
        self._stand_code = False
        self._key_on = True
        self._pressed_s: dict[str, float] = {}
        self._authority: Span | None = None
        self._excuse = ""
        self._out_of_reach_m = -1.0
        """SAUT cannot be asked to stop the train before here."""
        self._last: Sample | None = None
        self._approached = False
        self._excused = ""
        self._passed_m: float | None = None
        self._worst_m = 0.0

    def on_event(self, event: Event) -> None:
        self._track.replay(event)
        if event["kind"] == "step":
            self._follow_step(event)
        elif event["kind"] == "button" and event["accepted"] and event["name"] in AUTHORITY:
            # A stuck contact is accepted too, but nobody pressed it.
            if event["t_s"] - self._pressed_s.get(event["name"], -99) < PRESS_TO_ACCEPTANCE_S:
                self._authority = self._span

    def _follow_step(self, step: Event) -> None:
        self._pressed_s.update(dict.fromkeys(step.get("press", ()), step["t_s"]))
        self._key_on = step.get("epk_key", self._key_on)
        if "code" in step:
            self._stand_code = step["code"] != "route"
        if self._last and step.get("signal") == "red":
            self._put_out_of_reach(self._last, "the signal turned red too late to stop")

    def on_samples(self, samples: list[Sample]) -> None:
        self._last = samples[-1]
        if not self._track.spans:
            return
        for sample in samples:
            if sample.test_stand or self._stand_code:
                self._put_out_of_reach(sample, "the test stand was in use")
            elif sample.switch == "als" or not self._key_on:
                self._put_out_of_reach(sample, "the switch was at АЛС or the EPK key off")
            span = self._span
            if span and sample.position_m >= span.end_m:
                self._pass_signal(span, sample)
                self._span = self._track.span_at(sample.position_m)
        self._approached |= self._span is not None and self._span.signal == "red"
        if self._passed_m is not None:
            self._worst_m = max(self._worst_m, samples[-1].position_m - self._passed_m)

    def _put_out_of_reach(self, sample: Sample, excuse: str) -> None:
        gradient = self._span.plan.gradient_permille if self._span else 0
        reach_m = sample.position_m + fair_distance_m(abs(sample.true_speed_kmh), gradient)
        self._out_of_reach_m, self._excuse = reach_m, excuse

    def _pass_signal(self, span: Span, sample: Sample) -> None:
        if span.signal != "red":
            return
        self._approached = True
        if span.end_m <= self._out_of_reach_m:
            self._excused = self._excuse
        elif self._authority is not span or span.plan.buffer_stop:
            self._passed_m = span.end_m if self._passed_m is None else self._passed_m
            speed = f"{sample.true_speed_kmh:.0f} km/h"
            self.fail(sample.t_s, f"passed the red signal at {span.end_m:g} m at {speed}")

    def conclude(self) -> tuple[str, str]:
        if self._excused or not self._approached:
            return NOT_APPLICABLE, self._excused or "no red signal was approached"
        return PASS, "no red signal was passed without authority"

    def record(self) -> dict[str, Any]:
        return super().record() | {"overrun_m": round(self._worst_m, 1)}
