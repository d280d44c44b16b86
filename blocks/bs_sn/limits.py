"""Speed limits of the track (1.2.4.4, 1.2.4.5, 1.2.11), and hot-box alarms.

A limit is braked for at its start. A permanent one then holds until ОС, or until the next
generator past its end. A temporary one holds until the train's tail has left it.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Final

from blocks.bs_sn.curves import Fall, Target
from blocks.bs_sn.sections import Sections
from blocks.bs_sn.situation import Situation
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
    def __init__(self, situation: Situation, sections: Sections) -> None:
        self.hot_box = 0, 0
        """The alarm level and the wagon."""
        self._s, self._sections = situation, sections
        self._taken = 0
        """How many of the database's limits have come within the horizon."""
        self._limits: list[_Limit] = []
        self._origin_m: float | None = None
        self._loop_limit: Fall | None = None
        self._hot_box_fall: Fall | None = None
        self._from_ground: dict[int, GroundLimit] = {}
        self._ground_falls: dict[int, Fall] = {}

    def alarm(self, level: int, wagon: int) -> None:
        if level in HOT_BOX_KMH and level > self.hot_box[0]:
            self.hot_box = level, wagon
            self._hot_box_fall = self._fall_to(HOT_BOX_KMH[level])
            self._s.note("hot_box", alarm=level, wagon=wagon)

    def take_ground_limit(self, limit: GroundLimit) -> GroundLimitAck:
        """A limit is repeated for as long as it stands, and is replaced by its number."""
        if limit != self._from_ground.get(limit.number):
            self._from_ground[limit.number] = limit
            self._ground_falls.pop(limit.number, None)
        return GroundLimitAck(limit.number, limit.speed_kmh, self._origin_m is not None)

    def pass_generator(self, place_m: float, limit_kmh: float | None) -> None:
        self._loop_limit = None
        if self._sections.origin_m is not None:
            past_m = place_m - self._sections.origin_m + PLACE_TOLERANCE_M
            self._gather(past_m)
            self._limits = [x for x in self._limits if x.row.temporary or x.row.to_m > past_m]
        elif limit_kmh is not None:
            self._loop_limit = self._fall_to(limit_kmh)

    def leave_passed(self) -> None:
        """For a system with no ОС: every limit ends once the tail has left it."""
        if self._origin_m is not None:
            tail_m = self._s.position_m - self._origin_m - self._s.train_length_m
            self._limits = [limit for limit in self._limits if limit.row.to_m > tail_m]

    def cancel(self) -> bool:
        """ОС. Ignored before a limit's start; from there on the driver answers for the tail."""
        s = self._s
        before = len(self._limits), self._loop_limit, self._hot_box_fall
        if self._origin_m is not None:
            here_m = s.position_m - self._origin_m
            self._limits = [
                limit
                for limit in self._limits
                if not limit.side_route_set
                or here_m < (limit.row.to_m if limit.row.temporary else limit.row.from_m)
            ]
        self._loop_limit = None
        if not s.speed_kmh:
            self._hot_box_fall, self.hot_box = None, (0, 0)
        return before != (len(self._limits), self._loop_limit, self._hot_box_fall)

    def targets(self) -> list[Target]:
        s = self._s
        targets: list[Target] = []
        for fall in (self._loop_limit, self._hot_box_fall):
            if fall:
                targets += fall.targets(s.run_m)
        if self._sections.origin_m is not None:
            self._origin_m = self._sections.origin_m
        if self._origin_m is None:
            return targets
        here_m = s.position_m - self._origin_m
        self._gather(here_m)
        for limit in self._limits.copy():
            row = limit.row
            if row.side_route_of:
                limit.side_route_set = self._side_route_set(limit)
            if here_m > row.to_m + s.train_length_m and (row.temporary or not limit.side_route_set):
                self._limits.remove(limit)
            elif limit.side_route_set:
                gradient = self._worst_gradient(self._origin_m + row.from_m)
                targets.append((row.from_m - here_m, row.speed_kmh, s.curve(gradient)))
        if self._from_ground and self._sections.database:
            targets += self._ground_targets(self._sections.database.origin_m + here_m)
        return targets

    def _ground_targets(self, coordinate_m: float) -> Iterator[Target]:
        """A limit that comes too late for its curve is reached as soon as the brakes allow."""
        s = self._s
        for number, speed_kmh, from_m, to_m in self._from_ground.values():
            if speed_kmh and from_m - HORIZON_M < coordinate_m <= to_m + s.train_length_m:
                if number not in self._ground_falls:
                    self._ground_falls[number] = self._fall_to(speed_kmh)
                soonest_m = self._ground_falls[number].targets(s.run_m)[-1][0]
                distance_m = from_m - coordinate_m
                curve = s.curve(self._worst_gradient(s.position_m + distance_m))
                yield max(distance_m, soonest_m), speed_kmh, curve

    def _gather(self, here_m: float) -> None:
        database = self._sections.database
        rows = database.limits if database else ()
        if self._taken < len(rows) and rows[self._taken].from_m < here_m + HORIZON_M:
            end = bisect_left(rows, here_m + HORIZON_M, key=lambda row: row.from_m)
            self._limits += [_Limit(row) for row in rows[self._taken : end] if row.to_m > here_m]
            self._taken = end

    def _side_route_set(self, limit: _Limit) -> bool:
        """By a generator's word; failing that, unless the approach is made under green."""
        for ahead, section in enumerate(self._sections.known):
            if section.number == limit.row.side_route_of:
                if section.side_route is not None:
                    return section.side_route
                if ahead == 1:
                    return self._s.aspect is not Aspect.GREEN
        return limit.side_route_set

    def _worst_gradient(self, place_m: float) -> float:
        known = self._sections.known
        on_the_way = [section.gradient_permille for section in known if section.start_m < place_m]
        return min(on_the_way, default=self._s.gradient_permille)

    def _fall_to(self, speed_kmh: float) -> Fall:
        s = self._s
        return s.fall(min(s.permitted_kmh or 0.0, s.speed_kmh + 5), speed_kmh)
