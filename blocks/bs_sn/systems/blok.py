"""BLOK: KLUB's supervision, with the moving-block rules proposed for the Moscow Central Circle.

The numbers in brackets are the paragraphs of that proposal. It gives no wire formats.
"""

from collections.abc import Callable
from typing import Any, Final

from blocks.bs_sn.curves import Fall, Target
from blocks.bs_sn.sections import Section
from blocks.bs_sn.situation import Situation
from blocks.bs_sn.systems.klub import Klub
from bus.can import messages as can
from bus.memory.database import Database
from bus.signals import PERMISSIVE, Aspect, Transmitter
from bus.timebase import MS, Persistence
from bus.wiring.profiles import PROFILES

CAUTION_KMH: Final = 20
VK_UNDER_RED_YELLOW_M: Final = 300
VK_UNDER_RED_M: Final = 200
AFTER_RED_KMH: Final = 40
AFTER_RED_M: Final = 500
RED_YELLOW_CIRCUITS: Final = 2
"""Beyond the first, that carry the red-yellow code on a moving-block line."""
SETTLE_NS: Final = 1500 * MS
"""The count and the map cross a boundary a moment apart, so a new last circuit must persist."""
_RESTRICTIVE: Final = (Aspect.RED_YELLOW, Aspect.RED)


class Blok(Klub):
    def __init__(self, situation: Situation, database: Database | None, seed: int) -> None:
        super().__init__(situation, database, seed)
        self._free: int | None = None
        self._last_free: Section | None = None
        self._settling = Persistence(SETTLE_NS)
        self._red_yellow_end: Section | None = None
        self._stop_m: float | None = None
        """Where Vp is 0, once ВК has moved it."""
        self._reserve_m = 0.0
        """How far off Vp is 0."""
        self._calling_on: Fall | None = None
        self._cautious_until_m = 0.0

    def handlers(self) -> dict[type[Any], Callable[[Any], None]]:
        return super().handlers() | {can.AlsEnState: self._hear_als_en}

    def _hear_als_en(self, state: can.AlsEnState) -> None:
        self._free = state.free_circuits

    def press_vk(self) -> None:
        """(1.2, 1.3) At a standstill, ВК moves the stopping point on."""
        s = self._s
        accepted = s.speed_known and not s.speed_kmh and s.aspect in _RESTRICTIVE
        if accepted:
            under_red = s.aspect is Aspect.RED
            ahead_m = VK_UNDER_RED_M if under_red else self._reserve_m + VK_UNDER_RED_YELLOW_M
            self._stop_m = s.position_m + ahead_m
        s.note("button", name="vk", accepted=accepted)

    def messages(self) -> list[tuple[Any, ...]]:
        last, distance_m = self._last_free, None
        if last:
            distance_m = max(0, round(last.end_m - self._s.position_m))
        return [can.BlokState(self._free, self._free is not None, distance_m)]

    def follow_signal(self, transmitter: Transmitter) -> None:
        s, before = self._s, self._aspect
        s.v_kzh_kmh = PROFILES["blok"].yellow_kmh or s.v_kzh_kmh
        super().follow_signal(transmitter)
        if s.aspect is before or s.aspect is Aspect.DARK:
            return
        if s.aspect not in _RESTRICTIVE:
            if s.aspect in PERMISSIVE and before is Aspect.RED:
                # (1.3) The first 500 m after red are run at 40 km/h.
                self._cautious_until_m = s.run_m + AFTER_RED_M
            self._stop_m = self._calling_on = None
        ahead = RED_YELLOW_CIRCUITS if before is Aspect.YELLOW else 0
        self._red_yellow_end = self.sections.ahead(ahead)

    def _signal_targets(self) -> list[Target]:
        s, curve = self._s, self._s.curve()
        targets = self._by_aspect(super()._signal_targets())
        zero_m = curve.distance_m(0, 0)
        if self._stop_m is not None:
            s.distance_m = max(0.0, self._stop_m - s.position_m)
            targets = [(0, CAUTION_KMH, curve), (self._stop_m - s.position_m + zero_m, 0, curve)]
        if s.run_m < self._cautious_until_m:
            targets.append((0, AFTER_RED_KMH, curve))
        stops_m = [distance_m - zero_m for distance_m, to_kmh, _ in targets if not to_kmh]
        self._reserve_m = max(0.0, min(stops_m, default=0.0))
        return targets

    def _by_aspect(self, fixed_block: list[Target]) -> list[Target]:
        s, database = self._s, self.sections.database
        self._follow_free_circuits()
        if s.aspect is Aspect.FLASHING_WHITE or (self._calling_on and s.aspect is Aspect.RED):
            # (2.8) Past a calling-on signal at 20 km/h.
            self._calling_on = self._calling_on or s.fall(s.permitted_kmh or 0, CAUTION_KMH)
            return self._calling_on.targets(s.run_m)
        if s.aspect is Aspect.RED:
            return [(0, 0, s.curve())]
        if self._last_free:
            # (2.5) With ALS-EN, Vp comes from the free length alone.
            return self._stop_in(self._last_free)
        signals_mapped = self.sections.known and database and not database.moving_block
        if s.aspect in PERMISSIVE and not signals_mapped:
            # (1.1) With no signal on the map, yellow does not lower Vp.
            s.distance_m = None
            return []
        if s.aspect is Aspect.RED_YELLOW and self._red_yellow_end and not signals_mapped:
            return self._stop_in(self._red_yellow_end)
        return fixed_block

    def _stop_in(self, section: Section) -> list[Target]:
        s = self._s
        s.distance_m = max(0.0, section.target_m - s.position_m)
        on_the_way = (*self.sections.known, section)
        return [(s.distance_m, 0, s.curve(min(each.gradient_permille for each in on_the_way)))]

    def _follow_free_circuits(self) -> None:
        last = None if self._free is None else self.sections.ahead(self._free)
        moved = bool(last and self._last_free and last.number != self._last_free.number)
        if self._settling.held(moved, self._s.now_ns) or not moved:
            self._last_free = last
