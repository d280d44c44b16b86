"""BLOK's stopping point, where Vp is 0, once ВК has moved it or the signal has turned red.

The numbers in brackets are the paragraphs of the moving-block proposal.
"""

from typing import Final

from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.protect.protection import BUFFER_CLEARANCE_M
from bus.signals import Aspect

CAUTION_KMH: Final = 20
VK_M: Final = {Aspect.RED_YELLOW: 300, Aspect.RED: 200}
NO_AUTOSTOP_WITHIN_M: Final = 350


class StoppingPoint:
    def __init__(self) -> None:
        self._at_m: float | None = None
        """None while the aspect alone sets it."""
        self._reserve_m = 0.0
        """How far off Vp is 0."""
        self._stood_at_m = 0.0
        self._moved_under_als_en = False

    def press_vk(self, m: Moment, als_en: bool) -> bool:
        """(1.2, 1.3) At a standstill. (2.7) Under ALS-EN's red-yellow, only with Vp under 20."""
        s = m.sensed
        if not s.speed_known or s.speed_kmh or s.aspect not in VK_M:
            return False
        if als_en and s.aspect is Aspect.RED_YELLOW:
            if round(m.last.permitted_kmh or 0) >= CAUTION_KMH:
                return False
            self._moved_under_als_en = True
        self._at_m = s.position_m + self._reserve_m + VK_M[s.aspect]
        return True

    def change_aspect(self, m: Moment, before: Aspect) -> None:
        """(1.2, 2.7, 2.8) The curve goes on under a red that is expected, or follows a stop."""
        s = m.sensed
        if s.aspect is Aspect.RED:
            soon = s.run_m - self._stood_at_m <= NO_AUTOSTOP_WITHIN_M
            goes_on = soon or self._moved_under_als_en or before is Aspect.FLASHING_WHITE
            self._at_m = s.position_m + (self._reserve_m if goes_on else 0)
        elif s.aspect is not Aspect.RED_YELLOW or (before is Aspect.RED and m.place.known):
            self._at_m, self._moved_under_als_en = None, False

    def overrule(
        self, m: Moment, targets: list[Target], distance_m: float | None
    ) -> tuple[list[Target], float | None]:
        """The targets and S, given those that the aspect calls for."""
        s, curve = m.sensed, m.curve()
        if s.speed_known and not s.speed_kmh:
            self._stood_at_m = s.run_m
        stops = [target for target in targets if not target[1]]
        if not stops and s.aspect is Aspect.RED_YELLOW:
            # The stop lies in a later section, and its curve is given as a speed at the boundary.
            stops = [(ahead_m + way.distance_m(kmh, 0), 0, way) for ahead_m, kmh, way in targets]
        stops_m = (ahead_m - way.distance_m(0, 0) for ahead_m, _, way in stops)
        self._reserve_m = max(0.0, min(stops_m, default=0.0))
        if self._at_m is None:
            return targets, distance_m
        ahead_m = max(0.0, self._at_m - s.position_m)
        if s.aspect is Aspect.RED_YELLOW and m.place.known and self._reserve_m > ahead_m:
            # (2.5) More of the line has come free than ВК gave.
            self._at_m, self._moved_under_als_en = None, False
            return targets, distance_m
        zero_m = curve.distance_m(0, 0)
        for section in m.place.known:
            if section.buffer_stop:
                room_m = section.end_m - BUFFER_CLEARANCE_M - zero_m - s.position_m
                ahead_m = max(0.0, min(ahead_m, room_m))
        self._reserve_m = ahead_m
        targets = [(ahead_m + zero_m, 0, curve)]
        if s.aspect is Aspect.RED_YELLOW:
            targets.append((0, CAUTION_KMH, curve))
        return targets, ahead_m
