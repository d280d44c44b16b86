"""Clause 1.2.13: the checks that DKSV-M makes by itself while the switch is at АЛС."""

from random import Random
from typing import Final

from bus.signals import Aspect
from bus.timebase import SECOND, to_ns

YELLOW_CHECKS_ABOVE_KMH: Final = 60
RED_KMH: Final = 20
ANSWER_NS: Final = 8 * SECOND
# A second inside the manual's 30-40 s and 60-90 s, so that no delay takes a check outside them.
FREQUENT_S: Final = (31, 39)
RARE_S: Final = (61, 89)


class AlsRules:
    def __init__(self, seed: int, v_kzh_kmh: int) -> None:
        self.asked_ns: int | None = None
        """When the unanswered check began."""
        self._random = Random(seed)
        self._limits_kmh = {Aspect.RED_YELLOW: v_kzh_kmh, Aspect.RED: RED_KMH}
        self._interval_s: tuple[int, int] | None = None
        self._due_ns = 0

    def rest(self) -> None:
        self.asked_ns = self._interval_s = None

    def begins_check(self, now_ns: int, aspect: Aspect, speed_kmh: int | None) -> bool:
        interval_s = _interval_s(aspect, speed_kmh)
        changed, self._interval_s = interval_s != self._interval_s, interval_s
        if interval_s is None or not (changed or now_ns >= self._due_ns):
            return False
        self._due_ns = now_ns + to_ns(self._random.uniform(*interval_s))
        if changed or self.asked_ns is not None:
            return False
        self.asked_ns = now_ns
        return True

    def holds_epk(self, now_ns: int, aspect: Aspect, speed_kmh: int | None) -> bool:
        if self.asked_ns is not None and now_ns - self.asked_ns > ANSWER_NS:
            return False
        limit_kmh = self._limits_kmh.get(aspect)
        return limit_kmh is None or speed_kmh is None or speed_kmh <= limit_kmh


def _interval_s(aspect: Aspect, speed_kmh: int | None) -> tuple[int, int] | None:
    """Without a speed, the checks are those for above 60 km/h (our reading)."""
    if aspect is Aspect.WHITE:
        return RARE_S
    if aspect is Aspect.YELLOW:
        return FREQUENT_S if speed_kmh is None or speed_kmh > YELLOW_CHECKS_ABOVE_KMH else None
    return FREQUENT_S if aspect in (Aspect.RED_YELLOW, Aspect.RED) else None
