"""KLUB: Vp falls toward the section's end, from the map, and the only brake is the EPK.

The sources give the idea and no figures, so the rest is our reading. The curve allows for the
whistle. The map is the on-board database, on which the satellite position places the train.
"""

from collections.abc import Callable
from typing import Any, Final

from blocks.bs_sn.curves import Fall, Target
from blocks.bs_sn.protection import Protection
from bus.can import messages as can
from bus.rs485.ports import PuPanel
from bus.signals import Aspect
from bus.timebase import CYCLE_S, SECOND

WHITE_KMH: Final = 40
OVER_KMH: Final = 0.5
"""Above Vp, as whole km/h show it."""
STAND_IN_AFTER_NS: Final = 3 * SECOND
"""Without a position from PM10 for this long, MPD-N's is used."""
MAP_TOLERANCE_M: Final = 20
"""The odometer's position is corrected once the satellites put it this far out."""


class Klub(Protection):
    WHISTLE_S = 8.0

    _on_white: Fall | None = None
    _fix: can.MmAltLong | can.MpdPosition | None = None
    _placed_by_pm10_ns = 0

    def handlers(self) -> dict[type[Any], Callable[[Any], None]]:
        return {
            **super().handlers(),
            can.MmAltLong: self._hear_pm10,
            can.MpdPosition: self._hear_mpd,
        }

    def _hear_pm10(self, fix: can.MmAltLong) -> None:
        if not fix.invalid:
            self._placed_by_pm10_ns = self._s.now_ns
            self._place(fix)

    def _hear_mpd(self, fix: can.MpdPosition) -> None:
        if not fix.invalid and self._s.now_ns - self._placed_by_pm10_ns > STAND_IN_AFTER_NS:
            self._place(fix)

    def _place(self, fix: can.MmAltLong | can.MpdPosition) -> None:
        s, sections = self._s, self.sections
        # A fix that repeats to the centimetre is stale.
        stale, self._fix = fix == self._fix, fix
        if stale or sections.database is None or not s.speed_known:
            return
        # The fix is a cycle old, and so is the situation, which has not been updated yet.
        origin_m = s.position_m - sections.database.place_of(fix.longitude_rad)
        tolerance_m = MAP_TOLERANCE_M + s.speed_kmh / 3.6 * CYCLE_S
        if sections.origin_m is None or abs(origin_m - sections.origin_m) > tolerance_m:
            sections.place_by_map(origin_m)

    def decide(self, word: PuPanel | None, can_brake: bool) -> None:
        s = self._s
        self.vigilance.update(button_used=False)
        self.rollaway.update()
        s.voices.clear()
        if s.aspect is Aspect.DARK or not s.v_max_kmh:
            s.permitted_kmh = s.distance_m = None
        else:
            self.supervision.work_out(self._targets())
        s.shown_kmh = s.permitted_kmh
        over = s.permitted_kmh is not None and s.speed_kmh > s.permitted_kmh + OVER_KMH
        if self.rollaway.braking and not s.epk_key:
            self.rollaway.cancel()
        self.drop_epk = over or self.vigilance.overdue or self.rollaway.braking

    def _targets(self) -> list[Target]:
        self.limits.leave_passed()
        return self._signal_targets() + self.limits.targets()

    def _signal_targets(self) -> list[Target]:
        s = self._s
        targets = self.programme.targets()
        s.distance_m = self.programme.distance_m
        if s.aspect is not Aspect.WHITE:
            self._on_white = None
            return targets
        self._on_white = self._on_white or s.fall(s.permitted_kmh or 0, WHITE_KMH)
        s.distance_m = None
        return self._on_white.targets(s.run_m)
