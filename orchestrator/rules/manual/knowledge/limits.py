"""The speed limits ahead of the train and those in force (1.2.11, 1.4.15)."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Final, Literal

from bus.can import messages as can
from bus.memory.database import Database, LimitRow
from bus.signals import Aspect
from orchestrator.rules.manual.knowledge.heard import REACTION_S, _Watch
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.place import Place
from orchestrator.rules.manual.knowledge.train import Train

HORIZON_M: Final = 30_000
Kind = Literal["turnout", "track", "permanent", "temporary"]


@dataclass(slots=True)
class Limit:
    row: LimitRow
    kind: Kind
    binding: bool
    """It certainly applies. Otherwise a right block may apply it or not."""


class Limits(_Watch):
    def start(self) -> None:
        super().start()
        self._place, self._train = self.use(Place), self.use(Train)
        self._odometer = self.use(Odometer)
        self._os_m = self._blind_os_m = -inf
        """Where, by the odometer, ОС was last pressed; and so before the place was found again."""
        self.begun: list[Limit] = []
        self.ground: dict[int, LimitRow] = {}
        """The limits that came by radio, by number."""
        self.alarm = 0
        """The hot-box alarm in force."""
        self.cancelled_s = -inf
        """When ОС last ended a limit for certain."""
        self.os_due: bool | None = None
        """In the cycle of a press of ОС: whether a limit asks for it. None if that is unsure."""
        self._line: Database | None = None
        self._next = 0

    def on_cycle(self) -> None:
        heard = self.heard
        for message in self.tap.received:
            if type(message) is can.GroundLimit:
                self._note_ground(message)
            elif type(message) is can.HotBox:
                self.alarm = max(self.alarm, message.alarm)
        if heard.look or heard.pressed:
            if self._place.section or self.begun:
                self._follow()
            else:
                self._line = None
            if "os" in heard.pressed:
                self._press_os()

    def _note_ground(self, message: can.GroundLimit) -> None:
        self.ground.pop(message.number, None)
        if message.speed_kmh:
            ends_m = message.from_m, message.to_m
            self.ground[message.number] = LimitRow(*ends_m, message.speed_kmh, True)

    def _follow(self) -> None:
        place, line = self._place, self._place.line if self._place.section else None
        if line is not self._line or not self.heard.informed:
            for limit in self.begun:
                limit.binding &= limit.kind == "permanent" and self.heard.informed
        if line is None:
            self._line = None
            return
        rows, at_m = line.limits, place.at_m
        reached = bisect_right(rows, (at_m + place.slack_m, inf))
        jumped = line is not self._line or self.heard.t_s - place.corrected_s <= REACTION_S
        if line is not self._line:
            self._line, self._next = line, 0
            behind_m = at_m - self._train.length_m
        else:
            behind_m = -inf
        if reached < self._next:
            for limit in self.begun:
                limit.binding &= limit.row.from_m < at_m
        if jumped:
            self._blind_os_m = self._os_m
        os_m = at_m - (self._odometer.at_m - self._blind_os_m) + place.slack_m
        for row in rows[self._next : reached]:
            if row.to_m > behind_m and (new := self._limit(row)):
                new.binding &= not jumped or row.to_m > at_m + place.slack_m
                new.binding &= row.temporary or os_m < row.from_m
                self.begun.append(new)
        self._next = reached
        if self.begun:
            self.begun = [limit for limit in self.begun if self._lasts(limit)]

    def _lasts(self, limit: Limit) -> bool:
        place, row = self._place, limit.row
        if not place.charted:
            return True
        past_m, section = place.at_m - row.to_m, place.section
        if limit.kind == "temporary":
            limit.binding &= past_m < self._train.length_m - place.slack_m
            return past_m < self._train.length_m + place.slack_m + 10
        if limit.kind != "permanent":
            limit.binding &= past_m < -place.slack_m
        if section and past_m > -place.slack_m and self._in_station(row):
            limit.binding &= limit.kind == "permanent" and place.read_s < place.entered_s
            left = not section.in_station and place.sure and section.has_generator
            return limit.kind == "permanent" or not left
        return True

    def _in_station(self, row: LimitRow) -> bool:
        sections = self._place.line.sections
        index = bisect_right(sections, (row.to_m - 1,)) - 1
        return sections[max(index, 0)].in_station

    def _limit(self, row: LimitRow) -> Limit | None:
        row, place = row.for_train(self._train.passenger), self._place
        if row.side_route_of:
            side = self._side(row.side_route_of - 1)
            return None if side is False else Limit(row, "turnout", bool(side))
        if row.temporary:
            return Limit(row, "temporary", True)
        sections = place.line.sections
        own = sections[max(bisect_right(sections, (row.from_m, inf)) - 1, 0)]
        # A block that has kept its place knows where the loop's limit begins.
        return Limit(row, "track" if row[:2] == own[:2] else "permanent", not place.outdone)

    def _side(self, index: int) -> bool | None:
        """Whether a section's side route is set. None if BS-SN cannot be sure."""
        place, heard = self._place, self.heard
        told, green = place.sides.get(index), heard.aspect == Aspect.GREEN
        if index == place.index:
            return told if place.read_s > place.entered_s else None
        if index == place.index + 1 and not place.aspect_lags:
            opened = heard.aspect_before == Aspect.RED_YELLOW and heard.aspect_s > place.read_s
            if heard.aspect == Aspect.YELLOW and (told or (opened and self._closed_here())):
                return True
            return False if green and told is False else None
        return False if green and told is False else None

    def _closed_here(self) -> bool:
        return self.heard.aspect_s - self._place.entered_s > 15

    def _press_os(self) -> None:
        heard, place = self.heard, self._place
        surely_m = place.at_m - place.slack_m - heard.speed_kmh / 3.6 * REACTION_S
        self._os_m = self._odometer.at_m
        if place.outdone:
            self._blind_os_m = self._os_m
        lasting = [limit for limit in self.begun if limit.kind != "temporary"]
        done = [x for x in lasting if x.binding and x.row.from_m < surely_m]
        self.os_due = None if lasting or self.alarm or not place.complete else False
        if done and heard.acting:
            self.os_due = True
        for limit in lasting:
            limit.binding = False
            if limit in done and heard.acting and (limit.row.to_m < surely_m or len(lasting) == 1):
                self.begun.remove(limit)
                self.cancelled_s = heard.t_s
        if heard.speed_kmh < 1:
            self.alarm = 0

    def ahead(self) -> Iterator[Limit]:
        """Those not yet reached, the nearest first; and those of the ground, wherever they lie."""
        place = self._place
        if self._line is None or place.section is None:
            return
        rows = self._line.limits
        for number in range(self._next, len(rows)):
            if rows[number].from_m > place.at_m + HORIZON_M:
                break
            if limit := self._limit(rows[number]):
                yield limit
        for row in self.ground.values() if place.charted else ():
            from_m, to_m = (each - self._line.origin_m for each in row[:2])
            past_m = place.at_m - to_m - self._train.length_m
            if past_m < place.slack_m + 10:
                placed = row._replace(from_m=from_m, to_m=to_m)
                yield Limit(placed, "temporary", past_m < -place.slack_m)
