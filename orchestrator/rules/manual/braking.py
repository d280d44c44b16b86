"""The two curves between which every right service-braking curve lies.

The manual says "at the service rate" and gives no formula, so the rules take the traction
calculation rules (ПТР) twice. `Bound.BOLD` is the best that service braking can do: a permitted
speed above it cannot be kept. `Bound.TIMID` counts on far less: one below it is needlessly low.
"""

from bisect import bisect_right
from enum import Enum
from functools import lru_cache
from typing import Final, NamedTuple

from railway.settings import Train

TOP_KMH: Final = 255


class Bound(Enum):
    """The share of the full force, the share of the preparation time, and seconds added to it."""

    BOLD = 0.8, 0.5, 0.0
    FAIR = 0.62, 1.0, 1.0
    """Ordinary: a train that was ever under this curve could be braked in time."""
    TIMID = 0.5, 1.5, 2.0


class Brakes(NamedTuple):
    """What a curve counts on. The shoes are cast iron."""

    coefficient: float
    preparation_s: float
    """On the level."""


def force(coefficient: float, speed_kmh: float) -> float:
    """The full brake force in N/kN."""
    return 1000 * coefficient * 0.27 * (speed_kmh + 100) / (5 * speed_kmh + 100)


def greatest_coefficient(train: Train, up_to_kmh: float) -> float:
    """What the true brakes are worth as cast-iron ones. Composite shoes gain with speed."""
    kmh = up_to_kmh
    composite = 360 * (kmh + 150) / (2 * kmh + 150) / force(1, kmh)
    return train.brake_coefficient * (composite if train.shoes == "composite" else 1)


def least_coefficient(train: Train) -> float:
    return greatest_coefficient(train, 0)


@lru_cache(maxsize=256)
def _table(bound: Bound, brakes: Brakes, gradient: int) -> tuple[list[float], list[float]]:
    """For each whole speed: the braking distance, and that with the preparation run added."""
    share, prepared, extra_s = bound.value
    braking, whole = [0.0], [0.0]
    for kmh in range(1, TOP_KMH + 1):
        full = force(brakes.coefficient, kmh - 0.5)
        resistance = 2 + kmh * kmh / 4000 if bound is Bound.BOLD else 0
        slowing = share * full + resistance + gradient
        braking.append(braking[-1] + (4.17 * (2 * kmh - 1) / slowing if slowing > 0.1 else 1e6))
        if bound is Bound.BOLD:
            run_m = kmh / 3.6 * prepared * brakes.preparation_s * (gradient <= 0)
        else:
            longer = 1 - 1.5 * min(gradient, 0) / max(full, 1)
            run_m = (kmh + 6) / 3.6 * (prepared * brakes.preparation_s * longer + extra_s)
        whole.append(braking[-1] + run_m)
    return braking, whole


def speed_kmh(bound: Bound, brakes: Brakes, gradient: int, room_m: float, to_kmh: float) -> float:
    """The speed from which `to_kmh` is reached within `room_m`, to the whole km/h below."""
    if room_m <= 0:
        return to_kmh
    braking, whole = _table(bound, brakes, gradient)
    return max(to_kmh, bisect_right(whole, room_m + braking[min(int(to_kmh), TOP_KMH)]) - 1)


def stopping_m(bound: Bound, brakes: Brakes, gradient: int, from_kmh: float) -> float:
    """With the preparation run."""
    return _table(bound, brakes, gradient)[1][min(int(from_kmh) + 1, TOP_KMH)]


class Fall(NamedTuple):
    """A speed that holds up to a place, and from there falls at the service rate."""

    from_kmh: float
    at_m: float
    to_kmh: float = 0

    def highest(self, place_m: float, brakes: Brakes, gradient: int) -> float:
        """It may wait for the brakes' preparation, and then falls at the timid rate."""
        if place_m <= self.at_m:
            return self.from_kmh
        braking, whole = _table(Bound.TIMID, brakes, gradient)
        left_m = whole[min(int(self.from_kmh) + 1, TOP_KMH)] - (place_m - self.at_m)
        return max(self.to_kmh, min(self.from_kmh, bisect_right(braking, left_m)))

    def lowest(self, place_m: float, brakes: Brakes, gradient: int) -> float:
        """It starts at once, and falls at the bold rate."""
        if place_m <= self.at_m:
            return self.from_kmh
        braking, _ = _table(Bound.BOLD, brakes, gradient)
        left_m = braking[min(int(self.from_kmh), TOP_KMH)] - (place_m - self.at_m)
        return max(self.to_kmh, bisect_right(braking, left_m) - 1)


def holds_on(brakes: Brakes, descent: float, kmh: float) -> bool:
    """Whether full service braking outweighs a descent of this many per mille."""
    return Bound.BOLD.value[0] * force(brakes.coefficient, kmh) > descent


def runs_away(brakes: Brakes, descent: float, kmh: float) -> bool:
    """Whether the train gains the 4 km/h up to the EPK before its brakes can bite."""
    if not holds_on(brakes, descent, kmh):
        return True
    holding = Bound.BOLD.value[0] * force(brakes.coefficient, kmh)
    return descent > 0 and descent / 30 * brakes.preparation_s * (1 + descent / holding) > 3
