"""BLOK's ALS-EN data laid on the map: the last free track circuit, and the diverging routes."""

from typing import Final

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.protect.moment import Moment
from bus.can.messages import AlsEnState, in_range
from bus.timebase import SECOND
from bus.wiring import als_en

MAP_ERROR_M: Final = 25
SILENT_NS: Final = 3 * SECOND
"""With no ALS_EN_STATE for so long, ALS-EN is lost (2.10); the figure is ours."""
TELEGRAM_AGE_S: Final = 2.5
"""The count and the map may cross a boundary this far apart, in place and in time."""


class Circuits:
    def __init__(self) -> None:
        self.state = AlsEnState(None)
        self.last_free: Section | None = None
        """None without ALS-EN or without a map."""
        self.diverging: dict[int, bool] = {}
        """By section, as ALS-EN last told."""
        self._last_number: int | None = None
        self._heard_ns = 0

    def hear(self, m: Moment, state: AlsEnState) -> None:
        self.state, self._heard_ns = state if in_range(state) else AlsEnState(None), m.sensed.now_ns

    def update(self, m: Moment) -> None:
        if self.state.free_circuits is not None and m.sensed.now_ns - self._heard_ns > SILENT_NS:
            self.state = AlsEnState(None)
        free, place = self.state.free_circuits, m.place
        if free is None or place.present is None or place.database is None:
            self.last_free = self._last_number = None
            self.diverging.clear()
            return
        own = place.present.number
        lowest, highest = _candidates(m, place.present)
        # On a boundary either circuit may have sent the count, so what fits either is kept.
        last = own + free if self._last_number is None else self._last_number
        self._last_number = min(max(last, lowest + free), highest + free)
        self.last_free = place.section(min(self._last_number, len(place.database.sections)))
        route = self.state.route
        if route != als_en.ROUTE_UNKNOWN and (lowest == highest or not self.diverging):
            self.diverging |= {own + count: count == route - 1 for count in range(route)}
            if route == als_en.STRAIGHT:
                del self.diverging[own + route - 1]


def _candidates(m: Moment, present: Section) -> tuple[int, int]:
    """The numbers of the circuits that the last telegram may have come from."""
    s, number = m.sensed, present.number
    run_m = s.speed_kmh / 3.6 * TELEGRAM_AGE_S
    behind_m, ahead_m = (0.0, run_m) if s.backwards else (run_m, 0.0)
    near_start = s.position_m - present.start_m < MAP_ERROR_M + behind_m and number > 1
    near_end = present.end_m - s.position_m < MAP_ERROR_M + ahead_m
    return number - near_start, number + near_end
