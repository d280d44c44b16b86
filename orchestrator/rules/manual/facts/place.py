"""Where the train truly is, and whether the line has told BS-SN so (1.2.20, 1.2.21).

BS-SN has a section's data once the train has run forwards over a generator with valid inputs. It
must then keep the true place for as long as BS-DPS gives it the true distance.
"""

from collections import deque
from math import inf
from typing import Any, Final

from bus.rs485 import characters, ports
from bus.signals import Aspect
from bus.wiring.telegram import S2_PER_BC
from orchestrator.rules import unknowns
from orchestrator.rules.manual.facts.curves import Way
from orchestrator.rules.manual.facts.heard import _Watch
from orchestrator.rules.manual.figures import REACTION_S
from orchestrator.rules.unknowns import Unknown
from railway.loops import Generators
from railway.track import Span

CODED_SLACK_M: Final = 3.0
"""Clause 1.2.2's 2 m, and the display's rounding."""
MEASURED_SLACK_M: Final = 25.0
"""A loop's length is known to a few decimetres, and S1 is 64 times that."""
BOUNDARY_M: Final = 10
ASPECT_LAG_S: Final = 10
ASPECT_LAG_M: Final = 100
"""So long or so far past a boundary, the cab signal may still show the section behind."""
CRAWL_KMH: Final = 3
DRIFT_M: Final = 1.0
FALSE_KMH: Final = 20
"""With V so far from the truth, the wraps of the decimetre count cannot be told."""
MISPLACED_M: Final = 200
"""How far out a block's place may be before a generator puts it right (ours)."""
SIGNALS_TO_RED: Final[dict[int, int]] = {Aspect.GREEN: 2, Aspect.YELLOW: 1, Aspect.RED_YELLOW: 0}


