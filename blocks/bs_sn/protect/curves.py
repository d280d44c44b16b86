"""Braking curves: how fast the train may go at a distance from a lower speed.

The forces are those of the traction calculation rules (ПТР), in N/kN, for cast-iron shoes. They
are SAUT's own assumptions and owe nothing to the train model.
"""

from bisect import bisect_right
from functools import lru_cache
from typing import Final, NamedTuple

CURVE_SHARE: Final = 0.65
"""The share of the full brake force that a curve counts on (our reading)."""
SERVICE_SHARE: Final = 0.8
TOP_KMH: Final = 260
LEAST_FORCE: Final = 0.5
"""Keeps a curve finite on a descent that the brakes cannot hold."""
PREPARATION_ABOVE_KMH: Final = 4
"""A step begins at Vp + 2 and the train may still gain, so it prepares at this much above Vp."""
ABOVE_ACTUAL_KMH: Final = 5
"""A fall of Vp that starts from the train's speed starts this far above it."""
COMMAND_S: Final = 0.5
"""From the wheel to the valve, over the line and back."""
METRES_PER_KMH2: Final = 4.17
N_PER_KN_PER_MS2: Final = 2 * METRES_PER_KMH2 * 3.6**2


class Preparation(NamedTuple):
    """The brakes' preparation time is `level_s - slope_s * i / b`."""

    level_s: float
    slope_s: float


FREIGHT: Final = Preparation(7, 10)
FREIGHT_OVER_200_AXLES: Final = Preparation(10, 15)
FREIGHT_OVER_300_AXLES: Final = Preparation(12, 18)
PASSENGER: Final = Preparation(4, 5)
ELECTRO_PNEUMATIC: Final = Preparation(2, 3)


def brake_force(coefficient: float, speed_kmh: float) -> float:
    return 270 * coefficient * (speed_kmh + 100) / (5 * speed_kmh + 100)


def composite_gain(speed_kmh: float) -> float:
    """How much more composite shoes brake than cast-iron ones: most at speed, least at a crawl."""
    return 360 * (speed_kmh + 150) / (2 * speed_kmh + 150) / brake_force(1, speed_kmh)


def resistance(speed_kmh: float, axle_t: float = 22) -> float:
    """Of wagons. Loaded, they have the least of any stock."""
    return 0.7 + (3 + 0.1 * speed_kmh + 0.0025 * speed_kmh * speed_kmh) / axle_t


def coach_resistance(speed_kmh: float) -> float:
    """At 14 t an axle."""
    return 0.7 + (8 + 0.16 * speed_kmh + 0.0023 * speed_kmh * speed_kmh) / 14


def engine_resistance(speed_kmh: float) -> float:
    """Of a locomotive that coasts alone."""
    return 2.4 + 0.011 * speed_kmh + 0.00035 * speed_kmh * speed_kmh


def braking_distance_m(from_kmh: float, to_kmh: float, coefficient: float, i: float) -> float:
    """With the force of `coefficient` already acting, by Simpson's rule."""
    total = 0.0
    step_kmh = (from_kmh - to_kmh) / 4
    for number, weight in enumerate((1, 4, 2, 4, 1)):
        v = to_kmh + number * step_kmh
        total += weight * v / max(brake_force(coefficient, v) + resistance(v) + i, LEAST_FORCE)
    return 2 * METRES_PER_KMH2 * total * step_kmh / 3


class Curve:
    """Distances to a stop from each whole km/h, with and without the preparation time."""

    def __init__(self, coefficient: float, gradient: float, preparation: Preparation) -> None:
        self.gradient_permille = gradient
        self._braked_m = [0.0]
        for middle in (speed_kmh + 0.5 for speed_kmh in range(TOP_KMH)):
            force = CURVE_SHARE * brake_force(coefficient, middle) + resistance(middle) + gradient
            band_m = 2 * METRES_PER_KMH2 * middle / max(force, LEAST_FORCE)
            self._braked_m.append(self._braked_m[-1] + band_m)
        self._whole_m = []
        for speed_kmh, braked_m in enumerate(self._braked_m):
            slope_s = preparation.slope_s * gradient / brake_force(coefficient, speed_kmh)
            time_s = max(preparation.level_s - slope_s, preparation.level_s / 2) + COMMAND_S
            self._whole_m.append(braked_m + (speed_kmh + PREPARATION_ABOVE_KMH) / 3.6 * time_s)

    def distance_m(self, from_kmh: float, to_kmh: float, prepared: bool = False) -> float:
        """How far before the place of `to_kmh` the curve stands at `from_kmh`."""
        table = self._braked_m if prepared else self._whole_m
        return _at(table, from_kmh) - _at(self._braked_m, to_kmh)

    def speed_kmh(self, distance_m: float, to_kmh: float, prepared: bool = False) -> float:
        """With `prepared`, the brakes are taken to be on already."""
        if distance_m <= 0:
            return to_kmh
        table = self._braked_m if prepared else self._whole_m
        if to_kmh:
            distance_m += _at(self._braked_m, to_kmh)
        above = bisect_right(table, distance_m)
        if not 0 < above <= TOP_KMH:
            return TOP_KMH if above else to_kmh
        below_m = table[above - 1]
        return max(to_kmh, above - 1 + (distance_m - below_m) / (table[above] - below_m))


def _at(table: list[float], speed_kmh: float) -> float:
    whole = min(int(speed_kmh), TOP_KMH - 1)
    return table[whole] + (table[whole + 1] - table[whole]) * (speed_kmh - whole)


@lru_cache(maxsize=64)
def curve_for(coefficient: float, gradient: float, preparation: Preparation) -> Curve:
    return Curve(coefficient, gradient, preparation)


Target = tuple[float, float, Curve]
"""A speed to be reached: the distance to go, the speed, and the curve that leads there.

With no distance to go it is a plain limit.
"""


class Fall:
    """Vp falling from one speed to another as the train runs on (1.2.8).

    It keeps the curve, and so the brake coefficient, that it began with.
    """

    def __init__(self, curve: Curve, run_m: float, from_kmh: float, to_kmh: float) -> None:
        self._curve, self._to_kmh = curve, to_kmh
        self._from_kmh = max(from_kmh, to_kmh)
        self.end_m = run_m + (curve.distance_m(from_kmh, to_kmh) if from_kmh > to_kmh else 0)

    def targets(self, run_m: float) -> list[Target]:
        return [(0, self._from_kmh, self._curve), (self.end_m - run_m, self._to_kmh, self._curve)]
