"""The track during a run: where each section lies, what its signal shows, and its rail code."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Final

from bus.database import LimitRow
from bus.signals import RailCode, Transmitter
from railway.route import Route, Section

LINE_SETBACK_M: Final = 75
STATION_SETBACK_M: Final = 50
"""Clause 1.2.4.2. The slides put the target 50 m before an entry signal too."""
FAST_TURNOUT_KMH: Final = 80
TWO_YELLOWS: Final = ("two_yellow", "two_yellow_flashing")
_CODES: Final = {
    **dict.fromkeys(("green", "yellow_green", "flashing_yellow"), RailCode.GREEN),
    **dict.fromkeys(("yellow", *TWO_YELLOWS), RailCode.YELLOW),
    "red": RailCode.RED_YELLOW,
}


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
        self._set_signals()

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
        if beyond and beyond.plan.side_kmh and signal not in ("auto", "red"):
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
        for span in reversed(self.spans):
            span.signal = self._aspect(span)
        for span in self.spans:
            before = self.after(span, -1)
            occupied = before is not None and before.signal == "red"
            span.code = _CODES[span.signal] if span.coded and not occupied else RailCode.NONE

    def _aspect(self, span: Span) -> str:
        if span.plan.buffer_stop:
            return "red"
        if span.wanted_signal != "auto":
            return span.wanted_signal
        beyond = self.after(span)
        if beyond is None:
            return "green"
        if beyond.side_route:
            fast = beyond.plan.side_kmh >= FAST_TURNOUT_KMH and beyond.signal != "red"
            return TWO_YELLOWS[fast]
        if beyond.signal == "red":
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
