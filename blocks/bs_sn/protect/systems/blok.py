"""BLOK: KLUB's supervision, with the moving-block rules proposed for the Moscow Central Circle.

The numbers in brackets are the paragraphs of that proposal. It gives no wire formats.
"""

from math import inf
from typing import Any, Final

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.protect.systems.circuits import Circuits
from blocks.bs_sn.protect.systems.klub import Klub, Slowing
from blocks.bs_sn.protect.systems.stopping_point import CAUTION_KMH, StoppingPoint
from bus.can import messages as can
from bus.signals import PERMISSIVE, Aspect
from bus.timebase import SECOND
from bus.wiring.als_en import MOST_CIRCUITS, RED_YELLOW_CIRCUITS

AFTER_RED_KMH: Final = 40
AFTER_RED_M: Final = 500
DECODING_S: Final = 8
NEAR_BOUNDARY_M: Final = 30


class Blok(Klub):
    def __init__(self, notes: Notes, seed: int) -> None:
        super().__init__(notes, seed)
        self._circuits = Circuits()
        self._point = StoppingPoint()
        self._red_yellow_end: Section | None = None
        """Where ALSN's red-yellow is taken to end, on a moving-block line."""
        self._yellow_signal: Section | None = None
        self._yellow_until_ns = 0
        self._called_into: Section | None = None
        self._caution: Slowing | None = None
        self._cautious_until_m = -inf

    def hear(self, m: Moment, message: Any) -> None:
        super().hear(m, message)
        if isinstance(message, can.AlsEnState):
            self._circuits.hear(m, message)
        elif isinstance(message, can.SysKey):
            if message.action == can.PRESS and message.key == can.Key.VK:
                accepted = self._point.press_vk(m, self._circuits.last_free is not None)
                self.notes.event("button", name="vk", accepted=accepted)

    def side_route(self, m: Moment, number: int) -> bool | None:
        """(2.2) ALS-EN tells whether the route diverges."""
        return self._circuits.diverging.get(number)

    def decide(self, m: Moment) -> Ruling:
        circuits = self._circuits
        circuits.update(m)
        ruling, last, free = super().decide(m), circuits.last_free, circuits.state.free_circuits
        distance_m = max(0, round(last.end_m - m.sensed.position_m)) if last else None
        ruling.messages = (can.BlokState(free, free is not None, distance_m),)
        return ruling

    def change_aspect(self, m: Moment, before: Aspect) -> None:
        s = m.sensed
        super().change_aspect(m, before)
        self._point.change_aspect(m, before)
        if s.aspect in PERMISSIVE and before is Aspect.RED:
            # (1.3) The first 500 m after red are run at 40 km/h.
            self._cautious_until_m = s.run_m + AFTER_RED_M
        if s.aspect in (Aspect.RED, Aspect.FLASHING_WHITE):
            self._caution = self._caution or Slowing(m, CAUTION_KMH)
        elif s.aspect is not Aspect.RED_YELLOW or before is not Aspect.RED:
            self._caution = None
        self._yellow_signal = self._called_into = None
        self._red_yellow_end = _red_yellow_end(m, before)

    def _signal_targets(self, m: Moment) -> tuple[list[Target], float | None]:
        targets, distance_m = self._point.overrule(m, *self._by_aspect(m))
        if self._caution:
            targets += self._caution.targets(m)
        if m.sensed.run_m < self._cautious_until_m:
            targets.append((0, AFTER_RED_KMH, m.curve()))
        return targets, distance_m

    def _by_aspect(self, m: Moment) -> tuple[list[Target], float | None]:
        aspect, present, last_free = m.sensed.aspect, m.place.present, self._circuits.last_free
        fixed_block = super()._signal_targets(m)
        if aspect is Aspect.FLASHING_WHITE:
            # (2.8) It admits the train past that one signal.
            if last_free and not self._called_into:
                self._called_into = m.place.section(last_free.number + 1) or last_free
            return _stop_in(m, self._called_into) if self._called_into else ([], None)
        if aspect in (Aspect.RED, Aspect.WHITE):
            return fixed_block
        if last_free:
            # (2.5) With ALS-EN, Vp comes from the free length alone.
            self._red_yellow_end = last_free
            return _stop_in(m, last_free)
        if present and not present.circuit:
            return fixed_block
        if aspect is Aspect.RED_YELLOW:
            end = self._red_yellow_end = self._red_yellow_end or present
            return _stop_in(m, end) if end and present else fixed_block
        return self._under_yellow(m) if aspect is Aspect.YELLOW else (_buffer_stop(m), None)

    def _under_yellow(self, m: Moment) -> tuple[list[Target], float | None]:
        """(1.1) Vp falls to 50 at the next signal on the map; with none, it is not lowered."""
        s, signal = m.sensed, self._yellow_signal
        if signal and s.position_m < signal.end_m + NEAR_BOUNDARY_M:
            self._yellow_until_ns = s.now_ns + DECODING_S * SECOND
        elif s.now_ns > self._yellow_until_ns:
            signal = self._yellow_signal = _next_signal(m, 0)
        if signal is None or m.place.present is None:
            return _buffer_stop(m), None
        ahead_m = max(0.0, signal.end_m - s.position_m)
        targets = [(ahead_m, m.train.v_kzh_kmh, m.curve(_worst_gradient(m, signal)))]
        # The signal after it may be red.
        if beyond := _next_signal(m, signal.number - m.place.present.number + 1):
            targets += _stop_in(m, beyond)[0]
        return targets, ahead_m


def _red_yellow_end(m: Moment, before: Aspect) -> Section | None:
    """(1.2) The least length that carries red-yellow, from where it appeared.

    Entered from yellow it is three circuits, unless a signal ends it sooner.
    """
    s, present = m.sensed, m.place.present
    if s.aspect is not Aspect.RED_YELLOW or present is None:
        return None
    just_entered_m = NEAR_BOUNDARY_M + s.speed_kmh / 3.6 * DECODING_S
    if before is not Aspect.YELLOW or s.position_m - present.start_m > just_entered_m:
        return present
    return _next_signal(m, 0, RED_YELLOW_CIRCUITS) or m.place.ahead(RED_YELLOW_CIRCUITS)


def _next_signal(m: Moment, first: int, last: int = MOST_CIRCUITS) -> Section | None:
    """The first section that ends in a signal, of those so many ahead of the present one."""
    ahead = map(m.place.ahead, range(first, last + 1))
    present = m.place.present
    wanted = present.number + first if present else 0
    return next(
        (each for each in ahead if each and each.has_signal and each.number >= wanted), None
    )


def _buffer_stop(m: Moment) -> list[Target]:
    end = m.place.ahead(MOST_CIRCUITS)
    return _stop_in(m, end)[0] if end and end.buffer_stop else []


def _stop_in(m: Moment, section: Section) -> tuple[list[Target], float | None]:
    ahead_m = max(0.0, section.target_m - m.sensed.position_m)
    return [(ahead_m, 0, m.curve(_worst_gradient(m, section)))], ahead_m


def _worst_gradient(m: Moment, section: Section) -> float:
    present, database = m.place.present, m.place.database
    rows = database.sections[present.number - 1 : section.number] if present and database else ()
    return min((row.gradient_permille for row in rows), default=m.place.gradient_permille)
