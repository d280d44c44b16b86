"""Measures harm and the margins from the true train. It runs in every run, and excuses nothing."""

from collections import Counter, deque
from math import floor, inf
from typing import Final

from bus.text import tr
from orchestrator.harm.authority import Authorities
from orchestrator.harm.circumstances import BUTTON_ENDED, DECODING_S, Circumstances
from orchestrator.harm.harm import OVER_KMH, OVERSPEED, PASSED_RED, ROLLAWAY, Harm
from orchestrator.harm.situation import Situation
from orchestrator.recording.batch import Batch, Event, Observer, Press, Sample
from orchestrator.rules.manual.braking import Bound, Brakes, stopping_m
from orchestrator.rules.manual.figures import WHISTLE_S
from orchestrator.scenario.model import Scenario
from railway.track import Span

ROLLING_KMH: Final = 1
ROLL_M: Final = 3
"""SAUT brakes a train that has moved off without traction and run so far (1.2.10)."""
STEEPEST_ROLL: Final = -30
ANSWERED: Final = tr("the driver knew of it: he held traction, or answered the check with РБ")


class Roll:
    """A motion that began without traction its way. It is harm once it has outrun a service stop,
    unless the driver has answered the check and it goes the way of his reverser."""

    def __init__(self, from_m: float, way: int) -> None:
        self.from_m, self.way = from_m, way
        self.rolling_m = self.room_m = inf
        """The distance run at 1 km/h, and where a service stop would end."""
        self.answered = False
        self.harm: Harm | None = None


