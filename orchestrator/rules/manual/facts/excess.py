"""How far V is above Vp, within what the display's whole km/h can tell."""

from bisect import bisect_right
from collections import deque
from math import inf
from typing import Final

from orchestrator.rules.manual.facts.heard import _Watch

LEVEL_S: Final = 5
"""A Vp that has not changed for this long is not falling."""
ROUND_KMH: Final = frozenset({*range(5, 255, 5), 22, 42})
"""A level Vp is exact at these and at the locomotive's own speeds. Any other is a point at which a
curve was left standing, and the display has rounded it."""
NEAR_KMH: Final = -3
THRESHOLDS_KMH: Final = (-1, 1, 3, 7)
"""The statements wake as V − Vp passes these, the far ends of the tolerances of 1.2.4.1."""
LATELY_CYCLES: Final = 10
STROKE_KMH: Final = 4


class Excess(_Watch):
    def start(self) -> None:
        super().start()
        self.least_kmh = -inf
        """V − Vp is at least this. Minus infinity while SAUT is not acting, or shows no Vp."""
        self.most_kmh = 0.0
        self.dropped_s = -inf
        """When Vp last dropped at a stroke while the train moved, and V did not leap."""
        self._lately: deque[tuple[float, float]] = deque(maxlen=LATELY_CYCLES)
        self._shown_kmh, self._speed_kmh, self._band = 0, 0.0, 0
        locomotive = self.scene.locomotive
        own = locomotive.v_max_kmh, locomotive.v_kzh_kmh, locomotive.passenger_kmh
        self._exact_kmh = ROUND_KMH | {*own, locomotive.top_kmh}

    def on_cycle(self) -> None:
        heard = self.heard
        shown_kmh, speed_kmh = heard.permitted_kmh or 0, heard.speed_kmh
        if shown_kmh <= self._shown_kmh - STROKE_KMH and speed_kmh:
            if speed_kmh - self._speed_kmh <= STROKE_KMH:
                self.dropped_s = heard.t_s
                heard.wake()
        self._shown_kmh, self._speed_kmh = shown_kmh, speed_kmh
        doubt_kmh = heard.t_s - heard.permitted_s < LEVEL_S or shown_kmh not in self._exact_kmh
        least_kmh, self.most_kmh = (
            speed_kmh - shown_kmh - doubt_kmh,
            speed_kmh - shown_kmh + doubt_kmh,
        )
        self._lately.append((least_kmh, self.most_kmh))
        band = bisect_right(THRESHOLDS_KMH, least_kmh) + (self.most_kmh >= NEAR_KMH)
        if band > self._band:
            heard.wake()
        self._band = band
        self.least_kmh = least_kmh if heard.acting and heard.permitted_kmh is not None else -inf

    @property
    def least_lately_kmh(self) -> float:
        return min(self._lately)[0]

    @property
    def most_lately_kmh(self) -> float:
        """V − Vp has been at most this in the last second."""
        return max([each[1] for each in self._lately])
