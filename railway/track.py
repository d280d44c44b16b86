"""The track during a run: where each section lies, what its signal shows, and its rail code."""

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
    signal: str = "green"
    code: RailCode = RailCode.NONE
    free_circuits: int = 0
    """On a moving-block line: how many lie between it and the place to stop."""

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

    def set_signal(self, number: int, signal: str) -> None:
        """Two yellows set the side route beyond; any other open aspect sets the main one."""
        span = self.spans[number - 1]
        span.wanted_signal = signal
        beyond = self.after(span)
        if beyond and beyond.plan.side_kmh and signal not in ("auto", *CLOSED):
            beyond.side_route = signal in TWO_YELLOWS
        self._set_signals()

    def limits(self) -> list[LimitRow]:
        """Every limit, those of side routes included, in order of their starts."""
        given = self.route.limits if self.route else ()
        rows = [LimitRow(x.from_m, x.to_m, x.speed_kmh, x.temporary) for x in given]
        for span in self.spans:
            plan = span.plan
            if plan.track_kmh:
                rows.append(LimitRow(span.start_m, span.end_m, plan.track_kmh))
            if plan.side_kmh:
                turnout_m = span.start_m + plan.turnout_at_m
                rows.append(LimitRow(turnout_m, span.end_m, plan.side_kmh, False, span.number))
        return sorted(rows)

    def limits_in_force(self) -> list[LimitRow]:
        """Those of the routes that are set."""
        rows = self.limits()
        return [
            r for r in rows if not r.side_route_of or self.spans[r.side_route_of - 1].side_route
        ]

    def _set_signals(self) -> None:
        if self.route and self.route.block == "moving":
            self._code_circuits()
            return
        for span in reversed(self.spans):
            span.signal = self._aspect(span)
        for span in self.spans:
            before = self.after(span, -1)
            occupied = before is not None and before.signal in CLOSED
            span.code = _CODES[span.signal] if span.coded and not occupied else RailCode.NONE

    def _code_circuits(self) -> None:
        """The circuit behind the train ahead is the protective section, and has no code.

        Its near end counts as a red signal.
        """
        protective = self._occupied.number - 1 if self._occupied else len(self.spans) + 2
        free = len(self.spans) + GREEN_FROM_CIRCUITS * 2
        for span in reversed(self.spans):
            closed = span.plan.buffer_stop or span.number == protective - 1
            span.signal = "red" if closed else span.wanted_signal
            span.free_circuits = free = 0 if span.signal in CLOSED else free + 1
            span.code = RailCode(1 + (free >= YELLOW_FROM_CIRCUITS) + (free >= GREEN_FROM_CIRCUITS))
            span.signal = span.signal if span.signal in CLOSED else "green"
        for span in self.spans:
            before = self.after(span, -1)
            behind_signal = before is not None and before.signal in CLOSED
            if behind_signal or not span.coded or protective <= span.number <= protective + 1:
                span.code = RailCode.NONE

    def _aspect(self, span: Span) -> str:
        if span.plan.buffer_stop:
            return "red"
        if span.wanted_signal != "auto":
            return span.wanted_signal
        beyond = self.after(span)
        if beyond is None:
            return "green"
        if beyond.side_route:
            fast = beyond.plan.side_kmh >= FAST_TURNOUT_KMH and beyond.signal not in CLOSED
            return TWO_YELLOWS[fast]
        if beyond.signal in CLOSED:
            return "yellow"
        if beyond.signal in TWO_YELLOWS:
            return "flashing_yellow"
        four_aspect = self.route is not None and self.route.block == "four_aspect"
        return "yellow_green" if four_aspect and beyond.signal == "yellow" else "green"


def _lay_out(route: Route) -> list[Span]:
    spans: list[Span] = []
    start_m = 0.0
    for number, plan in enumerate(route.sections, start=1):
        following = route.sections[number : number + 1]
        at_station = bool(plan.station or plan.buffer_stop or (following and following[0].station))
        setback_m = plan.setback_m or (STATION_SETBACK_M if at_station else LINE_SETBACK_M)
        coded = plan.coded
        if coded is None:
            coded = at_station or route.block != "semi_automatic"
        end_m = start_m + plan.length_m
        side = plan.track == "side"
        spans.append(Span(number, plan, start_m, end_m, setback_m, coded, side, plan.signal))
        start_m = end_m
    return spans
