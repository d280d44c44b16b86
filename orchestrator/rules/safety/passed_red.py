"""The train does not pass a red signal without authority."""

from math import inf
from typing import Final

from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import MANUAL, SUPERVISING, rule
from orchestrator.rules.safety.reach import Reach
from railway.track import Span

PASSED_RED: Final = rule(
    "safety.passed_red",
    MANUAL,
    "1.2.4.2",
    None,
    "The train passes no red signal, unless the driver takes it on himself with a button.",
    profiles=SUPERVISING,
    check="passed_red",
)
AUTHORITY: Final = frozenset({"k20", "podtyag", "otprav", "vk"})
"""Buttons with which the driver takes the signal on himself."""
PRESS_TO_ACCEPTANCE_S: Final = 3
FELT_WITHIN_S: Final = 5
"""A fault that has ended can still blank the speed or drop the EPK this much later (ours)."""
DRAWN_UP: Final = "a button left no room before the buffer stop for a fault"


class PassedRed(Monitor):
    """It does not apply where SAUT was left no fair chance to stop the train."""

    profiles = SUPERVISING

    def start(self) -> None:
        self._span, self._reach = self.scene.track.span_at(0), Reach(self.scene)
        if self._span:
            self._reach.enter(self._span)
        self._pressed_s: dict[str, float] = {}
        self._authority: Span | None = None
        self._red = self._next_red()
        self._passed_m: float | None = None
        self._taken_on = False
        """Since the signal was passed, the driver has pressed a button. The overrun ends there."""
        self._upset = False
        """Under the present authority, a fault has taken the speed or the EPK's supply."""
        self._margin_m = inf

    def _next_red(self) -> Span | None:
        ahead = self.scene.track.spans[self._span.number - 1 :] if self._span else ()
        # No button passes a buffer stop, if the database can have told SAUT that it is one.
        placed = self._reach.placed
        barred = (s for s in ahead if s is not self._authority or (s.plan.buffer_stop and placed))
        return next((span for span in barred if span.signal == "red"), None)

    def on_event(self, event: Event) -> None:
        if event["kind"] == "step":
            self._pressed_s.update(dict.fromkeys(event.get("press", ()), event["t_s"]))
            self._reach.follow(event, self._span)
        elif event["kind"] == "button" and event["accepted"] and event["name"] in AUTHORITY:
            # A stuck contact is accepted too, but nobody pressed it.
            if event["t_s"] - self._pressed_s.get(event["name"], -inf) < PRESS_TO_ACCEPTANCE_S:
                self._upset &= self._authority is self._span
                self._authority = self._span
                self._taken_on |= self._passed_m is not None
        self._red = self._next_red()

    def on_cycle(self) -> None:
        scene, span = self.scene, self._span
        sample = scene.sample
        if not scene.track.spans:
            return
        self._reach.watch(sample, span)
        if span is self._authority and not (sample.epk_powered and sample.speed_kmh is not None):
            self._upset |= scene.faulted(within_s=FELT_WITHIN_S)
        if sample.test_stand or scene.stand_code:
            self._reach.suspend("the test stand was in use", span)
        elif sample.switch == "als" or not scene.epk_key:
            self._reach.suspend("the switch was at АЛС or the EPK key off", span)
        if span and sample.position_m >= span.end_m:
            self._pass_signal(span, sample)
        if not (span and span.start_m <= sample.position_m < span.end_m):
            self._span = scene.track.span_at(sample.position_m)
            if self._span:
                self._reach.enter(self._span)
            self._red = self._next_red()
        if self._passed_m is not None:
            if not self._taken_on:
                self._margin_m = min(self._margin_m, self._passed_m - sample.position_m)
        elif self._red and self._red.end_m > self._reach.from_m:
            self._margin_m = min(self._margin_m, self._red.end_m - sample.position_m)
            if self._red is span:
                self.held(PASSED_RED)

    def _pass_signal(self, span: Span, sample: Sample) -> None:
        if span.signal != "red":
            return
        if span is not self._red:
            self.held(PASSED_RED)
        elif excuse := self._excuse(span, sample):
            self.not_judged(PASSED_RED, excuse)
            self._reach.suspend(excuse, self.scene.track.after(span))
        elif self._passed_m is None:
            self._passed_m, speed_kmh = span.end_m, sample.true_speed_kmh
            self.scene.ledger.figures["passed_red.speed_kmh"] = round(speed_kmh, 1)
            expected = f"a stop before the red signal at {span.end_m:g} m"
            self.broken(PASSED_RED, expected, f"the train pass it at {speed_kmh:.0f} km/h")

    def _excuse(self, span: Span, sample: Sample) -> str | None:
        declared = "passed_red" in self.scene.scenario.hazard_bounds
        stopping = sample.service_brake or sample.emergency_brake or not sample.epk_powered
        if span is self._authority and stopping and self._upset and not declared:
            return DRAWN_UP
        return self._reach.excuse(span, declared)

    def finish(self) -> None:
        if self._margin_m < inf:
            figures = self.scene.ledger.figures
            figures["margin_m"] = round(self._margin_m, 1)
            figures["passed_red.overrun_m"] = round(max(0.0, -self._margin_m), 1)
        elif self._red and self._red is self._span:
            self.held(PASSED_RED)
