"""An axle and its speed sensor (ДПС): two channels of pulses in quadrature."""

from math import floor, pi

from bus.timebase import CYCLE_NS
from bus.wiring.harness import Harness
from bus.wiring.wires import PULSES_PER_TURN


class Axle:
    def __init__(self, wheel_mm: float, wires: tuple[str, str], phase: float) -> None:
        self.wheel_mm = wheel_mm
        self.wires = wires
        self.slip = 0.0
        """By what fraction it runs ahead of the train under traction."""
        self.slide = 0.0
        """By what fraction it lags under braking; 1 is a locked wheel."""
        self.lag = 0.5
        """By what part of an edge the second channel follows the first."""
        self._angle = 0.5 + phase / 2
        """In edges of one channel. Both channels start low."""

    def turn(self, moved_m: float, now_ns: int, harness: Harness) -> None:
        """Send the edges of the cycle that ends now."""
        edges = moved_m * 2000 * PULSES_PER_TURN / (pi * self.wheel_mm)
        before, self._angle = self._angle, self._angle + edges
        for wire, angle in zip(self.wires, (before, before - self.lag), strict=True):
            start, end = floor(angle), floor(angle + edges)
            if start != end:
                first, last = (start + 1, end) if end > start else (start, end + 1)
                began_ns, edge_ns = now_ns - CYCLE_NS, CYCLE_NS / edges
                first_ns = began_ns + int((first - angle) * edge_ns)
                last_ns = began_ns + int((last - angle) * edge_ns)
                harness.pulse(wire, [(first_ns, last_ns, abs(end - start), end & 1 == 1)])
