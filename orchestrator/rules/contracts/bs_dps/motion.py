"""The distance and the acceleration that the pulses give, with all the delay that is allowed."""

from collections import deque
from itertools import islice, pairwise
from typing import Final

from orchestrator.rules.contracts.bs_dps.pulses import HELD_S, Pulses

DISTANCE_RANGE_M: Final = 9999
NIBBLE_M: Final = 1.6
GREATEST_MS2: Final = 127 / 128
STEP_S: Final = 0.5
FORGETTING: Final = 0.8
"""In each step: a filter that reaches 90% in 5 s."""
SMOOTH_KMH: Final = 5
"""Below this, edges are too few to differentiate."""


class Odometer:
    """How far the nibble has strayed from the pulses since it was last set going."""

    def __init__(self) -> None:
        self.run_m = self.error_m = 0.0
        self._nibble: int | None = None
        self.first_kmh = 0.0

    def restart(self) -> None:
        self._nibble, self.error_m = None, 0.0

    def count(self, nibble: int, sensor: Pulses) -> None:
        if self._nibble is None or self.run_m > DISTANCE_RANGE_M:
            self._nibble, self.first_kmh, self.run_m, self.error_m = nibble, sensor.kmh, 0.0, 0.0
            return
        off_m = (nibble - self._nibble) / 10 - sensor.moved_m
        self.error_m += (off_m + NIBBLE_M / 2) % NIBBLE_M - NIBBLE_M / 2
        self.run_m += sensor.moved_m
        self._nibble = nibble


class Acceleration:
    """The band in which any filter lies that is no slower than the maker's."""

    def __init__(self) -> None:
        self._low, self._high = self.least_ms2, self.most_ms2 = -1.0, 1.0
        self._lows, self._highs = deque([-1.0], maxlen=3), deque([1.0], maxlen=3)

    def step(self, sensor: Pulses, t_s: float, jump_ms2: float) -> None:
        """Call it once in each step. `jump_ms2`: the speed word may have jumped by so much."""
        samples = list(islice(reversed(sensor.speeds), 7))
        changes = [(a[1] - b[1]) / 3.6 / (a[0] - b[0]) for a, b in pairwise(samples) if a[0] > b[0]]
        low, high = min(changes or (0.0,)), max(changes or (0.0,))
        if t_s - sensor.last_s < HELD_S and min(sensor.kmh, samples[-1][1]) < SMOOTH_KMH:
            jump_ms2 = max(jump_ms2, 1.0)
        if jump_ms2:
            low, high = min(low, -jump_ms2), max(high, jump_ms2)
        self._lows.append(low)
        self._highs.append(high)
        self._low = min(low + (self._low - low) * FORGETTING, *self._lows)
        self._high = max(high + (self._high - high) * FORGETTING, *self._highs)
        self.least_ms2, self.most_ms2 = min(self._low, GREATEST_MS2), max(self._high, -GREATEST_MS2)
