"""What one sensor's two channels say, edge by edge."""

from collections import deque
from math import inf, pi
from typing import Any, Final

from bus.timebase import SECOND
from bus.wiring.wires import PULSES_PER_TURN

OLDEST_S: Final = 1.3
"""The maker's speed word is renewed every 0.5 s, and is 0.7 s late when it is."""
HELD_S: Final = 2.3
"""It outlives the last pulse by 1.64 s, and then by one renewal."""
TOGETHER_NS: Final = 50_000
LONE_EDGES: Final = 3
_KMH_PER_M_NS: Final = 3.6 * SECOND


class Pulses:
    def __init__(self, wheel_mm: int, t_s: float) -> None:
        self.edge_m = pi * wheel_mm / 1000 / (2 * PULSES_PER_TURN)
        self.kmh = self.moved_m = 0.0
        """In this cycle; 0 if it had no edge."""
        self.last_kmh, self.last_s = 0.0, -inf
        """When the last edge came."""
        self.speeds: deque[tuple[float, float]] = deque([(t_s, 0.0)], maxlen=40)
        self.backwards: bool | None = None
        """None unless the channels have just switched, in quadrature."""
        self.open: int | None = None
        """The channel that is silent while the other keeps switching."""
        self.together = False
        self.odd: tuple[int, ...] = ()
        """The channels that a block could blame for something in this cycle."""
        self._edges_ns = [-SECOND * 10, -SECOND * 10]
        self._levels = [False, False]
        self._lone = 0
        """Edges of channel 1 since channel 2's last; negative the other way round."""
        self._way: bool | None = None

    def take(self, t_s: float, first: Any, second: Any) -> None:
        if first and second and len(first) == 1 == len(second):
            (from_ns, end_1_ns, count_1, level_1), (_, end_2_ns, count_2, level_2) = first + second
            if count_1 > 1 and -2 < count_1 - count_2 < 2 and end_1_ns > from_ns:
                self.kmh = self.edge_m * (count_1 - 1) / (end_1_ns - from_ns) * _KMH_PER_M_NS
                self.moved_m = self.edge_m * (count_1 + count_2) / 2
                self._edges_ns, self._levels = [end_1_ns, end_2_ns], [level_1, level_2]
                self._lone, self.open, self.odd = 0, None, ()
                self._follow(t_s)
                return
        if first or second:
            self._take_slowly(t_s, first or (), second or ())
        else:
            self.kmh, self.moved_m, self.odd, self.backwards = 0.0, 0.0, (), None
            self.speeds.append((t_s, 0.0))

    @property
    def undecided(self) -> bool:
        """One channel has switched twice running: the other is open, or the direction changed."""
        return abs(self._lone) == LONE_EDGES - 1

    @property
    def least_kmh(self) -> float:
        return min(self._held_kmh())

    @property
    def most_kmh(self) -> float:
        return max(self._held_kmh())

    def _held_kmh(self) -> list[float]:
        """The speeds that a block may still hold."""
        t_s = self.speeds[-1][0]
        since_s = self.last_s if t_s - self.last_s < HELD_S else t_s
        speeds = []
        for then_s, kmh in reversed(self.speeds):
            speeds.append(kmh)
            if then_s < since_s - OLDEST_S + 1e-6:
                break
        return speeds

    def _take_slowly(self, t_s: float, *channels: Any) -> None:
        counts, speeds = [0, 0], [0.0, 0.0]
        for channel, bursts in enumerate(channels):
            for from_ns, end_ns, count, level in bursts:
                if count > 1:
                    period_ns = (end_ns - from_ns) / (count - 1)
                else:
                    period_ns = end_ns - self._edges_ns[channel]
                speeds[channel] = self.edge_m / max(period_ns, 1) * _KMH_PER_M_NS
                self._edges_ns[channel], self._levels[channel] = end_ns, level
                counts[channel] += count
        lead = counts[0] - counts[1]
        self._lone = 0 if all(counts) else lead + (self._lone if self._lone * lead > 0 else 0)
        self.open = int(self._lone > 0) if abs(self._lone) >= LONE_EDGES else None
        self.odd = (int(lead > 0),) if max(abs(lead), abs(self._lone)) > 1 else ()
        self.kmh = speeds[lead < 0]
        if self.kmh < 1 < max(speeds):
            # On moving off, one channel may have timed a period and the other not yet.
            self.speeds.append((t_s, max(speeds)))
        self.moved_m = self.edge_m * (max(counts) if self.odd else sum(counts) / 2)
        self._follow(t_s)

    def _follow(self, t_s: float) -> None:
        """Going forward channel 1 leads, so that an edge of channel 2 makes the levels equal."""
        self.last_kmh, self.last_s = self.kmh, t_s
        self.speeds.append((t_s, self.kmh))
        edges_ns, levels = self._edges_ns, self._levels
        self.together = -TOGETHER_NS < edges_ns[0] - edges_ns[1] < TOGETHER_NS
        if self.together or self.odd:
            self.backwards = None
            self.odd = self.odd or (0, 1)
            return
        way = (levels[0] == levels[1]) != (edges_ns[1] > edges_ns[0])
        if self._way is (not way) and self.most_kmh > 1:
            self.odd = (0, 1)
        self.backwards = self._way = way
