"""Finds a step of braking that was ordered and not made (08-12, our reading)."""

from typing import Final

from blocks.bs_sn.sense.sensed import Sensed
from bus.rs485.ports import BkCommands
from bus.timebase import MS

AIR_NS: Final = 2000 * MS
EPT_NS: Final = 3500 * MS
"""The EPT may first have to catch up with a step of the air brake."""
LEAST_CHANGE_MPA: Final = 0.01
DRAINED_MPA: Final = 0.1
FULL_CYLINDER_MPA: Final = 0.38


class StepsMade:
    """Under ТВ the equalising reservoir must keep falling, and under Т the cylinders filling.

    A failure stands until a step is made, or until the train stands with none ordered.
    """

    def __init__(self) -> None:
        self.failed = False
        self._since_ns = 0
        self._from_mpa: list[float] = []

    def update(self, s: Sensed, order: BkCommands) -> None:
        now_mpa = _progress_mpa(s, order) if s.switch_saut and s.epk_key else []
        if not now_mpa:
            self._from_mpa = []
            self.failed = self.failed and s.speed_kmh > 0
        elif len(now_mpa) != len(self._from_mpa):
            self._since_ns, self._from_mpa = s.now_ns, now_mpa
        elif any(a - b >= LEAST_CHANGE_MPA for a, b in zip(now_mpa, self._from_mpa, strict=True)):
            self._since_ns, self._from_mpa, self.failed = s.now_ns, now_mpa, False
        else:
            self._from_mpa = list(map(min, now_mpa, self._from_mpa))
            self.failed |= s.now_ns - self._since_ns >= (EPT_NS if s.ept else AIR_NS)


def _progress_mpa(s: Sensed, order: BkCommands) -> list[float]:
    """The readings that the order should raise; none if it orders no step, or has no room."""
    if order.brake and min(s.half_sets_mpa, default=0) > DRAINED_MPA:
        return [-mpa for mpa in s.half_sets_mpa]
    if order.ept_brake and s.cylinder_mpa is not None and s.cylinder_mpa < FULL_CYLINDER_MPA:
        return [s.cylinder_mpa]
    return []
