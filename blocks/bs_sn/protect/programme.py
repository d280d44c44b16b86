"""Vp from the cab signal: with section data (1.2.4) and without it (1.2.8).

With data, an aspect says how near a red signal can be: at the end of this section under
red-yellow, of the next under yellow, of the one after under green. The cab signal lags a boundary
by some seconds, and until it catches up the red signal is taken to be one section nearer.
"""

from typing import Final

from blocks.bs_sn.locate.sections import LEAST_SETBACK_M, Section
from blocks.bs_sn.protect.curves import ABOVE_ACTUAL_KMH, Fall, Target
from blocks.bs_sn.protect.moment import Moment
from bus.signals import PERMISSIVE, Aspect
from bus.timebase import SECOND

WHITE_KMH: Final = 50
RED_KMH: Final = 20
PROTECTIVE_M: Final = 600
STALE_ASPECT_NS: Final = 16 * SECOND
"""Past a boundary, a decoder that loses the code may show the old aspect for so long (ours)."""
_RED_AHEAD: Final = {Aspect.RED_YELLOW: 0, Aspect.YELLOW: 1, Aspect.GREEN: 2}


class Programme:
    def __init__(self) -> None:
        self.distance_m: float | None = None
        """S under this programme."""
        self.red_m: float | None = None
        """The place of the next red signal, where the aspect and the data leave no doubt of it."""
        self._fall: Fall | None = None
        self._protected_until_m: float | None = None
        self._last_stop: tuple[float, float] | None = None
        """The place and gradient of the stop that section data last called for."""
        self._moved_on = False
        """Since then, the cab signal may have come to speak for another section."""
        self._sections_promised: int | None = None
        """Under white: how many signals the yellow or green before it has yet to answer for."""
        self._entered_ns = -STALE_ASPECT_NS
        self.departed_on_white = False
        """A section entered under ОТПРАВ may be run on white, at 50 km/h, to its target."""

    def change_aspect(self, m: Moment, before: Aspect) -> None:
        aspect = m.sensed.aspect
        self._sections_promised = None
        if aspect is Aspect.WHITE and before in PERMISSIVE:
            stale = m.sensed.now_ns - self._entered_ns < STALE_ASPECT_NS
            self._sections_promised = _RED_AHEAD[before] - stale
        if aspect in PERMISSIVE:
            self._last_stop = None
        if aspect is not Aspect.WHITE:
            self._protected_until_m, self.departed_on_white = None, False
        self._fall = self._fall_after(m, before, aspect)

    def _fall_after(self, m: Moment, before: Aspect, aspect: Aspect) -> Fall | None:
        """The table of clause 1.2.8. The first aspect after power-on is not a change."""
        speed_kmh, permitted_kmh = m.sensed.speed_kmh, m.last.permitted_kmh or 0.0
        if aspect is Aspect.GREEN:
            return None
        if aspect is Aspect.YELLOW:
            return m.fall(permitted_kmh, m.train.v_kzh_kmh)
        if before is Aspect.DARK:
            return m.fall(0, 0)
        # The code that was lost after yellow may have been red-yellow (our reading).
        lost_after_yellow = aspect is Aspect.WHITE and before is Aspect.YELLOW
        if lost_after_yellow or (aspect is Aspect.RED_YELLOW and before in PERMISSIVE):
            return m.fall(max(speed_kmh, m.train.v_kzh_kmh), 0)
        if aspect is Aspect.RED_YELLOW and before is Aspect.WHITE:
            return m.fall(speed_kmh + ABOVE_ACTUAL_KMH if speed_kmh > WHITE_KMH else WHITE_KMH, 0)
        if aspect is Aspect.RED:
            return m.fall(speed_kmh + ABOVE_ACTUAL_KMH if speed_kmh > RED_KMH else RED_KMH, 0)
        if before in PERMISSIVE:
            self._protected_until_m = m.sensed.run_m + PROTECTIVE_M
            return m.fall(permitted_kmh, WHITE_KMH)
        return self._fall

    def targets(self, m: Moment) -> list[Target]:
        s, known = m.sensed, m.place.known
        self.distance_m = self.red_m = None
        if m.place.entered or m.place.crossed:
            self._entered_ns = s.now_ns
            if self._sections_promised:
                self._sections_promised -= 1
        if known:
            red_ahead = self._red_ahead(m, known)
            if red_ahead is not None and red_ahead >= 0:
                self.distance_m = max(0.0, known[0].target_m - s.position_m)
                self._moved_on = bool(m.place.lagging)
                return self._with_data(m, known, red_ahead)
            if self._sections_promised == 0:
                stop = known[0].target_m, known[0].gradient_permille
                self._last_stop = min(self._last_stop or stop, stop)
        return self._without_data(m)

    def _red_ahead(self, m: Moment, known: list[Section]) -> int | None:
        if m.sensed.aspect in _RED_AHEAD:
            return _RED_AHEAD[m.sensed.aspect] - m.place.lagging
        if m.sensed.aspect is not Aspect.WHITE:
            return None
        if known[0].coded:
            return 0 if self.departed_on_white else None
        if known[0].in_station:
            return 0
        # Semi-automatic block: the line has no code until the approach to the entry signal.
        return next((n for n, k in enumerate(known) if k.coded or k.in_station), len(known))

    def _with_data(self, m: Moment, known: list[Section], red_ahead: int) -> list[Target]:
        """Work back from the red signal, so that each curve runs on its own section's gradient."""
        if m.sensed.aspect is Aspect.WHITE:
            self._protected_until_m, self._fall = None, m.fall(m.last.permitted_kmh or 0.0, 0)
        aspect, position_m, v_kzh_kmh = m.sensed.aspect, m.sensed.position_m, m.train.v_kzh_kmh
        if known[-1].buffer_stop:
            red_ahead = min(red_ahead, len(known) - 1)
        targets: list[Target] = []
        entry_kmh: float | None = None
        for number in range(min(red_ahead, len(known) - 1), -1, -1):
            section = known[number]
            place_m = section.end_m
            if number == red_ahead:
                place_m, entry_kmh = section.target_m, 0.0
                self._last_stop = place_m, min(k.gradient_permille for k in known[: number + 1])
                if _surely_red(section, aspect):
                    self.red_m = section.end_m
            elif number == red_ahead - 1 and not _turns_aside(known, number + 1):
                entry_kmh = v_kzh_kmh if entry_kmh is None else min(entry_kmh, v_kzh_kmh)
            if entry_kmh is not None:
                curve = m.curve(section.gradient_permille)
                # Where only a loop gave the target, the train may be in the next section already.
                if number == 0 or position_m > section.start_m:
                    targets.append((place_m - position_m, entry_kmh, curve))
                if number:
                    entry_kmh = curve.speed_kmh(place_m - section.start_m, entry_kmh)
        if red_ahead >= len(known):
            self._last_stop = None
        if self.departed_on_white and known[0].coded:
            targets.append((0, WHITE_KMH, m.curve()))
        return targets

    def _without_data(self, m: Moment) -> list[Target]:
        s = m.sensed
        if self._protected_until_m is not None:
            self.distance_m = self._protected_until_m - s.run_m
            if self.distance_m <= 0 and self._fall:
                from_kmh = min(c.speed_kmh(d, v) for d, v, c in self._fall.targets(s.run_m))
                self._fall = m.fall(max(from_kmh, m.last.permitted_kmh or 0.0), 0)
                self._protected_until_m = self.distance_m = None
        targets = self._fall.targets(s.run_m) if self._fall else []
        if self._last_stop:
            place_m, gradient_permille = self._last_stop
            self._moved_on |= m.place.crossed or m.last.permitted_kmh == 0
            # The aspect that called for the stop lifts it only from a later section, or at it.
            if s.aspect in PERMISSIVE and self._moved_on and not m.place.lagging:
                self._last_stop = None
            elif s.aspect is Aspect.RED_YELLOW:
                self.red_m = place_m + LEAST_SETBACK_M
            targets.append((place_m - s.position_m, 0.0, m.curve(gradient_permille)))
        return targets


def _surely_red(section: Section, aspect: Aspect) -> bool:
    """Of the nearest signal that may be red. Before a turnout, yellow may be two yellows."""
    one_yellow = aspect is Aspect.YELLOW and section.number > 0 and not section.turnout_kmh
    return one_yellow or aspect is Aspect.RED_YELLOW or section.buffer_stop


def _turns_aside(known: list[Section], number: int) -> bool:
    """Before a side route the yellow code means two yellows, and the turnout sets the speed."""
    return number < len(known) and bool(known[number].side_route)
