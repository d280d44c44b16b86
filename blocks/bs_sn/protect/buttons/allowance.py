"""What the button modes share: a speed held over a zone, then a fall to 0."""

from collections.abc import Callable
from typing import Final, NamedTuple

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.protect.curves import ABOVE_ACTUAL_KMH, Fall, Target
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect
from bus.timebase import SECOND

UNMOVED_NS: Final = 60 * SECOND


class Allowance:
    """Vp comes down to `speed_kmh` at the zone's start, holds to its end, then falls to 0."""

    def __init__(self, m: Moment, speed_kmh: float, length_m: float, lead_m: float = 0.0) -> None:
        s = m.sensed
        self.speed_kmh = speed_kmh
        self.start_m = s.run_m + lead_m
        self.end_m = self.start_m + length_m
        self.moved = s.speed_kmh > 0
        self._pressed_ns = s.now_ns
        self._curve = m.curve()
        self._fall: Fall | None = None
        # A press must not drop Vp below the train's speed at a stroke (our reading).
        last = m.last
        for present_kmh, prepared in ((last.unbraked_kmh, False), (last.permitted_kmh or 0, True)):
            from_kmh = min(present_kmh, s.speed_kmh + ABOVE_ACTUAL_KMH)
            if s.speed_kmh > speed_kmh and from_kmh > speed_kmh:
                lead_m = max(lead_m, self._curve.distance_m(from_kmh, speed_kmh, prepared))
        self._reached_m = s.run_m + lead_m

    def in_zone(self, run_m: float) -> bool:
        return self.start_m <= run_m < self.end_m

    def distance_m(self, run_m: float) -> float:
        """S: to the zone's start, then to its end."""
        return max(0.0, (self.start_m if run_m < self.start_m else self.end_m) - run_m)

    def targets(self, m: Moment) -> list[Target]:
        run_m = m.sensed.run_m
        if run_m < self.end_m:
            return [(self._reached_m - run_m, self.speed_kmh, self._curve)]
        if self._fall is None:
            self._fall = Fall(m.curve(), self.end_m, self.speed_kmh, 0)
        return self._fall.targets(run_m)

    def lead_m(self, run_m: float) -> float:
        """How far off the target point still is, as far as this allowance knows of one."""
        return max(0.0, self.start_m - run_m)

    def lasts(self, m: Moment) -> bool:
        """Asked every cycle."""
        s = m.sensed
        self.moved |= s.speed_kmh > 0
        return self.moved or s.now_ns - self._pressed_ns < UNMOVED_NS

    def outlasts_aspect(self, s: Sensed) -> bool:
        return False

    def outlasts_generator(self, s: Sensed, section: Section) -> bool:
        return True


class Press(NamedTuple):
    """The circumstances of a press."""

    moment: Moment
    granted: Allowance | None
    os_held: bool
    stopped_past_generator: bool

    @property
    def lead_m(self) -> float:
        """How far off the target point still is: S, unless it shows a zone. A blank is 0."""
        s, section, granted = self.moment.sensed, self.moment.place.present, self.granted
        if granted is None:
            return self.moment.last.distance_m or 0.0
        if section and (s.aspect is Aspect.RED_YELLOW or not section.coded):
            return max(0.0, section.target_m - s.position_m)
        return granted.lead_m(s.run_m)


ButtonRule = Callable[[Press], Allowance | None]
"""The allowance that a press earns, or None if it is ignored."""
