"""A satellite receiver as a block sees it: one sentence a second, with or without a fix."""

from typing import Any, Final

from bus.timebase import MS

STALE_NS: Final = 2500 * MS

Fix = tuple[float, float, int]
"""Latitude and longitude in radians, and UTC in seconds since 1970."""


class Receiver:
    def __init__(self, now_ns: int) -> None:
        self._heard_ns = now_ns
        self._fix: Fix | None = None

    def listen(self, sentences: list[Any] | None) -> None:
        if sentences:
            self._heard_ns, self._fix = sentences[-1]

    def alive(self, now_ns: int) -> bool:
        return now_ns - self._heard_ns < STALE_NS

    def fix(self, now_ns: int) -> Fix | None:
        """The last fix, with its time brought up to now."""
        if self._fix is None or not self.alive(now_ns):
            return None
        latitude_rad, longitude_rad, unix_s = self._fix
        return latitude_rad, longitude_rad, unix_s + (now_ns - self._heard_ns) // (1000 * MS)

    def position(self, now_ns: int) -> tuple[float, float, bool]:
        """The fields of a position message: latitude, longitude, invalid."""
        fix = self.fix(now_ns)
        return (fix[0], fix[1], False) if fix else (0.0, 0.0, True)
