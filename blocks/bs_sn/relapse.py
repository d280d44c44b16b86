"""A failure that comes and goes must not keep cutting the EPK's whistle short (our reading)."""

from typing import Final

from bus.timebase import SECOND

CALM_NS: Final = 10 * SECOND


class Relapse:
    """The first failure ends with its cause. One that returns within 10 s holds for 10 s more."""

    def __init__(self) -> None:
        self._failing = self._relapsed = False
        self._last_failed_ns = -CALM_NS

    def holds(self, failing: bool, now_ns: int) -> bool:
        recent = now_ns - self._last_failed_ns < CALM_NS
        self._relapsed = recent and (self._relapsed or (failing and not self._failing))
        self._failing = failing
        if failing:
            self._last_failed_ns = now_ns
        return failing or self._relapsed
