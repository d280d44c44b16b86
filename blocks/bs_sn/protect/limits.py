"""Speed limits of the track (1.2.4.4, 1.2.4.5, 1.2.11), and hot-box alarms.

A limit is braked for at its start. A permanent one then holds until ОС; a station's own also ends
at the exit generator. A temporary one holds until the train's tail has left it. A train that sets
back into a limit is under it again. A restart lifts none: they are kept in a memory region, and
the satellites place the train among them until a generator does (our reading).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, Final

from blocks.bs_sn.locate.generators import Reading
from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.curves import ABOVE_ACTUAL_KMH, Fall, Target
from blocks.bs_sn.protect.moment import Moment
from bus.can.messages import GroundLimit, GroundLimitAck, MmAltLong, MpdPosition
from bus.memory.database import Database, LimitRow
from bus.signals import Aspect

HORIZON_M: Final = 12_000
"""Longer than any braking distance."""
GATHER_EVERY_M: Final = 1000
PLACE_TOLERANCE_M: Final = 20
HOT_BOX_KMH: Final = {1: 20, 2: 0}
"""By alarm level; the figure for alarm 1 is ours."""


@dataclass(slots=True)
class _Limit:
    row: LimitRow
    route_set: bool = True
    approached: bool = False
    entered: bool = False
    ended: bool = False
    in_reach: bool = False
    """Its curve is below the maximum here. Until the train is placed again, it holds in full."""


class Limits:
    def __init__(self, notes: Notes, side_route: Callable[[Moment, int], bool | None]) -> None:
        self.hot_box = 0, 0
        """The alarm level and the wagon."""
        self._notes, self._side_route = notes, side_route
        self._near: dict[LimitRow, _Limit] = {}
        """The database's limits that lie within the horizon, or still hold."""
        self._gathered_m = -inf
        self._lost_place = False
        """The train was placed before a restart."""
        self._origin_m: float | None = None
        self._loop_kmh: float | None = None
        """The limit that a SAUT-U loop gave, on a track that the database does not place."""
        self._hot_box_fall: Fall | None = None
        self._from_ground: dict[int, GroundLimit] = {}
        self._soonest_m: dict[int, float] = {}
        """For each of those, the odometer's reading by which the brakes can reach it."""

    def to_keep(self) -> tuple[Any, ...]:
        """What must outlast a restart."""
        placed = self._lost_place or self._origin_m is not None
        near = tuple(
            (x.row, x.route_set, x.approached, x.entered, x.ended, x.in_reach)
            for x in self._near.values()
        )
        return placed, near, self._loop_kmh, self.hot_box

    def resume(self, kept: tuple[Any, ...]) -> None:
        self._lost_place, near, self._loop_kmh, self.hot_box = kept
        for columns, *flags in near:
            self._near[LimitRow(*columns)] = _Limit(LimitRow(*columns), *flags)

    def alarm(self, m: Moment, level: int, wagon: int) -> None:
        if level in HOT_BOX_KMH and level > self.hot_box[0]:
            self.hot_box = level, wagon
            self._hot_box_fall = self._fall_to(m, HOT_BOX_KMH[level])
            self._notes.event("hot_box", alarm=level, wagon=wagon)

    def take_ground_limit(self, m: Moment, limit: GroundLimit) -> GroundLimitAck:
        """A limit is repeated for as long as it stands, and is replaced by its number."""
        if limit != self._from_ground.get(limit.number):
            self._from_ground[limit.number] = limit
            self._soonest_m.pop(limit.number, None)
        placed = self._origin_m is not None or m.place.origin_m is not None
        return GroundLimitAck(limit.number, limit.speed_kmh, placed)

    def pass_generator(self, m: Moment, reading: Reading) -> None:
        place, self._loop_kmh = m.place, None
        if not (place.present and place.present.number):
            self._loop_kmh = reading.limit_kmh
        if place.database and place.origin_m is not None and not reading.station_tone:
            past_m = reading.start_m - place.origin_m + PLACE_TOLERANCE_M
            for row, limit in self._near.items():
                limit.ended |= row.to_m <= past_m and _of_station(row, place.database)

    def miss_generator(self, section: Section) -> None:
        """With no word from the entry generator, the slowest route is taken as set (slides)."""
        for row, limit in self._near.items():
            limit.route_set |= row.side_route_of == section.number

    def leave_passed(self, m: Moment) -> None:
        """For a system with no ОС: every limit ends once the tail has left it."""
        if self._origin_m is not None:
            tail_m = m.sensed.position_m - self._origin_m - m.train.length_m
            for row, limit in self._near.items():
                limit.ended |= row.to_m <= tail_m

    def cancel(self, m: Moment) -> bool:
        """ОС. Ignored before a limit's start; from there on the driver answers for the tail."""
        cancelled, self._loop_kmh = self._loop_kmh is not None, None
        for row, limit in self._near.items():
            if self._origin_m is None:
                cancelled |= limit.in_reach
                limit.in_reach, limit.ended = False, limit.entered and not row.temporary
            elif limit.entered and limit.route_set and not (limit.ended or row.temporary):
                limit.ended = cancelled = True
        if self.hot_box[0] and not m.sensed.speed_kmh:
            self._hot_box_fall, self.hot_box, cancelled = None, (0, 0), True
        return cancelled

    def targets(self, m: Moment) -> list[Target]:
        s = m.sensed
        targets = self._hot_box_targets(m) if self.hot_box[0] else []
        if self._loop_kmh is not None:
            targets.append((0, self._loop_kmh, m.curve()))
        if m.place.origin_m is not None:
            self._origin_m = m.place.origin_m
        elif self._lost_place and self._origin_m is None:
            self._origin_m = _origin_by_satellite(m)
        if self._origin_m is None:
            held = (x.row for x in self._near.values() if x.in_reach and not x.ended)
            return targets + [(0, _speed_kmh(m, row), m.curve()) for row in held]
        here_m = s.position_m - self._origin_m
        if m.place.database and abs(here_m - self._gathered_m) > GATHER_EVERY_M:
            self._gather(m.place.database, here_m, m.train.length_m)
        for limit in self._near.values():
            limit.in_reach = False
            if self._holds(m, limit, here_m):
                ahead_m, speed_kmh = limit.row.from_m - here_m, _speed_kmh(m, limit.row)
                curve = m.curve_over(ahead_m)
                limit.in_reach = ahead_m <= max(0.0, curve.distance_m(m.train.v_max_kmh, speed_kmh))
                targets.append((ahead_m, speed_kmh, curve))
        if self._from_ground and m.place.database:
            targets += self._ground_targets(m, m.place.database.origin_m + here_m)
        return targets

    def _hot_box_targets(self, m: Moment) -> list[Target]:
        """The fall follows a train that slows faster. After a restart it is over."""
        to_kmh, fall = HOT_BOX_KMH[self.hot_box[0]], self._hot_box_fall
        if fall is None or fall.end_m <= m.sensed.run_m:
            return [(0, to_kmh, m.curve())]
        if (sooner := m.fall(m.sensed.speed_kmh + ABOVE_ACTUAL_KMH, to_kmh)).end_m < fall.end_m:
            fall = self._hot_box_fall = sooner
        return fall.targets(m.sensed.run_m)

    def _ground_targets(self, m: Moment, coordinate_m: float) -> Iterator[Target]:
        """A limit that comes too late for its curve is reached as soon as the brakes allow."""
        for number, speed_kmh, from_m, to_m in self._from_ground.values():
            if speed_kmh and from_m - HORIZON_M < coordinate_m <= to_m + m.train.length_m:
                distance_m = from_m - coordinate_m
                soonest_m = self._soonest(m, number, speed_kmh) - m.sensed.run_m
                yield max(distance_m, soonest_m), speed_kmh, m.curve_over(distance_m)

    def _soonest(self, m: Moment, number: int, speed_kmh: float) -> float:
        """A train that slows faster than the curve must not use the room to gain speed again."""
        if (end_m := self._soonest_m.get(number)) is None:
            end_m = self._fall_to(m, speed_kmh).end_m
        elif end_m > m.sensed.run_m:
            end_m = min(end_m, m.fall(m.sensed.speed_kmh + ABOVE_ACTUAL_KMH, speed_kmh).end_m)
        self._soonest_m[number] = end_m
        return end_m

    def _gather(self, database: Database, here_m: float, train_m: float) -> None:
        self._gathered_m, before = here_m, self._near
        behind_m, ahead_m = here_m - train_m - GATHER_EVERY_M, here_m + HORIZON_M
        near = (row for row in database.limits if row.from_m < ahead_m and row.to_m > behind_m)
        self._near = {row: x for row, x in before.items() if x.entered and not x.ended}
        self._near |= {row: before.get(row) or _Limit(row) for row in near}

    def _holds(self, m: Moment, limit: _Limit, here_m: float) -> bool:
        row = limit.row
        if row.side_route_of:
            limit.route_set = self._route_set(m, limit)
        if here_m <= row.to_m:
            limit.approached, limit.entered = True, here_m >= row.from_m
            limit.ended &= limit.entered and not m.sensed.backwards
            return limit.route_set and not limit.ended
        # A generator may put the place right by more than a short limit's length.
        limit.entered = limit.approached
        if not limit.route_set or (row.temporary and here_m > row.to_m + m.train.length_m):
            limit.ended = True
        return limit.entered and not limit.ended

    def _route_set(self, m: Moment, limit: _Limit) -> bool:
        """By a generator's word; failing that, unless the approach is made under green."""
        number, place = limit.row.side_route_of, m.place
        if (known := self._side_route(m, number)) is not None:
            return known
        for ahead, section in enumerate(place.known):
            if section.number == number:
                if section.side_route is not None:
                    return section.side_route
                if ahead == 1 - place.lagging:
                    return m.sensed.aspect is not Aspect.GREEN
        return limit.route_set

    def _fall_to(self, m: Moment, speed_kmh: float) -> Fall:
        from_kmh = min(m.last.permitted_kmh or 0.0, m.sensed.speed_kmh + ABOVE_ACTUAL_KMH)
        return m.fall(from_kmh, speed_kmh)


def _speed_kmh(m: Moment, row: LimitRow) -> int:
    return row.for_train(passenger=not m.train.freight).speed_kmh


def _origin_by_satellite(m: Moment) -> float | None:
    for fix in m.sensed.messages:
        if isinstance(fix, MmAltLong | MpdPosition) and not fix.invalid:
            if m.place.database and m.sensed.speed_known:
                return m.sensed.position_m - m.place.database.place_of(fix.longitude_rad)
    return None


def _of_station(row: LimitRow, database: Database) -> bool:
    """A turnout's limit, or that of a station's track."""
    tracks = ((track.start_m, track.end_m) for track in database.sections if track.in_station)
    return bool(row.side_route_of) or (not row.temporary and (row.from_m, row.to_m) in tracks)
