"""The four thresholds of clause 1.2.4.1, and when SAUT lets go again."""

from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.brake_meter import EMPTY_MPA
from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Voice

VOICE_KMH: Final = -2
CUT_KMH: Final = 0
BRAKE_KMH: Final = 2
EPK_KMH: Final = 6
"""Each from Vp."""
RELEASE_KMH: Final = -2
HYSTERESIS_KMH: Final = 1
AT_TARGET_M: Final = 95
"""Nearer to a stop than this, the brakes are held (1.2.4.2 allows 100 m short)."""
_RESOLUTION_KMH: Final = 0.05


class Supervision:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.cut = self.braking = self.emergency = False
        self.permitted_kmh = self.unbraked_kmh = self.target_kmh = 0.0
        self._warned = self._holding = False

    def rest(self) -> None:
        self.cut = self.braking = self.emergency = self._holding = False

    def update(self, m: Moment, targets: list[Target]) -> None:
        stop_m = self.work_out(m, targets)
        if m.sensed.switch_saut:
            at_target = stop_m is not None and stop_m < AT_TARGET_M
            self._judge(
                m.sensed, m.sensed.speed_kmh - self.permitted_kmh + _RESOLUTION_KMH, at_target
            )
        else:
            self.rest()

    def work_out(self, m: Moment, targets: list[Target]) -> float | None:
        """Sets Vp. Returns how far off the stop is, if one governs."""
        whole_kmh, stop_m = m.train.v_max_kmh, None
        self.target_kmh = whole_kmh
        for distance_m, to_kmh, curve in targets:
            speed_kmh = curve.speed_kmh(distance_m, to_kmh) if distance_m > 0 else to_kmh
            if speed_kmh <= whole_kmh:
                whole_kmh, self.target_kmh = speed_kmh, to_kmh
                stop_m = None if to_kmh else distance_m
        permitted_kmh = whole_kmh
        if self.braking and m.last.permitted_kmh is not None and m.last.permitted_kmh > whole_kmh:
            # The preparation time is being spent: Vp waits for the curve of brakes already on.
            prepared = (curve.speed_kmh(d, to, prepared=True) for d, to, curve in targets)
            permitted_kmh = min(m.last.permitted_kmh, m.train.v_max_kmh, *prepared)
        self.permitted_kmh, self.unbraked_kmh = permitted_kmh, whole_kmh
        return stop_m

    def _judge(self, s: Sensed, over_kmh: float, at_target: bool) -> None:
        if not s.controller or over_kmh < VOICE_KMH - HYSTERESIS_KMH:
            self._warned = False
        elif over_kmh >= VOICE_KMH and not self._warned:
            self._warned = True
            self._notes.say(Voice.CUT_TRACTION)
        if over_kmh >= BRAKE_KMH or (s.speed_kmh > 0 and not self.permitted_kmh):
            self.braking = True
        elif self.braking and not at_target:
            self.braking = s.speed_kmh > self.unbraked_kmh + RELEASE_KMH + _RESOLUTION_KMH
        self.emergency = over_kmh >= (BRAKE_KMH if self.emergency else EPK_KMH)
        # A train that SAUT's step has stopped gets traction back once its brakes are released.
        self._holding = self.braking or (self._holding and (s.cylinder_mpa or 0) >= EMPTY_MPA)
        stalled = self._holding and not s.speed_kmh
        threshold_kmh = CUT_KMH - HYSTERESIS_KMH if self.cut else CUT_KMH
        self.cut = self.braking or stalled or over_kmh >= threshold_kmh