class HarmMeter(Observer):
    def __init__(self, scenario: Scenario) -> None:
        self.harms: list[Harm] = []
        """In the order in which they began. One that comes again as it was is listed once."""
        self.exposure: Counter[str] = Counter()
        """For each kind, in how many cycles it could have come about."""
        self._margin_m = self._margin_kmh = inf
        self._situation = situation = Situation(scenario)
        self._authorities, self._circumstances = Authorities(situation), Circumstances(situation)
        self._presses: list[Press] = []
        self._red: Span | None = None
        self._red_is_known = False
        self._overruns: list[tuple[Harm, Span]] = []
        self._speeding: Harm | None = None
        self._way = 0
        self._roll: Roll | None = None
        self._listed: dict[object, Harm] = {}

    def margins(self) -> dict[str, float | None]:
        least = {"margin_m": self._margin_m, "margin_kmh": self._margin_kmh}
        return {name: None if value == inf else round(value, 1) for name, value in least.items()}

    def observe(self, batch: Batch) -> None:
        events = deque(e for e in batch.events if e["kind"] in ("step", "train_ahead"))
        self._presses += batch.presses
        for sample in batch.samples:
            due: list[Event] = []
            while events and events[0]["t_s"] <= sample.t_s:
                due.append(events.popleft())
            self._cycle(sample, due)

    def _cycle(self, sample: Sample, events: list[Event]) -> None:
        """The train moves, and then the steps act."""
        situation, left = self._situation, self._situation.span
        situation.advance(sample)
        if situation.span is not left:
            self._red_is_known = False
            if left and sample.position_m >= left.end_m and left.signal == "red":
                self._pass_red(left, sample)
        for event in events:
            situation.follow(event)
            situation.advance(sample)
            self._red_is_known = False
            if event["kind"] == "step":
                self._circumstances.follow(event)
        if self._presses or self._authorities.held:
            self._follow_buttons(sample)
        self._circumstances.advance()
        self._measure_distance(sample)
        self._measure_speed(sample)
        self._measure_roll(sample)

    def _follow_buttons(self, sample: Sample) -> None:
        authorities, self._red_is_known = self._authorities, False
        if authorities.held and sample.true_speed_kmh:
            self._circumstances.hand_over(BUTTON_ENDED, DECODING_S)
        authorities.advance()
        for press in [press for press in self._presses if press.t_s <= sample.t_s]:
            self._presses.remove(press)
            if authorities.press(press):
                self._overruns.clear()
            elif press.button == "os":
                self._circumstances.press_os()
            elif press.button in ("rb", "rbs") and self._roll:
                self._roll.answered = True

    def _begin(self, harm: Harm) -> Harm:
        """The harm's entry in the list."""
        key = harm.kind, harm.subject, harm.excuse, harm.suspects
        if key not in self._listed:
            self.harms.append(harm)
        return self._listed.setdefault(key, harm)

    def _grow(self, harm: Harm, speed_kmh: float, overrun_m: float = 0) -> None:
        sample = self._situation.sample
        harm.speed_kmh = max(harm.speed_kmh, speed_kmh)
        harm.overrun_m = max(harm.overrun_m, overrun_m)
        harm.until_s, harm.until_m = sample.t_s, sample.position_m

    def _pass_red(self, span: Span, sample: Sample) -> None:
        kmh, allowed_kmh = sample.true_speed_kmh, self._authorities.speed_kmh(span)
        self.exposure[PASSED_RED] += 1
        if allowed_kmh is not None and kmh <= allowed_kmh + OVER_KMH:
            return
        harm = Harm(PASSED_RED, span.number, sample.t_s, span.end_m, kmh)
        harm.excuse = self._circumstances.excuse(PASSED_RED)
        if harm.excuse == BUTTON_ENDED and (allowed_kmh or span.plan.buffer_stop):
            # The authority had not ended, or could never have reached here.
            harm.excuse = None
        harm.suspects = self._circumstances.suspected(PASSED_RED, span)
        harm = self._begin(harm)
        self._grow(harm, kmh)
        self._overruns.append((harm, span))

    def _measure_distance(self, sample: Sample) -> None:
        """An overrun ends where the driver gets an authority, or stands with the signal open."""
        span, position_m = self._situation.span, sample.position_m
        for harm, passed in self._overruns:
            if position_m - passed.end_m > harm.overrun_m:
                self._grow(harm, 0, position_m - passed.end_m)
                self._margin_m = min(self._margin_m, -harm.overrun_m)
        if self._overruns and not sample.true_speed_kmh:
            self._overruns = [each for each in self._overruns if each[1].signal == "red"]
        if not self._red_is_known:
            ahead = self._situation.track.spans[span.number - 1 :] if span else ()
            barred = (s for s in ahead if s.signal == "red" and not self._authorities.speed_kmh(s))
            self._red, self._red_is_known = next(barred, None), True
        if self._red:
            self._margin_m = min(self._margin_m, self._red.end_m - position_m)
            self.exposure[PASSED_RED] += self._red is span

    def _measure_speed(self, sample: Sample) -> None:
        kmh, limit = abs(sample.true_speed_kmh), self._situation.limit
        if kmh:
            self._margin_kmh = min(self._margin_kmh, limit.speed_kmh - kmh)
            self.exposure[OVERSPEED] += not sample.test_stand
        if kmh <= limit.speed_kmh + OVER_KMH:
            self._speeding = None
            return
        now = Harm(OVERSPEED, limit, sample.t_s, sample.position_m, kmh, limit.speed_kmh)
        if not (excuse := self._circumstances.excuse(OVERSPEED, limit)):
            now.suspects = self._circumstances.suspected(OVERSPEED, limit)
        now.excuse, harm = excuse, self._speeding
        # It is another harm once something that might explain it has ceased to.
        if (
            harm
            and (harm.subject, harm.excuse) == (limit, excuse)
            and harm.suspects <= now.suspects
        ):
            harm.suspects = now.suspects
        else:
            harm = self._speeding = self._begin(now)
        self._grow(harm, kmh)

    def _measure_roll(self, sample: Sample) -> None:
        situation, kmh = self._situation, sample.true_speed_kmh
        way = (kmh > 0) - (kmh < 0)
        if not way or sample.test_stand or (sample.traction and way == situation.reverser):
            self._roll = None
        elif way != self._way:
            self._roll = Roll(situation.run_m, way)
        self._way, roll = way, self._roll
        if roll is None:
            return
        roll.answered |= sample.traction
        if abs(kmh) >= ROLLING_KMH:
            self.exposure[ROLLAWAY] += 1
            roll.rolling_m = min(roll.rolling_m, situation.run_m)
        if roll.room_m == inf and situation.run_m > roll.rolling_m + ROLL_M:
            roll.room_m = situation.run_m + self._service_stop_m(abs(kmh), way)
        if not roll.harm and situation.run_m > roll.room_m:
            if not (roll.answered and way == situation.reverser):
                roll.harm = self._begin(self._rollaway(sample, roll))
        if roll.harm:
            self._grow(roll.harm, abs(kmh), situation.run_m - roll.from_m)

    def _service_stop_m(self, kmh: float, way: int) -> float:
        situation, (coefficient, delay_s) = self._situation, self._circumstances.assumed
        gradient = situation.span.plan.gradient_permille * way if situation.span else 0
        brakes = Brakes(coefficient, delay_s + WHISTLE_S * (not situation.profile.service_brake))
        return stopping_m(Bound.TIMID, brakes, max(floor(gradient), STEEPEST_ROLL), kmh)

    def _rollaway(self, sample: Sample, roll: Roll) -> Harm:
        harm = Harm(ROLLAWAY, roll.way, sample.t_s, sample.position_m, abs(sample.true_speed_kmh))
        harm.excuse = ANSWERED if roll.answered else self._circumstances.excuse(ROLLAWAY)
        harm.suspects = self._circumstances.suspected(ROLLAWAY, None)
        return harm
