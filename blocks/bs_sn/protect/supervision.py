"""The four thresholds of clause 1.2.4.1, and when SAUT lets go again.

A restriction that appears too near for its curve would put the train far over Vp at a stroke.
SAUT then brakes at once, and Vp falls from the train's speed at the service rate. Only where
service braking would not stop the train before a red signal does Vp jump, and the EPK drop (ours).
"""

from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.brake_meter import EMPTY_MPA, applied_share
from blocks.bs_sn.protect.curves import SERVICE_SHARE, Curve, Target, braking_distance_m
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
JUMP_KMH: Final = 1
"""No curve falls this much in one cycle."""
FOLLOWS_KMH: Final = 3
"""While it falls from a late restriction, Vp stays no further above a train that slows faster."""
_RESOLUTION_KMH: Final = 0.05


class Supervision:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.cut = self.braking = self.emergency = False
        self.permitted_kmh = self.unbraked_kmh = self.target_kmh = 0.0
        self.late: Target | None = None
        """The stop toward which Vp is falling from a restriction that came too late."""
        self._late: tuple[float, Curve] | None = None
        self._warned = self._holding = False

    def rest(self) -> None:
        self.cut = self.braking = self.emergency = self._holding = False
        self.late = self._late = None

    def run_blind(self, s: Sensed, targets: list[Target]) -> None:
        """With no aspect there is no Vp, but what was known to lie ahead is still braked for."""
        over = any(s.speed_kmh >= c.speed_kmh(d, to) + BRAKE_KMH for d, to, c in targets)
        braking = s.switch_saut and s.speed_kmh > 0 and (over or self.braking or self.emergency)
        emergency = self.emergency and braking
        self.rest()
        self.braking, self.emergency = braking, emergency

    def let_go(self) -> None:
        """A button at a standstill ends the lap that is held at a target."""
        self.braking = False

    def update(self, m: Moment, targets: list[Target], red_m: float | None) -> None:
        """`red_m` is the place of a signal that is known to be red."""
        s, stop_m = m.sensed, self.work_out(m, targets)
        if not s.switch_saut:
            self.rest()
            return
        if self._late or s.speed_kmh > self.permitted_kmh:
            self._fall_late(m, red_m)
        at_target = stop_m is not None and stop_m < AT_TARGET_M
        self._judge(s, s.speed_kmh - self.permitted_kmh + _RESOLUTION_KMH, at_target)
        # With no service brake, nothing else would stop a train that creeps on under Vp + 6.
        self.emergency |= not (m.can_brake or self.permitted_kmh) and s.speed_kmh > 0

    def work_out(self, m: Moment, targets: list[Target]) -> float | None:
        """Sets Vp. Returns how far off the stop is, if one governs."""
        whole_kmh, stop_m = m.train.v_max_kmh, None
        self.target_kmh = whole_kmh
        for distance_m, to_kmh, curve in targets:
            speed_kmh = curve.speed_kmh(distance_m, to_kmh) if distance_m > 0 else to_kmh
            if speed_kmh <= whole_kmh:
                whole_kmh, self.target_kmh = speed_kmh, to_kmh
                stop_m = None if to_kmh else distance_m
        permitted_kmh, last_kmh = whole_kmh, m.last.permitted_kmh or 0.0
        if self.braking and m.can_brake and m.sensed.speed_kmh and last_kmh > whole_kmh:
            # The preparation time is being spent: Vp waits for the curve of brakes already on.
            prepared = (curve.speed_kmh(d, to, prepared=True) for d, to, curve in targets)
            permitted_kmh = min(last_kmh, m.train.v_max_kmh, *prepared)
        self.permitted_kmh, self.unbraked_kmh = permitted_kmh, whole_kmh
        return stop_m

    def _fall_late(self, m: Moment, red_m: float | None) -> None:
        s, last = m.sensed, m.last
        # On a restart there is no earlier Vp, and only a stop is taken as it comes (1.2.8).
        first = last.permitted_kmh is None and self.permitted_kmh > 0
        from_kmh = s.speed_kmh if first else min(s.speed_kmh, last.permitted_kmh or 0.0)
        jumped = first or last.unbraked_kmh - self.unbraked_kmh > JUMP_KMH
        if not self.late and jumped and s.speed_kmh >= self.permitted_kmh + BRAKE_KMH:
            curve = m.curve_over(m.curve().distance_m(from_kmh, self.target_kmh))
            self._late = s.run_m + curve.distance_m(from_kmh, 0), curve
        elif self._late:
            from_kmh = last.permitted_kmh or 0.0
        self.late, over = None, s.speed_kmh > self.permitted_kmh
        # Vp may only be waiting for the brakes, so the fall is kept for as long as SAUT brakes.
        if not (self._late and m.can_brake and (over or self.braking)) or (
            red_m is not None and not s.backwards and s.position_m + _full_service_m(m) > red_m
        ):
            self._late = None
        elif over:
            end_m, curve = self._late
            self.late, self.braking = (end_m - s.run_m, 0.0, curve), True
            falling_kmh = curve.speed_kmh(end_m - s.run_m, 0, prepared=True)
            falling_kmh = min(from_kmh, falling_kmh, s.speed_kmh + FOLLOWS_KMH)
            self.permitted_kmh = max(self.permitted_kmh, falling_kmh)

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


def _full_service_m(m: Moment) -> float:
    """How far the train would run under full service braking, ordered now."""
    s, train, gradient = m.sensed, m.train, m.place.gradient_permille
    to_build = max(0.0, 1 - applied_share(s) / SERVICE_SHARE)
    coefficient = SERVICE_SHARE * train.brake_coefficient
    lag_m = s.speed_kmh / 3.6 * train.preparation.level_s * to_build
    return lag_m + braking_distance_m(s.speed_kmh, 0, coefficient, gradient)
