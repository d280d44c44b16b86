"""What lay outside SAUT's promise at the moment of a harm. None of it hides the harm.

Most circumstances end in a handover: the switch goes back to САУТ, a signal closes, the test stand
lets go. From there SAUT is given the time to notice, and the room of a service stop at a timid
rate. Beyond that room the circumstance explains nothing. All figures are ours.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, inf
from typing import Final

from bus.memory.database import LimitRow
from bus.text import tr
from orchestrator.harm import suspects
from orchestrator.harm.harm import OVER_KMH, OVERSPEED, PASSED_RED
from orchestrator.harm.situation import GENERATOR_M, Situation
from orchestrator.harm.suspects import Suspect
from orchestrator.recording.batch import Event
from orchestrator.rules.manual.braking import Brakes, Fall, holds_on, least_coefficient, runs_away
from orchestrator.rules.manual.figures import COEFFICIENT, SINGLE_COEFFICIENT, WHISTLE_S
from railway.brakes import usual_preparation_s
from railway.track import Span

NOTICE_S: Final = 2
DECODING_S: Final = 8
WHISTLE_GAIN_KMH: Final = 6
"""What a curve for the EPK alone must allow for."""

ON_STAND: Final = tr("the test stand imposed the speed")
BUTTON_ENDED: Final = tr("a button's authority ended too near the signal for a service stop")
LOWER_MAXIMUM: Final = tr("the driver changed to a mode with lower limits at speed")
NO_RADIO: Final = tr("this system has no radio link to the ground")
NEVER_PROMISED: Final = tr("this system does not supervise the train")
_BOUND_ALONE: Final = {
    ON_STAND: (PASSED_RED, OVERSPEED),
    BUTTON_ENDED: (PASSED_RED,),
    LOWER_MAXIMUM: (OVERSPEED,),
}
"""A replay without these would be another trip, so the train must keep under the curve itself."""


@dataclass(slots=True)
class _Handover:
    noticed_s: float
    fall: Fall
    descent: int = 0


class Circumstances:
    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._handovers: dict[Suspect | str, _Handover] = {}
        self._span: Span | None = None
        self._os_m = -inf
        self._carrier_hz = situation.track.carrier_hz
        self._stand_sources = False
        self._dropped_kmh, self._pulled_kmh = inf, 0.0

    def hand_over(self, after: Suspect | str, notice_s: float = NOTICE_S) -> None:
        situation = self._situation
        notice_s += 0 if situation.profile.service_brake else WHISTLE_S
        self._handovers.pop(after, None)
        self._handovers[after] = _Handover(situation.sample.t_s + notice_s, Fall(0, 0))

    def follow(self, event: Event) -> None:
        """A step that has been taken in this cycle."""
        action, situation = event["action"], self._situation
        if action == "signal" and event["t_s"]:
            span = situation.track.spans[event["section"] - 1]
            turnout_m = 0 if span.signal == "red" else inf
            if situation.sample.position_m < span.end_m + turnout_m:
                self.hand_over(suspects.late_signal(span.number, event[action]), DECODING_S)
        elif action == "ground_limit":
            self.hand_over(suspects.late_radio_limit(event[action]))
        elif action in ("mode", "train_data", "keys") and not situation.single:
            self.hand_over(LOWER_MAXIMUM)
        self._carrier_hz = event.get("carrier_hz", self._carrier_hz)
        self._stand_sources |= action == "stand"

    def press_os(self) -> None:
        self._os_m = self._situation.sample.position_m

    def advance(self) -> None:
        situation = self._situation
        sample, span = situation.sample, situation.span
        if sample.test_stand:
            self.hand_over(ON_STAND)
        if sample.switch == "als":
            self.hand_over(suspects.AT_ALS)
        if not situation.epk_key:
            self.hand_over(suspects.KEY_OFF)
        if situation.stand_code:
            self.hand_over(suspects.STAND_CODE, DECODING_S)
        if self._carrier_hz != situation.track.carrier_hz:
            self.hand_over(suspects.WRONG_CARRIER, DECODING_S)
        if span is not self._span:
            if span and self._span and not situation.placed_before(span.start_m):
                self.hand_over(suspects.NO_LINE_DATA, DECODING_S)
            self._span = span
        if self._handovers:
            self._follow_handovers()
        if not situation.profile.service_brake:
            self._follow_whistle()

    def _follow_handovers(self) -> None:
        situation = self._situation
        sample, span = situation.sample, situation.span
        kmh, gradient = abs(sample.true_speed_kmh), span.plan.gradient_permille if span else 0
        descent = floor(-gradient if sample.true_speed_kmh < 0 else gradient)
        for after, handover in list(self._handovers.items()):
            if sample.t_s <= handover.noticed_s:
                # With no section data, Vp falls from Vkzh however slow the train is (1.2.8).
                blind = after is suspects.NO_LINE_DATA
                from_kmh = max(kmh, situation.locomotive.v_kzh_kmh * blind) + OVER_KMH
                handover.fall = Fall(from_kmh, situation.run_m)
                handover.descent = min(0, descent)
                continue
            handover.descent = min(handover.descent, descent)
            if not (kmh and self._curve_kmh(handover, self._true)):
                del self._handovers[after]

    def _follow_whistle(self) -> None:
        sample = self._situation.sample
        if sample.epk_powered and not sample.emergency_brake:
            self._dropped_kmh, self._pulled_kmh = inf, 0.0
            return
        self._dropped_kmh = min(self._dropped_kmh, abs(sample.true_speed_kmh))
        if sample.traction:
            self._pulled_kmh = abs(sample.true_speed_kmh) - self._dropped_kmh

    @property
    def assumed(self) -> Brakes:
        """The brakes that SAUT counts on, by its mode and the data typed in (1.2.22)."""
        situation = self._situation
        light = situation.single and not situation.passenger
        preparation_s = usual_preparation_s(situation.typed_axles, situation.passenger)
        return Brakes(SINGLE_COEFFICIENT if light else COEFFICIENT, preparation_s)

    @property
    def _true(self) -> Brakes:
        """As far as they fall short of those assumed."""
        scenario, assumed = self._situation.scenario, self.assumed
        return Brakes(
            min(assumed.coefficient, least_coefficient(scenario.train)),
            max(assumed.preparation_s, scenario.preparation_s),
        )

    def _curve_kmh(self, handover: _Handover, brakes: Brakes) -> float:
        return handover.fall.highest(self._situation.run_m, brakes, handover.descent)

    def excuse(self, kind: str, limit: LimitRow | None = None) -> str | None:
        """A cause that needs no replay."""
        situation = self._situation
        sample = situation.sample
        if not situation.profile.supervises:
            return NEVER_PROMISED
        if limit in situation.radio_limits.values() and "mpd_n" not in situation.profile.kinds:
            return NO_RADIO
        braking = sample.service_brake or sample.emergency_brake or not sample.epk_powered
        for after, kinds in _BOUND_ALONE.items():
            if kind in kinds and (handover := self._handovers.get(after)):
                acting = braking or kind == PASSED_RED or sample.t_s <= handover.noticed_s
                if acting and abs(sample.true_speed_kmh) <= self._curve_kmh(handover, self.assumed):
                    return after
        return None

    def suspected(self, kind: str, subject: Span | LimitRow | None) -> frozenset[Suspect]:
        found = {*self._of_the_train(kind)}
        found.update(each for each in (suspects.AT_ALS, suspects.KEY_OFF) if self._near(each))
        if self._stand_sources:
            found.add(suspects.STAND_SOURCES)
        if isinstance(subject, Span):
            found.update(self._of_the_signal(subject))
        elif subject and subject is not self._situation.maximum:
            found.update(self._of_the_limit(subject))
        return frozenset(found)

    def _near(self, after: Suspect) -> bool:
        return after in self._handovers

    def _late(self, cause: str, about: int) -> Iterator[Suspect]:
        near = (each for each in self._handovers if isinstance(each, Suspect))
        return (each for each in near if (each.cause, each.about) == (cause, about))

    def _of_the_train(self, kind: str) -> Iterator[Suspect]:
        situation, assumed = self._situation, self.assumed
        if self._true != assumed:
            yield suspects.weak_brakes(assumed)
        if self._pulled_kmh > (WHISTLE_GAIN_KMH if kind == PASSED_RED else 0):
            yield suspects.TRACTION_IN_WHISTLE
        sample = situation.sample
        steepest = situation.track.steepest_behind(sample.position_m, sample.true_speed_kmh < 0)
        if not situation.profile.service_brake:
            assumed = Brakes(assumed.coefficient, assumed.preparation_s + WHISTLE_S)
        kmh = abs(sample.true_speed_kmh)
        if not holds_on(assumed, steepest, kmh) or (
            kind == OVERSPEED and runs_away(assumed, steepest, kmh)
        ):
            yield suspects.DESCENT

    def _of_the_code(self) -> Iterator[Suspect]:
        return filter(self._near, (suspects.STAND_CODE, suspects.WRONG_CARRIER))

    def _of_the_signal(self, span: Span) -> Iterator[Suspect]:
        before = self._situation.track.after(span, -1)
        yield from self._of_the_code()
        yield from self._late(suspects.LATE_SIGNAL, span.number)
        if before and before.signal == "red":
            # Past a red signal there is no code to tell of the next.
            yield from self._late(suspects.LATE_SIGNAL, before.number)
        elif before and before.signal != "yellow":
            yield suspects.NO_WARNING
        if self._near(suspects.NO_LINE_DATA) or not (span.coded and (before or span).coded):
            yield suspects.NO_LINE_DATA

    def _of_the_limit(self, limit: LimitRow) -> Iterator[Suspect]:
        situation = self._situation
        placed = situation.placed_before(situation.sample.position_m)
        if self._near(suspects.NO_LINE_DATA) or not (placed and situation.track.spans):
            yield suspects.NO_LINE_DATA
        if not limit.temporary and self._os_m > limit.from_m - GENERATOR_M:
            yield suspects.EARLY_OS
        if limit.side_route_of > 1:
            yield from self._of_the_code()
            yield from self._late(suspects.LATE_SIGNAL, limit.side_route_of - 1)
        for number in (n for n, row in situation.radio_limits.items() if row == limit):
            yield from self._late(suspects.LATE_RADIO_LIMIT, number)
