"""ПОДТЯГ, "draw up" (1.2.5): closer to the signal than the target point, at 15 km/h."""

from typing import Final

from blocks.bs_sn.protect.buttons.allowance import Allowance, Press
from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect

SPEED_KMH: Final = 15
WITHIN_M: Final = 560
MOVING_M: Final = 300
STANDING_M: Final = 50
MOVING_OFF_M: Final = 1
"""No train reaches the curve so soon, and until then Vp reads the manual's 15 km/h (ours)."""
STAND_SHORT_M: Final = 4
"""A target stop may run a little past its point, and the 50 m may not be exceeded (ours)."""
ASPECTS: Final = (Aspect.RED_YELLOW, Aspect.WHITE)


class DrawingUp(Allowance):
    def lasts(self, m: Moment) -> bool:
        return super().lasts(m) and not (self.moved and m.sensed.speed_kmh == 0)

    def outlasts_aspect(self, s: Sensed) -> bool:
        if s.aspect is Aspect.RED:
            # The signal has been passed: the zone ends here, and Vp falls (our reading).
            self.end_m = min(self.end_m, s.run_m)
            self.start_m = min(self.start_m, self.end_m)
        return s.aspect is Aspect.RED


class DrawingUpFromRest(DrawingUp):
    """The 50 m are all that the train may run, so Vp falls within them."""

    def __init__(self, m: Moment) -> None:
        super().__init__(m, SPEED_KMH, STANDING_M)

    def targets(self, m: Moment) -> list[Target]:
        curve, run_m = m.curve(), m.sensed.run_m
        if run_m <= self.start_m + MOVING_OFF_M:
            return [(0, SPEED_KMH, curve)]
        return [(0, SPEED_KMH, curve), (self.end_m - STAND_SHORT_M - run_m, 0, curve)]

    def outlasts_aspect(self, s: Sensed) -> bool:
        return s.aspect is Aspect.RED


def podtyag(press: Press) -> Allowance | None:
    s, section = press.moment.sensed, press.moment.place.present
    if s.aspect not in ASPECTS or press.lead_m >= WITHIN_M:
        return None
    if not s.speed_kmh:
        return DrawingUpFromRest(press.moment)
    if section is not None and section.nsp and not press.stopped_past_generator:
        return None
    return DrawingUp(press.moment, SPEED_KMH, MOVING_M, press.lead_m)
