"""Two failures that no word reports: a hung program, and motion without pulses (1.2.12)."""

from math import cos, hypot
from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.wiring.units import fitting_of
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor

EARTH_RADIUS_M: Final = 6_371_000
FIX_STALE_S: Final = 4
_WATCHED: Final = ("bs_dps", "pu", "bk")
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)


class Unreported(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        self.hung: frozenset[int] = frozenset()
        """The addresses of each BS-DPS, PU or BK whose program has truly stopped."""
        self.least_m = self.most_m = 0.0
        """How far the receivers with a fix have moved since BS-DPS last gave a speed above 0."""
        self._first: dict[type[Any], Any] = {}
        self._moved_m: dict[type[Any], tuple[float, float]] = {}

    def on_cycle(self) -> None:
        tap = self.tap
        if self.scene.faults or self.hung:
            hung = (fitting_of(w["block"]) for name, w in self.scene.faults if name == "block.hang")
            self.hung = frozenset(a for f in hung if f.unit.kind in _WATCHED for a in f.addresses)
        if not tap.words_in.get(_SPEED):
            for fix in tap.received:
                if isinstance(fix, can.MmAltLong | can.MpdPosition) and not fix.invalid:
                    self._take(fix)
        elif self._first:
            self._first, self._moved_m, self.least_m, self.most_m = {}, {}, 0.0, 0.0

    def _take(self, fix: Any) -> None:
        first, t_s = self._first.setdefault(type(fix), fix), self.tap.t_s
        east_rad = (fix.longitude_rad - first.longitude_rad) * cos(fix.latitude_rad)
        moved_m = EARTH_RADIUS_M * hypot(fix.latitude_rad - first.latitude_rad, east_rad)
        self._moved_m[type(fix)] = t_s, moved_m
        self.least_m = min(m for at_s, m in self._moved_m.values() if t_s - at_s < FIX_STALE_S)
        self.most_m = max(self.most_m, moved_m)
