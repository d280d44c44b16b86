"""The true speed limits: those that BS-SN must keep, and those that it may (1.2.11, 1.4.15)."""

from collections.abc import Iterator
from itertools import islice, takewhile
from math import inf
from typing import Any, Final, NamedTuple

from bus.can import messages as can
from bus.memory.database import LimitRow
from bus.signals import Aspect
from orchestrator.rules.manual.facts import curves
from orchestrator.rules.manual.facts.heard import _Watch
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.facts.train import Train
from orchestrator.rules.manual.figures import MOVING_KMH
from orchestrator.rules.unknowns import LOST_DISTANCE, NOT_TOLD, OPEN_QUESTION

HORIZON_M: Final = 15_000
NEAREST: Final = 6
MEASURED_SLACK_KMH: Final = 3
"""A SAUT-U loop gives a limit by its length."""
PLACING_M: Final = 30
"""How far out a block's place may be after a restart (ours)."""
OPENED_S: Final = 15
"""An aspect that changes so long after a boundary tells of a signal that has changed."""


class Highest(NamedTuple):
    """The most that Vp may be for each kind of limit."""

    turnout: float = inf
    track: float = inf
    permanent: float = inf
    temporary: float = inf
    until_os: float = inf


class Limits(_Watch):
    def start(self) -> None:
        super().start()
        self._place, self._train = self.use(Place), self.use(Train)
        self.highest = Highest()
        self.next_m = self.next_kmh = inf
        """The nearest that binds ahead."""
        self._kept = self.scene.kept.setdefault(self.tap.name, {})
        self._carried: list[LimitRow] = self._kept.get(LimitRow, [])
        """The permanent limits that were in force before a restart, until ОС."""
        self.alarm = 0
        """The hot-box alarm in force."""
        self.to_end: Any = False
        """In the cycle of a press of ОС: whether it has a limit to end."""
        self.ended_s = self._os_s = -inf
        self.updated = False
        self._all = self._open = self.scene.track.limits()
        """`_open` lacks those that are certainly over."""
        self._entered: set[LimitRow] = set()
        self._released: set[LimitRow] = set()
        """Of those that the train is in or beyond: which bind, and which an ОС may have ended."""
        self._radio: dict[int, LimitRow] = {}
        self._looked_m = self._place.at_m

    def on_cycle(self) -> None:
        heard, self.updated = self.heard, False
        for message in self.tap.received:
            if type(message) is can.GroundLimit and can.in_range(message):
                self._hear_radio(message)
            elif type(message) is can.HotBox and self.alarm < message.alarm <= 2:
                self.alarm = self._kept[can.HotBox] = message.alarm
                self.updated = True
        if self.updated or self._place.previous.position_m < self.next_m <= self._place.at_m:
            heard.wake()
        if (heard.look or heard.pressed.os) and (self._all or self._radio):
            self._follow()
        if heard.pressed.os or heard.accepted.os:
            self._press_os()

    def _hear_radio(self, message: can.GroundLimit) -> None:
        origin_m = self.scene.track.route.start_km * 1000 if self.scene.track.route else 0
        row = LimitRow(message.from_m - origin_m, message.to_m - origin_m, message.speed_kmh, True)
        self.updated |= row != self._radio.get(message.number)
        self._radio[message.number] = row

    def _near(self) -> list[LimitRow]:
        horizon_m = self._place.at_m + HORIZON_M
        rows = takewhile(lambda row: row.from_m < horizon_m, self._open)
        return sorted([*rows, *(row for row in self._radio.values() if row.speed_kmh)])

    def _follow(self) -> None:
        place, heard, at_m = self._place, self.heard, self._place.at_m
        if heard.t_s - max(place.lost_s, place.backwards_s) < 1.5:
            behind_m = -inf if heard.t_s - place.lost_s < 1.5 else at_m - self._train.length_m
            self._open = sorted({*self._open, *(r for r in self._all if r.to_m > behind_m)})
        near = self._near()
        if over := [row for row in near if row.to_m < at_m and self._is_over(row)]:
            self._open = [row for row in self._open if row not in over]
        if self._os_s > place.read_s - 1 and place.charted_m >= self._looked_m:
            self._released.update(near)
        self._released = {row for row in self._released if row.from_m < at_m + place.lag_m}
        if place.charted is True:
            passing = (r for r in near if r.from_m < at_m and r.to_m > self._looked_m)
            self._entered.update(r for r in passing if r not in self._released and self._is_set(r))
        self._entered, self._looked_m = set(filter(self._binds, self._entered & {*near})), at_m
        self._kept[LimitRow] = self._carried + list(filter(self._lasts, self._entered))
        self._work_out([*self._entered, *islice(self._ahead(near), NEAREST)])

    def _lasts(self, row: LimitRow) -> bool:
        """Nothing but ОС ends it."""
        return self._kind(row) == "permanent" and not self._in_station(row)

    @property
    def carried_kmh(self) -> float:
        inside = (row for row in self._carried if row.from_m < self._place.at_m - PLACING_M)
        return float(min((max(r.speed_kmh, r.passenger_kmh) for r in inside), default=inf))

    def _work_out(self, binding: list[LimitRow]) -> None:
        self.highest, self.next_m, self.next_kmh = Highest(), inf, inf
        if not binding:
            return
        place, most = self._place, self.highest._asdict()
        way, best = place.way, self._train.best
        for row in binding:
            kind, kmh = self._kind(row), row.for_train(self._train.passenger).speed_kmh
            if kind == "permanent" and (place.at_m > row.to_m or place.charted is not True):
                kind = "until_os"
            elif place.charted is not True:
                kmh += MEASURED_SLACK_KMH
            elif place.at_m - place.lag_m < row.from_m < self.next_m:
                self.next_m, self.next_kmh = float(row.from_m), float(kmh)
            highest_kmh = curves.highest(way, best, row.from_m, kmh)
            most[kind] = min(most[kind], kmh if kind == "until_os" else highest_kmh)
        self.highest = Highest(**most)

    def _kind(self, row: LimitRow) -> str:
        if row.side_route_of or row.temporary:
            return "turnout" if row.side_route_of else "temporary"
        span = self.scene.track.span_at(row.from_m)
        return "track" if span and row[:2] == (span.start_m, span.end_m) else "permanent"

    def _in_station(self, row: LimitRow) -> bool:
        span = self.scene.track.span_at(row.to_m - 1)
        return span is not None and bool(span.plan.station)

    def _ahead(self, near: list[LimitRow]) -> Iterator[LimitRow]:
        """A station's SAUT-U loop tells only of its own section's limits."""
        place, span = self._place, self._place.span
        if place.charted is True:
            yield from (row for row in near if row.from_m >= place.at_m and self._is_set(row))
        elif place.data is True and span and span.plan.station and self._os_s < place.entered_s:
            own = (r for r in near if r.to_m == span.end_m and r.from_m >= span.start_m)
            yield from (r for r in own if self._kind(r) in ("track", "turnout") and self._is_set(r))

    def _is_set(self, row: LimitRow) -> bool:
        """A turnout's limit binds once a generator, or two yellows, have told of the side route."""
        place, heard, number = self._place, self.heard, row.side_route_of
        if not (number and place.span):
            return not number
        if number == place.span.number:
            return place.read_s > place.entered_s and place.sides.get(number, False)
        told = place.sides.get(number) or heard.aspect_s > place.entered_s + OPENED_S
        two_yellows = heard.aspect == Aspect.YELLOW and place.signals_to_red == 1 and told
        return two_yellows and number == place.span.number + 1 and self._is_side(number)

    def _is_side(self, number: int) -> bool:
        return self.scene.track.spans[number - 1].side_route

    def _binds(self, row: LimitRow) -> bool:
        """A permanent limit outlasts its end, and a loss of the data."""
        place, kind = self._place, self._kind(row)
        if place.at_m < row.from_m:
            return False
        if kind == "permanent":
            left = self._in_station(row) and not (place.span and place.span.plan.station)
            return not left and any(place.charted is x for x in (True, LOST_DISTANCE, NOT_TOLD))
        tail_m = min(self._train.length_m, self.scene.scenario.train.length_m) * row.temporary
        return place.charted is True and place.at_m < row.to_m + tail_m - place.slack_m

    def _is_over(self, row: LimitRow) -> bool:
        place, span = self._place, self._place.span
        if not (span and self._knows_place):
            return False
        if row.temporary:
            return place.at_m > row.to_m + self._train.length_m + place.slack_m + place.lag_m + 10
        of_station = row.side_route_of or (self._kind(row) == "track" and self._in_station(row))
        past_exit = not span.plan.station and place.read_s > place.entered_s
        return bool(of_station) and past_exit and row.to_m <= span.start_m

    @property
    def _knows_place(self) -> bool:
        return self._place.placed is True and isinstance(self._place.charted, bool)

    def _press_os(self) -> None:
        heard, place = self.heard, self._place
        margin_m = place.slack_m + place.lag_m
        begun = [r for r in self._near() if r.from_m < place.at_m + margin_m and not r.temporary]
        if heard.pressed.os:
            ends = [row for row in self._entered if not row.temporary and place.charted is True]
            ends = [row for row in ends if row.from_m < place.at_m - margin_m and heard.acting]
            idle = not (begun or self._kept.get(can.HotBox)) and place.charted is True
            self.to_end = bool(ends) or (not idle and OPEN_QUESTION)
            # Of several limits, a block may end only those that the train has left.
            over = [row for row in ends if len(begun) == 1 or row.to_m < place.at_m - margin_m]
            self._open = [row for row in self._open if row not in over]
            self.ended_s = heard.t_s if over else self.ended_s
        self._released.update(begun)
        self._carried = self._kept[LimitRow] = []
        self._entered, self._os_s = {row for row in self._entered if row.temporary}, heard.t_s
        if heard.speed_kmh < MOVING_KMH:
            self.alarm = 0
            if heard.acting and not heard.speed_kmh:
                self._kept.pop(can.HotBox, None)

    @property
    def lowest_kmh(self) -> Any:
        """The least that Vp may be for any limit or alarm. A restart need lift none."""
        place, least_kmh, near = self._place, inf, self._near()
        if self._kept.get(can.HotBox):
            return 0
        if not (near or self._all) or (place.placed is False and not self.tap.started_s):
            return inf
        if not self._knows_place or (self.tap.started_s and not place.charted):
            return NOT_TOLD
        for row in near:
            from_m, kmh, number = row.from_m, row.for_train(self._train.passenger).speed_kmh, row[4]
            if number and place.span:
                from_m = self.scene.track.spans[number - 1].start_m
                own = number == place.span.number and place.read_s > place.entered_s
                if place.sides.get(number) is False and (own or self.heard.aspect == Aspect.GREEN):
                    continue
            kmh -= 0 if place.charted else MEASURED_SLACK_KMH
            if kmh < least_kmh and not (row.temporary and self._is_over(row)):
                least_kmh = min(least_kmh, curves.lowest(place.way, self._train.worst, from_m, kmh))
        return least_kmh
