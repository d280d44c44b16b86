"""The highest and the lowest right Vp, for a place ahead and for a fall, on the true gradients."""

from math import ceil, floor, inf
from typing import Final, NamedTuple

from orchestrator.rules.manual.braking import Bound, Brakes, Fall, speed_kmh
from orchestrator.rules.manual.figures import PAST_TARGET_M, SHORT_OF_TARGET_M
from railway.track import Track

SHORT_OF_LIMIT_M: Final = 50
MOST_SECTIONS: Final = 50
FALL_M: Final = 2000
"""A fall may allow for a descent so far ahead."""


class Way(NamedTuple):
    """The true place, and how far from it a right block may take the train to be."""

    track: Track
    at_m: float
    slack_m: float
    lag_m: float
    """What the train runs while BS-SN reacts."""
    knows_gradients: bool | None
    """Otherwise BS-SN takes the track to be level. None if it may do either."""

    def gradients(self, from_m: float, to_m: float) -> tuple[int, int, int]:
        """The steepest descent, the mean gradient and the steepest climb, rounded outwards."""
        first = None if self.knows_gradients is False else self.track.span_at(from_m)
        if first is None:
            return 0, 0, 0
        descent = climb = rise = 0.0
        covered_m = 1e-9
        for span in self.track.spans[first.number - 1 : first.number + MOST_SECTIONS]:
            gradient = span.plan.gradient_permille
            length_m = max(min(span.end_m, to_m) - max(span.start_m, from_m), 1)
            descent, climb = min(descent, gradient), max(climb, gradient)
            rise, covered_m = rise + length_m * gradient, covered_m + length_m
            if span.end_m >= to_m:
                break
        mean = ceil(rise / covered_m)
        return floor(descent), mean if self.knows_gradients else max(mean, 0), ceil(climb)


def highest(way: Way, brakes: Brakes, at_m: float, kmh: float) -> float:
    """For `kmh` at a place on the line."""
    room_m = at_m - way.at_m + way.slack_m + way.lag_m + (0 if kmh else PAST_TARGET_M)
    return speed_kmh(Bound.BOLD, brakes, way.gradients(way.at_m, at_m)[1], room_m, kmh)


def lowest(way: Way, brakes: Brakes, at_m: float, kmh: float) -> float:
    short_m = SHORT_OF_LIMIT_M if kmh else SHORT_OF_TARGET_M
    room_m = at_m - way.at_m - way.slack_m - way.lag_m - short_m
    descent = way.gradients(way.at_m - way.slack_m, at_m + way.slack_m)[0]
    return inf if at_m == inf else speed_kmh(Bound.TIMID, brakes, descent, room_m, kmh)


def fall_highest(way: Way, brakes: Brakes, from_kmh: float, at_m: float, to_kmh: float) -> float:
    """For a speed that holds up to a place, and from there falls at the service rate."""
    descent = way.gradients(min(at_m, way.at_m) - way.slack_m, way.at_m + FALL_M)[0]
    return Fall(from_kmh, at_m, to_kmh).highest(way.at_m - way.lag_m, brakes, descent)


def fall_lowest(way: Way, brakes: Brakes, from_kmh: float, at_m: float, to_kmh: float) -> float:
    climb = way.gradients(min(at_m, way.at_m) - way.slack_m, way.at_m + way.slack_m)[2]
    return Fall(from_kmh, at_m, to_kmh).lowest(way.at_m + way.lag_m, brakes, climb)
