"""The highest and the lowest right Vp, for a place ahead and for a fall, on the true gradients."""

from math import ceil, floor, inf
from typing import Final, NamedTuple

from orchestrator.rules.manual.braking import Bound, Brakes, Fall, speed_kmh
from orchestrator.rules.manual.figures import PAST_TARGET_M, SHORT_OF_TARGET_M
from railway.track import Track

SHORT_OF_LIMIT_M: Final = 50
SHORT_OF_SIGNAL_M: Final = 25
"""Where a loop gives only the target point, its signal may be taken to stand so far beyond."""
MOST_SECTIONS: Final = 50
BEYOND_REACH_M: Final = 30_000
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
    if room_m > BEYOND_REACH_M:
        return inf
    descent = way.gradients(way.at_m - way.slack_m, at_m + way.slack_m)[0]
    return speed_kmh(Bound.TIMID, brakes, descent, room_m, kmh)


def fall_highest(way: Way, brakes: Brakes, from_kmh: float, at_m: float, to_kmh: float) -> float:
    """For a speed that holds up to a place, and from there falls at the service rate."""
    descent = way.gradients(min(at_m, way.at_m) - way.slack_m, way.at_m + FALL_M)[0]
    return Fall(from_kmh, at_m, to_kmh).highest(way.at_m - way.lag_m, brakes, descent)


def fall_lowest(way: Way, brakes: Brakes, from_kmh: float, at_m: float, to_kmh: float) -> float:
    climb = way.gradients(min(at_m, way.at_m) - way.slack_m, way.at_m + way.slack_m)[2]
    return Fall(from_kmh, at_m, to_kmh).lowest(way.at_m + way.lag_m, brakes, climb)


def signals_lowest(
    way: Way, brakes: Brakes, count: int, kzh_kmh: int, s2_m: float, by_stages: bool
) -> float:
    """With `count` open signals before a red one, of which the last is passed at Vkzh.

    A block that has only the EPK may allow for the preparation anew in each section.
    """
    first = way.track.span_at(way.at_m)
    spans = way.track.spans[first.number - 1 : first.number + count] if first else []
    if not spans:
        return 0
    at_m, kmh = spans[-1].target_m, 0.0
    found = [lowest(way, brakes, at_m, 0)]
    if count:
        # Whatever the aspect says, a buffer stop ends the line as a red signal does.
        yellow = spans[min(count, len(spans) - spans[-1].plan.buffer_stop) - 1]
        found.append(lowest(way, brakes, yellow.target_m + SHORT_OF_SIGNAL_M, kzh_kmh))
        found.append(lowest(way, brakes, spans[0].target_m + SHORT_OF_SIGNAL_M + 0.9 * s2_m, 0))
    descent = way.gradients(way.at_m, at_m)[0]
    for span in reversed(spans[1:] if by_stages else ()):
        at_m, kmh = span.start_m, speed_kmh(Bound.TIMID, brakes, descent, at_m - span.start_m, kmh)
    return min(*found, lowest(way, brakes, at_m, kmh))
