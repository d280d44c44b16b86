"""The speeds that KLUB and BLOK hold whatever the aspect: the maximum, and the track's limits."""

from math import floor, inf
from typing import Final

from bus.can import messages as can
from bus.memory.database import LimitRow
from bus.wiring import als_en
from orchestrator.rules.manual.braking import Bound, speed_kmh
from orchestrator.rules.rule import MANUAL, OURS, rule
from orchestrator.rules.systems.blok.outlook import BLOK, MAP_ERROR_M, MAPPED, _Onboard

MAXIMUM: Final = rule(
    "klub.maximum", OURS, "KLUB", "bs_sn", "Vp is never above the maximum.", profiles=MAPPED
)
LIMIT: Final = rule(
    "klub.limit",
    MANUAL,
    "slides: requirements",
    "bs_sn",
    "Within a limit on the map, Vp is no higher than the limit.",
    profiles=MAPPED,
)
DIVERGING: Final = rule(
    "blok.diverging",
    MANUAL,
    "BLOK 2.2",
    "bs_sn",
    "On a route that ALS-EN has told of as diverging, Vp is no higher than the turnout's limit.",
    profiles=BLOK,
)

HORIZON_M: Final = 12_000
NOTICE_M: Final = 3000
"""A limit that was known this far ahead did not come too late for any curve."""


class Limits(_Onboard):
    def start(self) -> None:
        super().start()
        self.lowest_kmh = 0.0
        """No right block holds Vp under this for a limit's sake."""
        self._rows = self.outlook.database.limits if self.outlook.database else ()
        self._sides: dict[int, tuple[bool, float, float]] = {}
        """By section number: whether it diverges, and the place and speed when that was told."""
        self._placed: tuple[float, float] | None = None
        self._unmapped = False
        """A hot-box alarm or a limit from the ground has come."""

    def on_cycle(self) -> None:
        heard, outlook = self.heard, self.outlook
        if not heard.look:
            return
        self._unmapped |= bool(self.tap.heard(can.HotBox) or self.tap.heard(can.GroundLimit))
        train, permitted_kmh = outlook.train, heard.permitted_kmh
        self.lowest_kmh = 0 if self._unmapped or self._rows else train.maximum_kmh
        if not outlook.informed or permitted_kmh is None or heard.t_s - train.changed_s < 1:
            self.lowest_kmh = 0
            return
        expected = f"at most {train.maximum_kmh} km/h"
        self.require(MAXIMUM, permitted_kmh <= train.maximum_kmh, expected, f"{permitted_kmh} km/h")
        if outlook.section is None:
            self._placed = None
            self._sides.clear()
        elif self._rows:
            self._placed = self._placed or (outlook.at_m, heard.speed_kmh)
            self._follow_route()
            from_m, to_m = outlook.at_m - train.length_m - 2 * MAP_ERROR_M, outlook.at_m + HORIZON_M
            rows = [r for r in self._rows if r.to_m > from_m and r.from_m < to_m]
            speeds = [self._judge(row.for_train(train.passenger), permitted_kmh) for row in rows]
            self.lowest_kmh = 0 if self._unmapped else min([train.maximum_kmh, *speeds])

    def _follow_route(self) -> None:
        outlook, route = self.outlook, self.outlook.als_en.route
        if route == als_en.ROUTE_UNKNOWN:
            self._sides.clear()
        elif outlook.settled and self.heard.t_s - outlook.als_en_s > 1:
            for count in range(min(route, als_en.STRAIGHT - 1)):
                number, diverges = outlook.index + 1 + count, count == route - 1
                if number not in self._sides or self._sides[number][0] != diverges:
                    self._sides[number] = diverges, outlook.at_m, self.heard.speed_kmh
        elif self.heard.t_s - outlook.als_en_s <= 1 and outlook.settled:
            self._sides = {n: side for n, side in self._sides.items() if n <= outlook.index}

    def _judge(self, row: LimitRow, permitted_kmh: int) -> float:
        """Returns the lowest Vp that this limit can account for."""
        outlook, side = self.outlook, self._sides.get(row.side_route_of)
        if side and not side[0] and outlook.settled:
            return inf
        told = side[1:] if side and side[0] else None if row.side_route_of else self._placed
        inside = row.from_m + MAP_ERROR_M < outlook.at_m < row.to_m - MAP_ERROR_M
        if inside and told and self._in_time(row, *told):
            expected, seen = f"at most {row.speed_kmh} km/h", f"{permitted_kmh} km/h"
            self.require(
                DIVERGING if side else LIMIT, permitted_kmh <= row.speed_kmh, expected, seen
            )
        return self._timid_kmh(row, outlook.at_m)

    def _in_time(self, row: LimitRow, at_m: float, kmh: float) -> bool:
        return row.from_m - at_m > NOTICE_M or kmh <= self._timid_kmh(row, at_m)

    def _timid_kmh(self, row: LimitRow, at_m: float) -> float:
        outlook = self.outlook
        gradient = floor(min(outlook.gradients(row.from_m)))
        room_m = row.from_m - at_m - MAP_ERROR_M
        return speed_kmh(Bound.TIMID, outlook.worst, gradient, room_m, row.speed_kmh)
