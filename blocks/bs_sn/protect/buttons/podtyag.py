"""ПОДТЯГ, "draw up" (1.2.5): closer to the signal than the target point, at 15 km/h."""

from typing import Final

from blocks.bs_sn.protect.buttons.allowance import Allowance, Press
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect

SPEED_KMH: Final = 15
WITHIN_M: Final = 560
MOVING_M: Final = 300
STANDING_M: Final = 50
ASPECTS: Final = (Aspect.RED_YELLOW, Aspect.WHITE)


class DrawingUp(Allowance):
    def lasts(self, s: Sensed) -> bool:
        return super().lasts(s) and not (self.moved and s.speed_kmh == 0)

    def outlasts_aspect(self, s: Sensed) -> bool:
        if s.aspect is Aspect.RED:
            # The signal has been passed: the zone ends here, and Vp falls (our reading).
            self.end_m = min(self.end_m, s.run_m)
            self.start_m = min(self.start_m, self.end_m)
        return s.aspect is Aspect.RED


def podtyag(press: Press) -> Allowance | None:
    s, section = press.moment.sensed, press.moment.place.present
    if s.aspect not in ASPECTS:
        return None
    if not s.speed_kmh:
        return DrawingUp(press.moment, SPEED_KMH, STANDING_M)
    barred = section is not None and section.nsp and not press.stopped_in_section
    if barred or press.distance_m >= WITHIN_M:
        return None
    return DrawingUp(press.moment, SPEED_KMH, MOVING_M, press.lead_m)
