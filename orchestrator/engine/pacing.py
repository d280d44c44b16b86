"""Real time, as a thin layer over the virtual clock."""

import time
from typing import Final

from bus.timebase import SECOND

BEHIND_S: Final = 0.1
"""Later than this, the rig counts as behind real time."""


class Pacer:
    def __init__(self, speed: float = 1.0, now_ns: int = 0) -> None:
        self.worst_lateness_s = 0.0
        self.late_cycles = 0
        self._speed = speed
        self._origin_s = time.monotonic() - now_ns / SECOND / speed
        self._total_s = 0.0
        self._cycles = 0

    def wait(self, time_ns: int) -> float:
        """Sleep until the wall clock reaches a virtual time. Returns the lateness in seconds."""
        due_s = self._origin_s + time_ns / SECOND / self._speed
        time.sleep(max(0.0, due_s - time.monotonic()))
        lateness_s = max(0.0, time.monotonic() - due_s)
        self.worst_lateness_s = max(self.worst_lateness_s, lateness_s)
        self.late_cycles += lateness_s > BEHIND_S
        self._total_s += lateness_s
        self._cycles += 1
        return lateness_s

    def summary(self) -> dict[str, float]:
        return {
            "mean_lateness_s": round(self._total_s / max(self._cycles, 1), 6),
            "worst_lateness_s": round(self.worst_lateness_s, 6),
            "late_cycles": self.late_cycles,
        }
