"""К20 (1.2.6): past a red signal at 20 km/h, alone after a stop or with ОС in motion."""

from typing import Final

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.protect.buttons.allowance import Allowance, Press
from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect

SPEED_KMH: Final = 20
LENGTH_M: Final = 600
WITH_OS_WITHIN_M: Final = 300
AFTERWARDS_KMH: Final = 40
ASPECTS: Final = (Aspect.RED_YELLOW, Aspect.RED)


class PassingRed(Allowance):
    def outlasts_aspect(self, s: Sensed) -> bool:
        return s.aspect in ASPECTS or s.aspect is Aspect.WHITE


class PassingRedAfterStop(PassingRed):
    """With generator data it holds for the whole section, up to its target (training slides)."""

    _section: Section | None = None

    def outlasts_generator(self, s: Sensed, section: Section) -> bool:
        if self.in_zone(s.run_m):
            self._section = section
            self.end_m = s.run_m + section.target_m - s.position_m
        return True

    def targets(self, m: Moment) -> list[Target]:
        if self._section is None:
            return super().targets(m)
        curve = m.curve()
        return [(0, self.speed_kmh, curve), (self.end_m - m.sensed.run_m, 0, curve)]


def k20(press: Press) -> Allowance | None:
    s = press.moment.sensed
    if s.aspect not in ASPECTS:
        return None
    if press.os_held:
        return with_os(press, SPEED_KMH)
    return None if s.speed_kmh else after_stop(press, SPEED_KMH)


def after_stop(press: Press, speed_kmh: float) -> Allowance:
    s, section = press.moment.sensed, press.moment.place.present
    allowance = PassingRedAfterStop(press.moment, speed_kmh, LENGTH_M)
    if section and section.target_m - s.position_m > LENGTH_M:
        allowance.outlasts_generator(s, section)
    return allowance


def with_os(press: Press, speed_kmh: float) -> Allowance | None:
    if isinstance(press.granted, PassingRed) and press.granted.in_zone(press.moment.sensed.run_m):
        return PassingRed(press.moment, speed_kmh, LENGTH_M)
    if press.distance_m > WITH_OS_WITHIN_M:
        return None
    return PassingRed(press.moment, speed_kmh, LENGTH_M, press.lead_m)
