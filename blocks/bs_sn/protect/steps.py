"""Service braking through the attachment ПЭКМ or the EPT (1.4.10): discharge, lap, deepen.

A step cannot be taken back, so it starts at the first step and is deepened only as far as the
target needs, judged by the force that the brakes are seen to give. The method is ours.
"""

from operator import sub
from typing import Final

from blocks.bs_sn.protect import curves
from blocks.bs_sn.protect.brake_meter import EMPTY_MPA, BrakeMeter, applied_share
from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.moment import Moment, Valves
from blocks.bs_sn.sense.sensed import Sensed
from bus.timebase import SECOND, Persistence

FREIGHT_STEP_MPA: Final = 0.065
PASSENGER_STEP_MPA: Final = 0.04
FULL_SERVICE_MPA: Final = 0.15
FURTHER_STEP_MPA: Final = 0.01
DISCHARGING_MPA: Final = 0.001
"""In one cycle: faster than any leak."""
DISCHARGE_LEAD_MPA: Final = 0.004
EPT_LEAD_MPA: Final = 0.008
"""How much more is discharged while the order to lap is on its way."""
AIM_SHORT_M: Final = 25.0
LEAST_SLOWING: Final = 4.0
"""In N/kN, against a plain limit."""
MEASURING_S: Final = 6.0
"""How long the brakes may take to show their force."""
WAITING_COSTS_S: Final = 2.0
"""By how much that delays a deeper step, the first being under way meanwhile."""
BEST_COEFFICIENT: Final = 0.8
URGENT_KMH: Final = 4.0
"""This far over Vp, only full service will do."""


class Steps:
    def __init__(self, meter: BrakeMeter) -> None:
        self._meter = meter
        self._ordered_mpa = 0.0
        self._began_ns = 0
        self._charged_mpa: list[float] = []
        self._last_mpa: list[float] = []
        self._earlier_mpa: list[float] = []
        self._steady_mpa: list[float] = []
        self._at_rest = Persistence(10 * SECOND)

    def update(
        self, m: Moment, braking: bool, targets: list[Target], permitted_kmh: float
    ) -> Valves:
        s = m.sensed
        self._follow_charge(s, braking)
        if not braking:
            self._ordered_mpa, self._began_ns = 0.0, s.now_ns
            return Valves.REST
        first_step_mpa = FREIGHT_STEP_MPA if m.train.freight else PASSENGER_STEP_MPA
        self._ordered_mpa = max(self._ordered_mpa, first_step_mpa)
        if s.speed_kmh:
            self._deepen(m, targets, permitted_kmh)
        if s.ept:
            reached_mpa = applied_share(s) / curves.SERVICE_SHARE * FULL_SERVICE_MPA + EPT_LEAD_MPA
        elif s.half_sets_mpa:
            # The lesser drop: a half-set that jumps low would pass for a step already made.
            drops_mpa = map(sub, self._charged_mpa, s.half_sets_mpa)
            reached_mpa = min(drops_mpa) + DISCHARGE_LEAD_MPA
        else:
            return Valves.LAP
        return Valves.BRAKE if reached_mpa < self._ordered_mpa else Valves.LAP

    def _follow_charge(self, s: Sensed, braking: bool) -> None:
        """A step is measured from the pressure at which the brakes were last off."""
        now_mpa, off = s.half_sets_mpa, not braking and (s.cylinder_mpa or 0.0) < EMPTY_MPA
        last_mpa, was_mpa = self._last_mpa, self._steady_mpa
        if off and now_mpa != last_mpa:
            # The driver's own step shows here some seconds before it reaches the cylinders.
            off = min(map(sub, last_mpa, now_mpa), default=0) < DISCHARGING_MPA
        steady_mpa = now_mpa
        if len(now_mpa) != len(last_mpa):
            last_mpa = was_mpa = self._charged_mpa = now_mpa
        elif now_mpa != last_mpa:
            # The median of three, so that one false word is not taken for a recharge.
            threes = zip(now_mpa, last_mpa, self._earlier_mpa, strict=True)
            steady_mpa = [sorted(three)[1] for three in threes]
        if self._at_rest.held(off, s.now_ns):
            self._charged_mpa = steady_mpa
        elif steady_mpa != was_mpa:
            readings = zip(steady_mpa, was_mpa, self._charged_mpa, strict=True)
            self._charged_mpa = [now if now > was else charged for now, was, charged in readings]
        self._earlier_mpa, self._last_mpa, self._steady_mpa = last_mpa, now_mpa, steady_mpa

    def _deepen(self, m: Moment, targets: list[Target], permitted_kmh: float) -> None:
        s, live = m.sensed, self._meter.live
        if s.speed_kmh >= permitted_kmh + URGENT_KMH and s.acceleration_ms2 > 0:
            self._ordered_mpa = FULL_SERVICE_MPA
        coefficient = m.train.brake_coefficient if live is None else min(live, BEST_COEFFICIENT)
        spent_s = (s.now_ns - self._began_ns) / SECOND
        for target in targets:
            distance_m, to_kmh, curve = target
            if to_kmh >= s.speed_kmh or self._ordered_mpa >= FULL_SERVICE_MPA:
                continue
            if live is None and spent_s < MEASURING_S and distance_m > 0:
                # Wait for a measurement, if full service could still follow it in time.
                spare_m = AIM_SHORT_M + s.speed_kmh / 3.6 * (spent_s - WAITING_COSTS_S)
                later = distance_m + spare_m, to_kmh, curve
                if self._enough(m, FULL_SERVICE_MPA, coefficient, later, lag=1):
                    continue
            while not self._enough(m, self._ordered_mpa, coefficient, target, lag=0.5):
                self._ordered_mpa = min(self._ordered_mpa + FURTHER_STEP_MPA, FULL_SERVICE_MPA)
                if self._ordered_mpa >= FULL_SERVICE_MPA:
                    break

    def _enough(
        self, m: Moment, step_mpa: float, coefficient: float, target: Target, lag: float
    ) -> bool:
        """Whether a step would meet the target, its build-up taking `lag` preparation times."""
        s = m.sensed
        distance_m, to_kmh, curve = target
        share = curves.SERVICE_SHARE * step_mpa / FULL_SERVICE_MPA
        full_force = curves.brake_force(coefficient, s.speed_kmh)
        force = share * full_force + curves.resistance(s.speed_kmh) + curve.gradient_permille
        if force < LEAST_SLOWING:
            return False
        if to_kmh and curve.speed_kmh(distance_m, to_kmh) <= to_kmh:
            return True
        missing = max(0.0, share - applied_share(s)) * full_force / force
        lag_m = s.speed_kmh / 3.6 * lag * m.train.preparation.level_s * missing
        braked_m = curves.braking_distance_m(
            s.speed_kmh, to_kmh, share * coefficient, curve.gradient_permille
        )
        return lag_m + braked_m <= distance_m - AIM_SHORT_M
