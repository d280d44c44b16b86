"""К20 (1.2.6): past a red signal at 20 km/h, alone after a stop or with ОС in motion."""

from math import inf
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
NEXT_TARGET_M: Final = 75
"""A target point further than this beyond another belongs to a later section."""


class PassingRed(Allowance):
    """It is for one signal: the train is stopped at the target point of the section beyond.

    With generator data, 20 km/h holds all the way there, however far (training slides).
    """

    def __init__(self, m: Moment, lead_m: float = 0.0) -> None:
        super().__init__(m, SPEED_KMH, LENGTH_M, lead_m)
        present = m.place.present
        self.stop_in: Section | None = None
        self._own_target_m = present.target_m if present else -inf
        self._ahead_of_run_m = m.sensed.position_m - m.sensed.run_m
        """From a distance run to a position."""
        self._look_beyond(m)

    def hold_to(self, section: Section) -> None:
        self.stop_in, self.end_m = section, inf

    def _is_beyond(self, section: Section) -> bool:
        return section.target_m > self._own_target_m + NEXT_TARGET_M

    def _look_beyond(self, m: Moment) -> None:
        if self.stop_in is None:
            self.stop_in = next(filter(self._is_beyond, m.place.known), None)

    def _to_stop_m(self, run_m: float) -> float:
        """Once the train is in that section."""
        position_m, section = run_m + self._ahead_of_run_m, self.stop_in
        entered = section and (position_m >= section.start_m or self.end_m == inf)
        return max(0.0, section.target_m - position_m) if section and entered else inf

    def distance_m(self, run_m: float) -> float:
        return min(super().distance_m(run_m), self._to_stop_m(run_m))

    def lead_m(self, run_m: float) -> float:
        to_stop_m = self._to_stop_m(run_m)
        return super().lead_m(run_m) if to_stop_m == inf else to_stop_m

    def targets(self, m: Moment) -> list[Target]:
        targets = super().targets(m)
        if section := self.stop_in:
            curve = m.curve(min(section.gradient_permille, m.place.gradient_permille))
            targets.append((section.target_m - m.sensed.position_m, 0, curve))
        return targets

    def lasts(self, m: Moment) -> bool:
        self._ahead_of_run_m = m.sensed.position_m - m.sensed.run_m
        self._look_beyond(m)
        return super().lasts(m)

    def outlasts_aspect(self, s: Sensed) -> bool:
        return s.aspect in ASPECTS or s.aspect is Aspect.WHITE

    def outlasts_generator(self, s: Sensed, section: Section) -> bool:
        overran = self.stop_in is not None and s.position_m >= self.stop_in.end_m
        if self.in_zone(s.run_m) or (s.run_m < self.start_m and self._is_beyond(section)):
            if not overran:
                self.start_m = min(self.start_m, s.run_m)
                self.hold_to(section)
        return True


def k20(press: Press) -> Allowance | None:
    s = press.moment.sensed
    if s.aspect not in ASPECTS:
        return None
    if press.os_held:
        return _with_os(press)
    return None if s.speed_kmh else _after_stop(press.moment)


def _after_stop(m: Moment) -> Allowance:
    allowance, section = PassingRed(m), m.place.present
    if section and section.target_m - m.sensed.position_m > LENGTH_M:
        allowance.hold_to(section)
    return allowance


def _with_os(press: Press) -> Allowance | None:
    """Pressed again in its zone it gives a new 600 m, but no signal that is over 300 m off."""
    m, granted = press.moment, press.granted
    if not (isinstance(granted, PassingRed) and granted.in_zone(m.sensed.run_m)):
        return None if press.lead_m > WITH_OS_WITHIN_M else PassingRed(m, press.lead_m)
    section = granted.stop_in
    if section and section.start_m <= m.sensed.position_m:
        if press.lead_m <= WITH_OS_WITHIN_M:
            return PassingRed(m, press.lead_m)
    if granted.end_m == inf:
        return granted
    renewed = PassingRed(m)
    renewed.stop_in = section
    return renewed
