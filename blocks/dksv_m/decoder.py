"""From the rail code's envelope to a code and a transmitter type.

Pulses form groups. A group's pulse count names the code, and the time to the next group names the
transmitter. Red-yellow sends two groups a cycle. Two equal cycles in a row are accepted.
"""

from typing import Final

from bus.signals import RailCode, Transmitter
from bus.timebase import MS

GROUP_GAP_NS: Final = 350 * MS
CYCLES_NS: Final = {Transmitter.TYPE_5: 1600 * MS, Transmitter.TYPE_7: 1860 * MS}
CYCLE_TOLERANCE_NS: Final = 130 * MS
PULSE_NS: Final = range(150 * MS, 700 * MS)
"""A longer or shorter pulse corrupts its group (ours)."""
EQUAL_CYCLES: Final = 2
LOST_NS: Final = 7500 * MS
"""Without one good cycle for this long, the code is lost (ours)."""
UNCONFIRMED_NS: Final = 11_000 * MS
"""So it is when good cycles come, but never two alike (ours)."""


class Decoder:
    def __init__(self, now_ns: int) -> None:
        self.code = RailCode.NONE
        self.transmitter = Transmitter.UNKNOWN
        self._level = False
        self._edge_ns = self._group_ns = now_ns - LOST_NS
        self._pulses = 0
        self._corrupted = False
        self._candidate: tuple[RailCode, Transmitter] | None = None
        self._groups_alike = 0
        self._good_ns = self._confirmed_ns = now_ns

    def edge(self, time_ns: int, level: bool) -> None:
        if level == self._level:
            return
        since_ns = time_ns - self._edge_ns
        self._level, self._edge_ns = level, time_ns
        if not level:
            self._corrupted |= since_ns not in PULSE_NS
        elif since_ns > GROUP_GAP_NS:
            self._close_group(time_ns)
            self._group_ns, self._pulses, self._corrupted = time_ns, 1, False
        else:
            self._pulses += 1

    def expire(self, now_ns: int) -> None:
        if now_ns - self._good_ns >= LOST_NS or now_ns - self._confirmed_ns >= UNCONFIRMED_NS:
            self.code, self.transmitter = RailCode.NONE, Transmitter.UNKNOWN

    def _close_group(self, time_ns: int) -> None:
        groups_a_cycle = 2 if self._pulses == RailCode.RED_YELLOW else 1
        found = self._recognise((time_ns - self._group_ns) * groups_a_cycle)
        self._groups_alike = self._groups_alike + 1 if found == self._candidate else 1
        self._candidate = found
        if found and self._groups_alike >= groups_a_cycle:
            self._good_ns = time_ns
            if self._groups_alike >= EQUAL_CYCLES * groups_a_cycle:
                self.code, self.transmitter = found
                self._confirmed_ns = time_ns

    def _recognise(self, cycle_ns: int) -> tuple[RailCode, Transmitter] | None:
        if not self._corrupted and 1 <= self._pulses <= RailCode.GREEN:
            for transmitter, nominal_ns in CYCLES_NS.items():
                if abs(cycle_ns - nominal_ns) <= CYCLE_TOLERANCE_NS:
                    return RailCode(self._pulses), transmitter
        return None
