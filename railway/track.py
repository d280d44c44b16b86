"""The track during a run: where each section lies, what its signal shows, and its rail code."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, Final

from bus.memory.database import LimitRow
from bus.signals import RailCode, Transmitter
from railway.route import Route, Section

LINE_SETBACK_M: Final = 75
STATION_SETBACK_M: Final = 50
"""Clause 1.2.4.2. The slides put the target 50 m before an entry signal too."""
FAST_TURNOUT_KMH: Final = 80
TWO_YELLOWS: Final = ("two_yellow", "two_yellow_flashing")
CLOSED: Final = ("red", "calling_on")
_CODES: Final = {
    **dict.fromkeys(("green", "yellow_green", "flashing_yellow"), RailCode.GREEN),
    **dict.fromkeys(("yellow", *TWO_YELLOWS), RailCode.YELLOW),
    **dict.fromkeys(CLOSED, RailCode.RED_YELLOW),
}
YELLOW_FROM_CIRCUITS: Final = 3
GREEN_FROM_CIRCUITS: Final = 5
ALL_CLEAR: Final = 100
"""More free circuits than any code tells of."""
YELLOW_APPROACH_M: Final = 1000
"""On a moving-block line, the circuits this near a yellow signal carry its code (ours)."""


@dataclass(slots=True)
class Span:
    """A section in its place."""

    number: int
    plan: Section
    start_m: float
    end_m: float
    setback_m: float
    coded: bool
    side_route: bool
    wanted_signal: str
    block: str = "three_aspect"
    has_signal: bool = True
    """A signal stands at its end. Most track circuits of a moving-block line end in a joint."""
    signal: str = "green"
    code: RailCode = RailCode.NONE
    free_circuits: int = 0
    """How many sections lie between it and the place to stop."""

    @property
    def moving(self) -> bool:
        return self.block == "moving"

    @property
    def target_m(self) -> float:
        return self.end_m - self.setback_m

    @property
    def transmitter(self) -> Transmitter:
        return Transmitter.TYPE_5 if self.number % 2 else Transmitter.TYPE_7


class Track:
    """With no route, it is endless and level and carries a green code."""

    def __init__(self, route: Route | None) -> None:
        self.route = route
        self.carrier_hz = route.carrier_hz if route else 50
        self.spans = _lay_out(route) if route else []
        self._starts_m = [span.start_m for span in self.spans]
        self._occupied: Span | None = None
        """The track circuit that holds the tail of the train ahead."""
        if route and route.train_ahead:
            self._occupied = self.span_at(route.train_ahead.at_m)
        self._set_signals()

    def place_train_ahead(self, tail_m: float) -> bool:
        """True if its tail is in another track circuit."""
        before, self._occupied = self._occupied, self.span_at(tail_m)
        if self._occupied is not before:
            self._set_signals()
        return self._occupied is not before

    def replay(self, event: dict[str, Any]) -> None:
        """Follow a recorded event, if it is one that changed the signals."""
        if event["kind"] == "train_ahead":
            self.place_train_ahead(event["at_m"])
        elif event.get("action") == "signal":
            self.set_signal(event["section"], event["signal"])

    def span_at(self, position_m: float) -> Span | None:
        """None past the end. Behind the start, the first section runs on."""
        if not self.spans or position_m >= self.spans[-1].end_m:
            return None
        return self.spans[max(bisect_right(self._starts_m, position_m) - 1, 0)]

    def after(self, span: Span, count: int = 1) -> Span | None:
        index = span.number - 1 + count
        return self.spans[index] if 0 <= index < len(self.spans) else None

    def steepest_behind(self, position_m: float, backwards: bool) -> float:
        """The steepest descent, the way the train runs, over the last 300 m. A climb is below 0."""
        spans = (self.span_at(position_m - back_m) for back_m in (0, 150, 300))
        gradients = [span.plan.gradient_permille for span in spans if span] or [0]
        return max(gradients) if backwards else -min(gradients)

    def set_signal(self, number: int, signal: str) -> None:
        """Two yellows set the side route beyond; any other open aspect sets the main one."""
        span = self.spans[number - 1]
        span.wanted_signal = signal
        beyond = self.after(span)
        if beyond and beyond.plan.side_kmh and signal != "auto" and signal not in CLOSED:
            beyond.side_route = signal in TWO_YELLOWS
        self._set_signals()

    def limits(self, passenger: bool = False) -> list[LimitRow]:
        """Every limit for that kind of train, side routes' included, in order of their starts."""
        rows = [
            LimitRow(x.from_m, x.to_m, x.speed_kmh, x.temporary, 0, x.passenger_kmh or 0)
            for x in (self.route.limits if self.route else ())
        ]
        for span in self.spans:
            plan = span.plan
            if plan.track_kmh:
                rows.append(LimitRow(span.start_m, span.end_m, plan.track_kmh))
            if plan.side_kmh:
                turnout_m = span.start_m + plan.turnout_at_m
                rows.append(LimitRow(turnout_m, span.end_m, plan.side_kmh, False, span.number))
        return sorted(row.for_train(passenger) for row in rows)

    def limits_in_force(self, passenger: bool = False) -> list[LimitRow]:
        """Those of the routes that are set."""
        rows = self.limits(passenger)
        return [
            r for r in rows if not r.side_route_of or self.spans[r.side_route_of - 1].side_route
        ]

    def _set_signals(self) -> None:
        """From the far end back, since each signal and each count follows from those beyond.

        The ALSN code of a track circuit goes by the count, taken anew from each signal that shows
        an aspect. But the count to the train ahead is never set aside.
        """
        guard = self._guard()
        free = from_signal = from_train = ALL_CLEAR
        yellow_from_m = math.inf
        for span in reversed(self.spans):
            beyond = self.after(span)
            no_room = beyond and beyond.moving and from_train < YELLOW_FROM_CIRCUITS - 1
            guards = span.number == guard or bool(no_room and not span.moving)
            shown = "red" if guards else self._aspect(span)
            span.signal = shown or "green"
            closed = shown in CLOSED
            span.free_circuits = free = 0 if closed else free + 1
            from_train = 0 if guards else from_train + 1
            from_signal = 0 if closed else ALL_CLEAR if shown else from_signal + 1
            if shown:
                yellow = _CODES[shown] is RailCode.YELLOW
                yellow_from_m = span.end_m - YELLOW_APPROACH_M if yellow else math.inf
            span.code = _CODES[span.signal]
            if span.moving:
                approach = RailCode.YELLOW if span.end_m > yellow_from_m else RailCode.GREEN
                span.code = min(approach, code_for(min(from_signal, from_train)))
        last_shunted = self._occupied.number if self._occupied else 0
        for span in self.spans:
            before = self.after(span, -1)
            behind_signal = before is not None and before.signal in CLOSED
            if behind_signal or not span.coded or guard < span.number <= last_shunted:
                span.code = RailCode.NONE

    def _guard(self) -> int:
        """The number of the section whose end counts as a red signal for the train ahead.

        On a moving-block line one more circuit, the protective section, lies between them.
        """
        if self._occupied is None:
            return -1
        behind = self.after(self._occupied, -1)
        protective = self._occupied.moving and behind is not None and behind.moving
        return self._occupied.number - 1 - protective

    def _aspect(self, span: Span) -> str | None:
        """None at a joint, and for a moving-block signal left to itself: it shows a white cross."""
        if span.plan.buffer_stop:
            return "red"
        if span.wanted_signal != "auto":
            return span.wanted_signal
        beyond = self.after(span)
        if beyond and beyond.side_route:
            fast = beyond.plan.side_kmh >= FAST_TURNOUT_KMH and beyond.signal not in CLOSED
            return TWO_YELLOWS[fast]
        if beyond is None:
            return "green"
        if span.moving and beyond.moving:
            return None
        if beyond.signal in CLOSED or (beyond.moving and beyond.code is RailCode.RED_YELLOW):
            return "yellow"
        if beyond.signal in TWO_YELLOWS:
            return "flashing_yellow"
        four_aspect = span.block == "four_aspect"
        return "yellow_green" if four_aspect and beyond.signal == "yellow" else "green"


def code_for(free_circuits: int) -> RailCode:
    if free_circuits >= GREEN_FROM_CIRCUITS:
        return RailCode.GREEN
    return RailCode.YELLOW if free_circuits >= YELLOW_FROM_CIRCUITS else RailCode.RED_YELLOW


def _lay_out(route: Route) -> list[Span]:
    spans: list[Span] = []
    start_m = 0.0
    for number, plan in enumerate(route.sections, start=1):
        following = route.sections[number] if number < len(route.sections) else None
        at_station = bool(plan.station or plan.buffer_stop or (following and following.station))
        setback_m = plan.setback_m or (STATION_SETBACK_M if at_station else LINE_SETBACK_M)
        block = plan.block or route.block
        coded = plan.coded
        if coded is None:
            coded = at_station or block != "semi_automatic"
        end_m = start_m + plan.length_m
        side = plan.track == "side"
        span = Span(number, plan, start_m, end_m, setback_m, coded, side, plan.signal, block)
        if span.moving and not (at_station or plan.name or plan.signal != "auto"):
            leads_out = following and (following.block or route.block) != "moving"
            span.has_signal = bool(leads_out or (following and following.side_kmh))
        spans.append(span)
        start_m = end_m
    return spans
