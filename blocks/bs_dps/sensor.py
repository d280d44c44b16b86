"""One speed sensor (ДПС): two channels in quadrature, and the checks that need no other sensor."""

from math import pi
from typing import Final

from bus.timebase import MS, SECOND
from bus.wiring.wires import PULSES_PER_TURN

STANDSTILL_NS: Final = 1640 * MS
MEASUREMENT_NS: Final = 500 * MS
"""The window in which the channels' counts and the direction are compared (ours)."""
CHECK_ABOVE_KMH: Final = 1.0
TOGETHER_NS: Final = 20_000
"""Edges this close have no quadrature (ours); at 250 km/h they are at least 160 µs apart."""
TRUST_AFTER_NS: Final = 64 * SECOND
_KMH_PER_M_NS: Final = 3.6 * SECOND

Burst = tuple[int, int, int, bool]
"""First time, last time, number of edges, level after the last."""


class Sensor:
    def __init__(self, wheel_mm: int) -> None:
        self.speed_kmh = 0.0
        self.moved_m = 0.0
        """The distance run in the last cycle."""
        self.backwards = False
        self.faulty = False
        self.bad_channels = (False, False)
        """Which channels the last fault was laid to."""
        self.last_edge_ns = -STANDSTILL_NS
        self.last_speed_kmh = 0.0
        """The speed when the last edge came."""
        self._edge_m = pi * wheel_mm / 1000 / (2 * PULSES_PER_TURN)
        self._edge_ns = [-STANDSTILL_NS, -STANDSTILL_NS]
        self._level = [False, False]
        self._counts = [0, 0]
        self._lead = 0
        self._flips, self._together = 0, False
        self._window_ns = 0
        self._healthy_ns = 0

    def measure(self, now_ns: int, first: list[Burst] | None, second: list[Burst] | None) -> None:
        if first or second:
            count_1, speed_1 = self._channel(0, first) if first else (0, 0.0)
            count_2, speed_2 = self._channel(1, second) if second else (0, 0.0)
            self.speed_kmh = self.last_speed_kmh = speed_1 if count_1 >= count_2 else speed_2
            self._follow(count_1, count_2)
        else:
            self.moved_m = 0.0
            if self.speed_kmh:
                quiet_ns = now_ns - self.last_edge_ns
                bound_kmh = self._edge_m / max(quiet_ns, 1) * _KMH_PER_M_NS
                self.speed_kmh = min(self.speed_kmh, bound_kmh) if quiet_ns < STANDSTILL_NS else 0.0
        if now_ns - self._window_ns >= MEASUREMENT_NS:
            self._judge(now_ns - self._window_ns)
            self._window_ns = now_ns

    def mark_faulty(self, channels: tuple[bool, bool] = (True, True)) -> None:
        self.faulty = True
        self.bad_channels = channels
        self._healthy_ns = 0

    def _channel(self, channel: int, bursts: list[Burst]) -> tuple[int, float]:
        edges, period_ns = 0, 0.0
        for first_ns, last_ns, count, level in bursts:
            since_ns = last_ns - self._edge_ns[channel]
            period_ns = (last_ns - first_ns) / (count - 1) if count > 1 else since_ns
            self._edge_ns[channel], self._level[channel] = last_ns, level
            edges += count
        self._counts[channel] += edges
        known = 0 < period_ns < STANDSTILL_NS
        return edges, self._edge_m / period_ns * _KMH_PER_M_NS if known else 0.0

    def _follow(self, count_1: int, count_2: int) -> None:
        """Distance and direction. Going forward, channel 1 leads."""
        edge_1_ns, edge_2_ns = self._edge_ns
        self.last_edge_ns = max(edge_1_ns, edge_2_ns)
        if self.faulty:
            self.moved_m = self._count_leader(count_1, count_2) * self._edge_m
        else:
            self.moved_m = (count_1 + count_2) * self._edge_m / 2
        apart_ns = abs(edge_1_ns - edge_2_ns)
        if count_1 and count_2 and apart_ns < TOGETHER_NS:
            self._together = True
        elif abs(count_1 - count_2) <= 1 and apart_ns < STANDSTILL_NS:
            backwards = (self._level[0] == self._level[1]) == (edge_1_ns > edge_2_ns)
            self._flips += backwards != self.backwards
            self.backwards = backwards

    def _count_leader(self, count_1: int, count_2: int) -> int:
        """The edges of whichever channel is ahead, since either may be open.

        The greater count of each cycle would be too many: healthy channels take turns to have it.
        """
        lead, self._lead = self._lead, max(-1, min(self._lead + count_1 - count_2, 1))
        return max(lead + count_1, count_2) - max(lead, 0)

    def _judge(self, window_ns: int) -> None:
        count_1, count_2 = self._counts
        if self.speed_kmh > CHECK_ABOVE_KMH:
            if abs(count_1 - count_2) > 1:
                self.mark_faulty((count_1 < count_2, count_2 < count_1))
            elif self._flips > 1 or self._together:
                self.mark_faulty()
            elif self.faulty:
                self._healthy_ns += window_ns
                self.faulty = self._healthy_ns < TRUST_AFTER_NS
        self._counts = [0, 0]
        self._flips, self._together = 0, False