class Place(_Watch):
    """`placed`, `charted` and `lost` may be unknown. Times are as in `Heard`."""

    def start(self) -> None:
        super().start()
        self.track = self.scene.track
        self.sample = self.previous = self.at_trip = self.scene.sample
        """The truth now, a cycle ago, and when BS-SN last sent SAUT_TRIP."""
        self.at_m, self.run_m = self.sample.position_m, 0.0
        self.span = self.track.span_at(self.at_m)
        self.lost: Any = False
        """Unknown in each cycle in which BS-SN is not given the true distance run."""
        self.placed: Any = False
        """BS-SN has this section's data. False until it has heard a loop."""
        self.charted: Any = False
        """A telegram has told it where in the database it is."""
        self.charted_m = inf
        """From here on it has known the true place."""
        self.slack_m: float = CODED_SLACK_M
        self.sides: dict[int, bool] = {}
        """By section: whether the side route was set, if the last generator told of that."""
        self.s2_m = inf
        """What this section's SAUT-U loop gives for the next."""
        self.nsp = self.missed = self.updated = False
        """The last generator was a SAUT-CM-NSP; a charted one was silent; a boundary or a loop."""
        self.entered_s = self.read_s = self.loop_s = self.backwards_s = self.moved_s = -inf
        """`read_s`: the train left a generator that BS-SN could read. `loop_s`: PU told of one."""
        self.missed_m = self.missed_s = -inf
        """Where the first of the silent generators lies, and when the train got there."""
        self._speeds: deque[float] = deque(maxlen=22)
        self.lost_s = self._unreadable_s = self.heard.t_s
        self._misplaced = False
        self._antenna: int | None = None
        self._count: int | None = None
        self._counted_m, self.drift_m = self.at_m, 0.0
        self._loop: Span | None = None
        """The section whose generator the train has yet to pass."""
        self._loop_from_s = self._loop_to_s = self._loop_end_m = inf
        if self.span and self.at_m <= self.span.start_m:
            self._await(self.span)

    def on_cycle(self) -> None:
        heard, t_s = self.heard, self.heard.t_s
        self.previous, self.sample = self.sample, self.scene.sample
        if self.scene.alone:
            self._take_speed_for_true()
        if heard.trip_s == t_s:
            self.at_trip = self.sample
        self.updated = heard.transmitter_s == t_s
        self._speeds.append(abs(self.sample.true_speed_kmh))
        if moved_m := self.sample.position_m - self.at_m:
            self.at_m, self.run_m = self.sample.position_m, self.run_m + abs(moved_m)
            self.moved_s = t_s
            if moved_m < 0:
                self.backwards_s = t_s
        was_lost = self.lost
        self.lost = self._check_distance() if t_s - self.moved_s < 3 or heard.speed_kmh else False
        if heard.has_no_speed:
            self.lost = unknowns.LOST_DISTANCE
        if self.lost is not False:
            self.lost_s = t_s
            self._doubt(self.lost)
        self._hear_antenna()
        span = self.span
        if moved_m and self.track.spans and not (span and span.start_m <= self.at_m < span.end_m):
            self._cross(self.track.span_at(self.at_m))
        if self._loop and self.at_m > self._loop.start_m:
            self._pass_loop(self._loop)
        if heard.transmitter_s == t_s and self.span and t_s - self.entered_s > ASPECT_LAG_S:
            if 2 * self.at_m > self.span.start_m + self.span.end_m:
                self._doubt(unknowns.FALSE_BOUNDARY)
        if self.charted is not False and (why := self.scene.unknowns.now.get("database")):
            self._doubt(why)
        if self.updated or self.lost is not was_lost:
            heard.wake()

    def _take_speed_for_true(self) -> None:
        """One block alone has no train but the one that it is told of."""
        heard, self._count = self.heard, None
        kmh = -heard.speed_kmh if heard.state[heard.state.selected] else heard.speed_kmh
        self.sample = self.sample._replace(position_m=self.at_m + kmh / 36, true_speed_kmh=kmh)

    def _check_distance(self) -> Any:
        """The decimetre count, which is a cycle old, against the truth."""
        heard, state, line = self.heard, self.heard.state, self.tap.inbox.line
        true_kmh = abs(self.sample.true_speed_kmh)
        fields = next(filter(None, map(characters.parse, line)), None)
        if fields:
            true_m = self.previous.position_m - self._counted_m
            before, self._count = self._count, fields[1]
            if before is not None:
                true_dm = abs(true_m) * 10
                counted_m = (true_dm + (fields[1] - before - true_dm + 8) % 16 - 8) / 10
                backwards = state[state.selected] != (self.scene.cab == 2)
                self.drift_m += (-counted_m if backwards else counted_m) - true_m
            self._counted_m = self.previous.position_m
        if heard.deaf_s == heard.t_s:
            self.drift_m = 0.0
            return unknowns.LOST_DISTANCE
        disputed = state.backwards_1 != state.backwards_2 and state.healthy_1 and state.healthy_2
        if (
            abs(self.drift_m) > DRIFT_M + true_kmh / 3.6 * 0.15
            or abs(heard.speed_kmh - true_kmh) > FALSE_KMH
            or (disputed and heard.speed_kmh > 1)
            or "01-14" in heard.failures
        ):
            self.drift_m = 0.0
            return unknowns.FALSE_DISTANCE
        return False

    def _doubt(self, why: Unknown) -> None:
        self.missed = False
        if self.placed is not False:
            self.placed = why
        if self.charted is not False:
            self.charted, self._misplaced = why, True

    def _hear_antenna(self) -> None:
        heard = self.heard
        word = self.tap.fresh.get(ports.PU[heard.cab - 1] << 4 | 2)
        if word is None or word == self._antenna or heard.t_s - heard.service_s < REACTION_S:
            return
        before, self._antenna = self._antenna, word
        if before is None:
            return
        self.loop_s, self.updated, self.missed = heard.t_s, True, False
        span = self.track.span_at(self.at_m + BOUNDARY_M)
        expected = span and self.at_m < self._end_of_loop(span) + self.lag_m + BOUNDARY_M
        if self.placed is False:
            self.placed = unknowns.AT_BOUNDARY
        if self.charted is False and not (expected and span and span.plan.generator == "saut_u"):
            self.charted = unknowns.AT_BOUNDARY
        if not expected:
            self._doubt(unknowns.FALSE_BOUNDARY)

    def _end_of_loop(self, span: Span) -> float:
        return max((loop.to_m for loop in Generators(self.track).loops(span)), default=-inf)

    def _cross(self, span: Span | None) -> None:
        if span is self.span:
            return
        self.span, self.entered_s, self.updated, self.s2_m = span, self.heard.t_s, True, inf
        if self._loop:
            self._doubt(unknowns.UNREAD_LOOP)
        self._loop = None
        if span is None or self.charted is not True:
            self.placed = self.placed is not False and unknowns.NOT_TOLD
        if span and self.backwards_s < self.heard.t_s:
            self._await(span)

    def _await(self, span: Span) -> None:
        self._loop_end_m = self._end_of_loop(span)
        self._loop = span if self._loop_end_m > -inf else None
        self._loop_from_s = self._loop_to_s = inf

    def _pass_loop(self, span: Span) -> None:
        heard, t_s, kind = self.heard, self.heard.t_s, span.plan.generator
        self._loop_from_s = min(self._loop_from_s, t_s - REACTION_S)
        if self.entered_s < self.tap.started_s < self.lost_s:
            # BS-SN cannot tell that the train was switched on here, and did not run in.
            self.entered_s = t_s
        needs = "telegrams" if kind.startswith("saut_cm") else "loop_lengths"
        wrong = any(rule.block in ("pu", "bs_dps") for rule in self.scene.ledger.breaches)
        if wrong or needs in self.scene.unknowns.now:
            self._unreadable_s = t_s
        if self.at_m > self._loop_end_m:
            self._loop_to_s = min(self._loop_to_s, t_s + REACTION_S)
        if t_s < self._loop_to_s:
            return
        self._loop, self.sides, self.updated = None, {}, True
        doubt_s = max(self.lost_s, heard.deaf_s, self.backwards_s)
        if self.loop_s < self._loop_from_s:
            if self.charted is True:
                self.missed, self.missed_m, self.missed_s = True, span.start_m, self.entered_s
            self.placed = self.placed is not False and unknowns.NOT_TOLD
            self.charted = unknowns.NOT_TOLD if self.charted is True else self.charted
        elif max(doubt_s, self._unreadable_s) >= self._loop_from_s:
            self._doubt(unknowns.UNREAD_LOOP)
        elif kind != "saut_u" or not self._misplaced:
            self._read(span)

    def _read(self, span: Span) -> None:
        kind, told = span.plan.generator, [span] * bool(span.plan.station and span.side_route)
        self.placed, self.read_s, self.nsp = True, self.heard.t_s, kind == "saut_cm_nsp"
        self.slack_m = CODED_SLACK_M if kind.startswith("saut_cm") else MEASURED_SLACK_M
        if kind != "saut_u":
            if self.charted is not True:
                self.charted_m = self.at_m + MISPLACED_M * self._misplaced
            self.charted, self._misplaced = True, False
            told = self.track.spans[span.number - 1 : span.number + 2]
        elif not span.plan.station:
            inner = Generators(self.track).loops(span)[1]
            self.s2_m = (inner.to_m - inner.from_m) * S2_PER_BC
        self.sides = {each.number: each.side_route for each in told}

    @property
    def data(self) -> Any:
        """As `placed`, but unknown near a boundary, where a right block may be on either side."""
        span, margin_m = self.span, BOUNDARY_M + self.slack_m
        if self.placed is not True or span is None:
            return self.placed
        clear = span.start_m + margin_m < self.at_m < span.end_m - margin_m and not self._loop
        return (clear and self.heard.t_s - self.entered_s > REACTION_S) or unknowns.AT_BOUNDARY

    @property
    def lag_m(self) -> float:
        return abs(self.sample.true_speed_kmh) / 3.6 * (REACTION_S + 0.1) + 2

    @property
    def speeds_kmh(self) -> list[float]:
        """The true ones that a measurement may now give. At a crawl, pulses are 1.64 s apart."""
        speeds = list(self._speeds)
        return speeds if min(speeds) < CRAWL_KMH else speeds[-13:]

    @property
    def way(self) -> Way:
        slack_m = self.slack_m + abs(self.drift_m)
        knows = True if self.placed is True else False if self.placed is False else None
        return Way(self.track, self.at_m, slack_m, self.lag_m, knows)

    @property
    def aspect_lags(self) -> bool:
        """The aspect is still that of the section behind, unless the new one has the same."""
        heard = self.heard
        return heard.t_s - self.entered_s < ASPECT_LAG_S and heard.aspect_s <= self.entered_s

    @property
    def signals_to_red(self) -> int:
        """The fewest open signals before a red one, by the aspect; below 0 if that says nothing.

        Until the transmitter changes, even a new aspect may be that of the section behind. And
        that one may have been run through too fast to be decoded.
        """
        heard, span, count = self.heard, self.span, SIGNALS_TO_RED.get(self.heard.aspect, -1)
        if span is None or self.entered_s == -inf:
            return count
        unmarked, behind = heard.transmitter_s <= self.entered_s, self.track.after(span, -1)
        if heard.t_s - self.entered_s < ASPECT_LAG_S and (unmarked or self.aspect_lags):
            decoded_in_m = heard.speed_kmh / 3.6 * ASPECT_LAG_S
            return count - 1 - (behind is not None and behind.plan.length_m < decoded_in_m)
        return count - (unmarked and self.at_m < span.start_m + ASPECT_LAG_M)
