"""BLOK: KLUB's supervision, with the moving-block rules proposed for the Moscow Central Circle.

The numbers in brackets are the paragraphs of that proposal. It gives no wire formats.
"""

from typing import Any, Final

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.curves import Fall, Target
from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.protect.systems.klub import Klub
from blocks.bs_sn.sense.sensed import Sensed
from bus.can import messages as can
from bus.signals import PERMISSIVE, Aspect
from bus.timebase import MS, Persistence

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
    def __init__(self, notes: Notes, seed: int) -> None:
        super().__init__(notes, seed)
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

    def hear(self, m: Moment, message: Any) -> None:
        super().hear(m, message)
        if isinstance(message, can.AlsEnState):
            self._free = message.free_circuits
        elif isinstance(message, can.SysKey):
            if message.action == can.PRESS and message.key == can.Key.VK:
                self._press_vk(m.sensed)

    def _press_vk(self, s: Sensed) -> None:
        """(1.2, 1.3) At a standstill, ВК moves the stopping point on."""
        accepted = s.speed_known and not s.speed_kmh and s.aspect in _RESTRICTIVE
        if accepted:
            under_red = s.aspect is Aspect.RED
            ahead_m = VK_UNDER_RED_M if under_red else self._reserve_m + VK_UNDER_RED_YELLOW_M
            self._stop_m = s.position_m + ahead_m
        self.notes.event("button", name="vk", accepted=accepted)

    def decide(self, m: Moment) -> Ruling:
        ruling, last = super().decide(m), self._last_free
        distance_m = max(0, round(last.end_m - m.sensed.position_m)) if last else None
        state = can.BlokState(self._free, self._free is not None, distance_m)
        return ruling._replace(messages=(state,))

    def change_aspect(self, m: Moment, before: Aspect) -> None:
        s = m.sensed
        super().change_aspect(m, before)
        if s.aspect not in _RESTRICTIVE:
            if s.aspect in PERMISSIVE and before is Aspect.RED:
                # (1.3) The first 500 m after red are run at 40 km/h.
                self._cautious_until_m = s.run_m + AFTER_RED_M
            self._stop_m = self._calling_on = None
        ahead = RED_YELLOW_CIRCUITS if before is Aspect.YELLOW else 0
        self._red_yellow_end = m.place.ahead(ahead)

    def _signal_targets(self, m: Moment) -> tuple[list[Target], float | None]:
        s, curve = m.sensed, m.curve()
        targets, shown_m = self._by_aspect(m)
        zero_m = curve.distance_m(0, 0)
        if self._stop_m is not None:
            shown_m = max(0.0, self._stop_m - s.position_m)
            targets = [(0, CAUTION_KMH, curve), (self._stop_m - s.position_m + zero_m, 0, curve)]
        if s.run_m < self._cautious_until_m:
            targets.append((0, AFTER_RED_KMH, curve))
        stops_m = [distance_m - zero_m for distance_m, to_kmh, _ in targets if not to_kmh]
        self._reserve_m = max(0.0, min(stops_m, default=0.0))
        return targets, shown_m

    def _by_aspect(self, m: Moment) -> tuple[list[Target], float | None]:
        s, database = m.sensed, m.place.database
        fixed_block, shown_m = super()._signal_targets(m)
        self._follow_free_circuits(m)
        if s.aspect is Aspect.FLASHING_WHITE or (self._calling_on and s.aspect is Aspect.RED):
            # (2.8) Past a calling-on signal at 20 km/h.
            self._calling_on = self._calling_on or m.fall(m.last.permitted_kmh or 0, CAUTION_KMH)
            return self._calling_on.targets(s.run_m), shown_m
        if s.aspect is Aspect.RED:
            return [(0, 0, m.curve())], shown_m
        if self._last_free:
            # (2.5) With ALS-EN, Vp comes from the free length alone.
            return self._stop_in(m, self._last_free)
        signals_mapped = m.place.known and database and not database.moving_block
        if s.aspect in PERMISSIVE and not signals_mapped:
            # (1.1) With no signal on the map, yellow does not lower Vp.
            return [], None
        if s.aspect is Aspect.RED_YELLOW and self._red_yellow_end and not signals_mapped:
            return self._stop_in(m, self._red_yellow_end)
        return fixed_block, shown_m

    def _stop_in(self, m: Moment, section: Section) -> tuple[list[Target], float | None]:
        ahead_m = max(0.0, section.target_m - m.sensed.position_m)
        on_the_way = (*m.place.known, section)
        return [(ahead_m, 0, m.curve(min(k.gradient_permille for k in on_the_way)))], ahead_m

    def _follow_free_circuits(self, m: Moment) -> None:
        last = None if self._free is None else m.place.ahead(self._free)
        moved = bool(last and self._last_free and last.number != self._last_free.number)
        if self._settling.held(moved, m.sensed.now_ns) or not moved:
            self._last_free = last
