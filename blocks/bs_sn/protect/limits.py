"""Speed limits of the track (1.2.4.4, 1.2.4.5, 1.2.11), and hot-box alarms.

A limit is braked for at its start. A permanent one then holds until ОС, or until the next
generator past its end. A temporary one holds until the train's tail has left it.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.curves import Fall, Target
from blocks.bs_sn.protect.moment import Moment
from bus.can.messages import GroundLimit, GroundLimitAck
from bus.memory.database import LimitRow
from bus.signals import Aspect

HORIZON_M: Final = 12_000
"""Longer than any braking distance."""
PLACE_TOLERANCE_M: Final = 20
HOT_BOX_KMH: Final = {1: 20, 2: 0}
"""By alarm level; the figure for alarm 1 is ours."""


@dataclass(slots=True)
class _Limit:
    row: LimitRow
    side_route_set: bool = True


class Limits:
    def __init__(self, notes: Notes) -> None:
        self.hot_box = 0, 0
        """The alarm level and the wagon."""
        self._notes = notes
        self._taken = 0
        """How many of the database's limits have come within the horizon."""
        self._limits: list[_Limit] = []
        self._origin_m: float | None = None
        self._loop_limit: Fall | None = None
        self._hot_box_fall: Fall | None = None
        self._from_ground: dict[int, GroundLimit] = {}
        self._ground_falls: dict[int, Fall] = {}

    def alarm(self, m: Moment, level: int, wagon: int) -> None:
        if level in HOT_BOX_KMH and level > self.hot_box[0]:
            self.hot_box = level, wagon
            self._hot_box_fall = self._fall_to(m, HOT_BOX_KMH[level])
            self._notes.event("hot_box", alarm=level, wagon=wagon)

    def take_ground_limit(self, limit: GroundLimit) -> GroundLimitAck:
        """A limit is repeated for as long as it stands, and is replaced by its number."""
        if limit != self._from_ground.get(limit.number):
            self._from_ground[limit.number] = limit
            self._ground_falls.pop(limit.number, None)
        return GroundLimitAck(limit.number, limit.speed_kmh, self._origin_m is not None)

    def pass_generator(self, m: Moment, place_m: float, limit_kmh: float | None) -> None:
        self._loop_limit = None
        if m.place.origin_m is not None:
            past_m = place_m - m.place.origin_m + PLACE_TOLERANCE_M
            self._gather(m, past_m)
            self._limits = [x for x in self._limits if x.row.temporary or x.row.to_m > past_m]
        elif limit_kmh is not None:
            self._loop_limit = self._fall_to(m, limit_kmh)

    def leave_passed(self, m: Moment) -> None:
        """For a system with no ОС: every limit ends once the tail has left it."""
        if self._origin_m is not None:
            tail_m = m.sensed.position_m - self._origin_m - m.train.length_m
            self._limits = [limit for limit in self._limits if limit.row.to_m > tail_m]

    def cancel(self, m: Moment) -> bool:
        """ОС. Ignored before a limit's start; from there on the driver answers for the tail."""
        before = len(self._limits), self._loop_limit, self._hot_box_fall
        if self._origin_m is not None:
            here_m = m.sensed.position_m - self._origin_m
            self._limits = [
                limit
                for limit in self._limits
                if not limit.side_route_set
                or here_m < (limit.row.to_m if limit.row.temporary else limit.row.from_m)
            ]
        self._loop_limit = None
        if not m.sensed.speed_kmh:
            self._hot_box_fall, self.hot_box = None, (0, 0)
        return before != (len(self._limits), self._loop_limit, self._hot_box_fall)

    def targets(self, m: Moment) -> list[Target]:
        targets: list[Target] = []
        for fall in (self._loop_limit, self._hot_box_fall):
            if fall:
                targets += fall.targets(m.sensed.run_m)
        if m.place.origin_m is not None:
            self._origin_m = m.place.origin_m
        if self._origin_m is None:
            return targets
        here_m = m.sensed.position_m - self._origin_m
        self._gather(m, here_m)
        for limit in self._limits.copy():
            row = limit.row
            if row.side_route_of:
                limit.side_route_set = self._side_route_set(m, limit)
            if here_m > row.to_m + m.train.length_m and (row.temporary or not limit.side_route_set):
                self._limits.remove(limit)
            elif limit.side_route_set:
                gradient = self._worst_gradient(m, self._origin_m + row.from_m)
                targets.append((row.from_m - here_m, row.speed_kmh, m.curve(gradient)))
        if self._from_ground and m.place.database:
            targets += self._ground_targets(m, m.place.database.origin_m + here_m)
        return targets

    def _ground_targets(self, m: Moment, coordinate_m: float) -> Iterator[Target]:
        """A limit that comes too late for its curve is reached as soon as the brakes allow."""
        for number, speed_kmh, from_m, to_m in self._from_ground.values():
            if speed_kmh and from_m - HORIZON_M < coordinate_m <= to_m + m.train.length_m:
                if number not in self._ground_falls:
                    self._ground_falls[number] = self._fall_to(m, speed_kmh)
                soonest_m = self._ground_falls[number].targets(m.sensed.run_m)[-1][0]
                distance_m = from_m - coordinate_m
                curve = m.curve(self._worst_gradient(m, m.sensed.position_m + distance_m))
                yield max(distance_m, soonest_m), speed_kmh, curve

    def _gather(self, m: Moment, here_m: float) -> None:
        database = m.place.database
        rows = database.limits if database else ()
        if self._taken < len(rows) and rows[self._taken].from_m < here_m + HORIZON_M:
            end = bisect_left(rows, here_m + HORIZON_M, key=lambda row: row.from_m)
            self._limits += [_Limit(row) for row in rows[self._taken : end] if row.to_m > here_m]
            self._taken = end

    def _side_route_set(self, m: Moment, limit: _Limit) -> bool:
        """By a generator's word; failing that, unless the approach is made under green."""
        for ahead, section in enumerate(m.place.known):
            if section.number == limit.row.side_route_of:
                if section.side_route is not None:
                    return section.side_route
                if ahead == 1:
                    return m.sensed.aspect is not Aspect.GREEN
        return limit.side_route_set

    def _worst_gradient(self, m: Moment, place_m: float) -> float:
        known = m.place.known
        on_the_way = [section.gradient_permille for section in known if section.start_m < place_m]
        return min(on_the_way, default=m.place.gradient_permille)

    def _fall_to(self, m: Moment, speed_kmh: float) -> Fall:
        return m.fall(min(m.last.permitted_kmh or 0.0, m.sensed.speed_kmh + 5), speed_kmh)
