"""What the button modes share: a speed held over a zone, then a fall to 0."""

from collections.abc import Callable
from typing import Final, NamedTuple

from blocks.bs_sn.curves import Fall, Target
from blocks.bs_sn.sections import Section
from blocks.bs_sn.situation import Situation
from bus.signals import Aspect
from bus.timebase import SECOND

UNMOVED_NS: Final = 60 * SECOND
ABOVE_ACTUAL_KMH: Final = 5


class Allowance:
    """Vp comes down to `speed_kmh` at the zone's start, holds to its end, then falls to 0."""

    def __init__(
        self, situation: Situation, speed_kmh: float, length_m: float, lead_m: float = 0.0
    ) -> None:
        s = self._s = situation
        self.speed_kmh = speed_kmh
        self.start_m = s.run_m + lead_m
        self.end_m = self.start_m + length_m
        self.moved = s.speed_kmh > 0
        self._pressed_ns = s.now_ns
        self._curve = s.curve()
        self._fall: Fall | None = None
        # A press must not drop Vp below the train's speed at a stroke (our reading).
        for present_kmh, prepared in ((s.unbraked_kmh, False), (s.permitted_kmh or 0.0, True)):
            from_kmh = min(present_kmh, s.speed_kmh + ABOVE_ACTUAL_KMH)
            if s.speed_kmh > speed_kmh and from_kmh > speed_kmh:
                lead_m = max(lead_m, self._curve.distance_m(from_kmh, speed_kmh, prepared))
        self._reached_m = s.run_m + lead_m

    @property
    def in_zone(self) -> bool:
        return self.start_m <= self._s.run_m < self.end_m

    @property
    def distance_m(self) -> float:
        """S: to the zone's start, then to its end."""
        run_m = self._s.run_m
        return max(0.0, (self.start_m if run_m < self.start_m else self.end_m) - run_m)

    def targets(self) -> list[Target]:
        run_m = self._s.run_m
        if run_m < self.end_m:
            return [(self._reached_m - run_m, self.speed_kmh, self._curve)]
        if self._fall is None:
            self._fall = Fall(self._s.curve(), self.end_m, self.speed_kmh, 0)
        return self._fall.targets(run_m)

    def lasts(self) -> bool:
        """Asked every cycle."""
        self.moved |= self._s.speed_kmh > 0
        return self.moved or self._s.now_ns - self._pressed_ns < UNMOVED_NS

    def outlasts_aspect(self, aspect: Aspect) -> bool:
        return False

    def outlasts_generator(self, section: Section) -> bool:
        return True


class Press(NamedTuple):
    """The circumstances of a press."""

    situation: Situation
    section: Section | None
    granted: Allowance | None
    os_held: bool
    stopped_in_section: bool

    @property
    def distance_m(self) -> float:
        """S as shown, with a blank taken as 0."""
        return self.situation.distance_m or 0.0

    @property
    def lead_m(self) -> float:
        """How far off the target point still is."""
        granted = self.granted
        past = granted is not None and self.situation.run_m >= granted.start_m
        if past and self.section and self.situation.aspect is Aspect.RED_YELLOW:
            return max(0.0, self.section.target_m - self.situation.position_m)
        return 0.0 if past else self.distance_m


ButtonRule = Callable[[Press], Allowance | None]
"""The allowance that a press earns, or None if it is ignored."""
