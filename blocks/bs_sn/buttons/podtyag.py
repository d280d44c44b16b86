"""ПОДТЯГ, "draw up" (1.2.5): closer to the signal than the target point, at 15 km/h."""

from typing import Final

from blocks.bs_sn.buttons.allowance import Allowance, Press
from bus.signals import Aspect

SPEED_KMH: Final = 15
WITHIN_M: Final = 560
MOVING_M: Final = 300
STANDING_M: Final = 50
ASPECTS: Final = (Aspect.RED_YELLOW, Aspect.WHITE)


class DrawingUp(Allowance):
    def lasts(self) -> bool:
        return super().lasts() and not (self.moved and self._s.speed_kmh == 0)

    def outlasts_aspect(self, aspect: Aspect) -> bool:
        if aspect is Aspect.RED:
            # The signal has been passed: the zone ends here, and Vp falls (our reading).
            self.end_m = min(self.end_m, self._s.run_m)
            self.start_m = min(self.start_m, self.end_m)
        return aspect is Aspect.RED


def podtyag(press: Press) -> Allowance | None:
    s = press.situation
    if s.aspect not in ASPECTS:
        return None
    if not s.speed_kmh:
        return DrawingUp(s, SPEED_KMH, STANDING_M)
    barred = press.section is not None and press.section.nsp and not press.stopped_in_section
    if barred or press.distance_m >= WITHIN_M:
        return None
    return DrawingUp(s, SPEED_KMH, MOVING_M, press.lead_m)
