"""Virtual time is a whole number of nanoseconds since the first power-on."""

from typing import Final

MS: Final = 1_000_000
SECOND: Final = 1_000_000_000
CYCLE_NS: Final = 100 * MS
"""The RS-485 polling cycle (ours), which is also the step of the railway model."""
CYCLE_S: Final = CYCLE_NS / SECOND


def to_ns(seconds: float) -> int:
    return round(seconds * SECOND)


def next_cycle_ns(time_ns: int) -> int:
    """The first cycle boundary at or after `time_ns`."""
    return -(-time_ns // CYCLE_NS) * CYCLE_NS


class Period:
    """Says when a repeated job is due."""

    __slots__ = ("_next_ns", "_period_ns")

    def __init__(self, period_ns: int) -> None:
        self._period_ns = period_ns
        self._next_ns = 0

    def due(self, now_ns: int) -> bool:
        if now_ns < self._next_ns:
            return False
        self._next_ns = now_ns + self._period_ns
        return True


class Persistence:
    """Says when a condition has held without a break for a given time."""

    __slots__ = ("_hold_ns", "_since_ns")

    def __init__(self, hold_ns: int) -> None:
        self._hold_ns = hold_ns
        self._since_ns: int | None = None

    def held(self, condition: bool, now_ns: int) -> bool:
        if not condition:
            self._since_ns = None
            return False
        if self._since_ns is None:
            self._since_ns = now_ns
        return now_ns - self._since_ns >= self._hold_ns
