"""KLUB: Vp falls toward the section's end, from the map, and the only brake is the EPK.

The sources give the idea and no figures, so the rest is our reading. The curve allows for the
whistle. The map is the on-board database, on which the satellite position places the train.
"""

from typing import Final

from blocks.bs_sn.protect.curves import ABOVE_ACTUAL_KMH, Target
from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.protect.protection import Protection
from bus.signals import Aspect

WHITE_KMH: Final = 40
OVER_KMH: Final = 0.5
"""Above Vp, as whole km/h show it."""
LIMIT_SETBACK_M: Final = 60
"""As a stop's setback does, it takes up the map's error and the speed gained in the whistle."""


class Slowing:
    """A limit that begins here: Vp falls to it, and the train may gain no speed above it."""

    def __init__(self, m: Moment, to_kmh: float) -> None:
        self._fall = m.fall(m.last.permitted_kmh or 0, to_kmh)
        self._to_kmh, self._ceiling_kmh = to_kmh, m.train.v_max_kmh

    def targets(self, m: Moment) -> list[Target]:
        speed_kmh = m.sensed.speed_kmh
        ceiling_kmh = self._to_kmh if speed_kmh <= self._to_kmh else speed_kmh + ABOVE_ACTUAL_KMH
        self._ceiling_kmh = min(self._ceiling_kmh, ceiling_kmh)
        return [(0, self._ceiling_kmh, m.curve()), *self._fall.targets(m.sensed.run_m)]


class Klub(Protection):
    _on_white: Slowing | None = None

    def decide(self, m: Moment) -> Ruling:
        s = m.sensed
        self.vigilance.update(s, button_used=False)
        self.rollaway.update(s)
        permitted_kmh = distance_m = None
        if s.aspect is not Aspect.DARK and m.train.v_max_kmh:
            self.limits.leave_passed(m)
            targets, distance_m = self._signal_targets(m)
            limits = self.limits.targets(m)
            targets += [(ahead_m - LIMIT_SETBACK_M, kmh, curve) for ahead_m, kmh, curve in limits]
            self.supervision.work_out(m, targets)
            permitted_kmh = self.supervision.permitted_kmh
            over = s.speed_kmh > permitted_kmh + OVER_KMH
        else:
            over = s.speed_kmh > 0 or not s.speed_known
        if self.rollaway.braking and not s.epk_key:
            self.rollaway.cancel(s)
        drop_epk = over or self.vigilance.overdue(s) or self.rollaway.braking
        ruling = self.ruling(permitted_kmh, distance_m)
        ruling.drop_epk = drop_epk
        return ruling

    def _signal_targets(self, m: Moment) -> tuple[list[Target], float | None]:
        """With S."""
        targets = self.programme.targets(m)
        if m.sensed.aspect is not Aspect.WHITE:
            self._on_white = None
            return targets, self.programme.distance_m
        self._on_white = self._on_white or Slowing(m, WHITE_KMH)
        return self._on_white.targets(m), None
