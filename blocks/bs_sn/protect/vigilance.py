"""Vigilance checks with the switch at САУТ (1.2.18), and moving off without traction (1.2.10)."""

from random import Random
from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect, Voice
from bus.timebase import MS, to_ns

ANSWER_NS: Final = 8300 * MS
"""The manual's 8 s, and the time that the voice and the answer spend on the buses."""
PERIOD_S: Final = (31, 39)
"""A second inside the manual's 30-40 s, so that no delay takes a check outside them."""
ROLLAWAY_KMH: Final = 1.0
ROLLAWAY_M: Final = 3.0
STANDING_KMH: Final = 0.5
"""A train that stalls on a hill and rolls back never reads exactly 0 (ours)."""
CREEPING_KMH: Final = 5.0
"""One whose speed is under this when it is first known has only just moved off (ours)."""

ASPECT_VOICES: Final = {
    Aspect.WHITE: Voice.WHITE,
    Aspect.GREEN: Voice.GREEN_AHEAD,
    Aspect.YELLOW: Voice.YELLOW_AHEAD,
    Aspect.RED_YELLOW: Voice.RED_AHEAD,
    Aspect.RED: Voice.RED,
}
RESTRICTIVE: Final = frozenset({Aspect.WHITE, Aspect.RED_YELLOW, Aspect.RED})


class Vigilance:
    """An unanswered check drops the EPK, and РБ restores it (our reading)."""

    def __init__(self, notes: Notes, seed: int) -> None:
        self.asked_ns: int | None = None
        self._notes, self._random = notes, Random(seed)
        self._due_ns: int | None = None

    def overdue(self, s: Sensed) -> bool:
        return self.asked_ns is not None and s.now_ns - self.asked_ns > ANSWER_NS

    def ask(self, s: Sensed, cause: str) -> None:
        if s.switch_saut:
            self._notes.event("vigilance", cause=cause)
            if self.asked_ns is None:
                self.asked_ns = s.now_ns

    def answer(self) -> bool:
        asked, self.asked_ns = self.asked_ns is not None, None
        return asked

    def change_aspect(self, s: Sensed, first: bool) -> None:
        self.say_aspect(s)
        if s.aspect in RESTRICTIVE and not first:
            self.ask(s, "aspect")

    def say_aspect(self, s: Sensed) -> None:
        if s.aspect in ASPECT_VOICES:
            self._notes.say(ASPECT_VOICES[s.aspect])

    def update(self, s: Sensed, button_used: bool) -> None:
        if self.asked_ns is not None and not (s.switch_saut and s.epk_key):
            self.asked_ns = None
        if not (button_used and s.switch_saut and s.aspect in RESTRICTIVE):
            self._due_ns = None
        elif self._due_ns is None or s.now_ns >= self._due_ns:
            if self._due_ns is not None:
                self.say_aspect(s)
                self.ask(s, "periodic")
            self._due_ns = s.now_ns + to_ns(self._random.uniform(*PERIOD_S))


class Rollaway:
    """Unanswered, it brings service braking after 3 m. ОС cancels that at a standstill."""

    def __init__(self, notes: Notes, delay_ns: int) -> None:
        self.asking = self.braking = False
        self._notes, self._delay_ns = notes, delay_ns
        self._stood = self._speed_known = False
        self._asked_ns, self._from_m = 0, 0.0

    def answer(self) -> bool:
        asked, self.asking = self.asking, False
        return asked

    def cancel(self, s: Sensed) -> bool:
        cancelled = self.braking and s.speed_kmh == 0
        self.braking &= not cancelled
        return cancelled

    def update(self, s: Sensed) -> None:
        if not s.switch_saut:
            self.asking = self.braking = False
        known_before, self._speed_known = self._speed_known, s.speed_known
        if s.speed_kmh < (STANDING_KMH if known_before else CREEPING_KMH):
            self._stood = s.speed_known
        elif self._stood and s.speed_kmh >= ROLLAWAY_KMH:
            self._stood = False
            if s.switch_saut and not s.traction:
                self._notes.say(Voice.MOVING_OFF)
                self._notes.event("vigilance", cause="rollaway")
                if not self.asking:
                    self.asking, self._asked_ns, self._from_m = True, s.now_ns, s.run_m
        if self.asking:
            if s.now_ns - self._asked_ns <= self._delay_ns:
                self._from_m = s.run_m
            elif s.run_m - self._from_m >= ROLLAWAY_M:
                self.asking, self.braking = False, True
