"""From PU's panel word to presses, and the life of the allowance that a press earns."""

from collections.abc import Callable, Mapping

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.buttons.allowance import Allowance, ButtonRule, Press
from blocks.bs_sn.protect.buttons.k20 import AFTERWARDS_KMH, PassingRed
from blocks.bs_sn.protect.curves import Fall
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.sense.sensed import Sensed
from bus.rs485.ports import PuPanel
from bus.signals import PERMISSIVE


class Panel:
    def __init__(
        self, notes: Notes, rules: Mapping[str, ButtonRule], cancel: Callable[[Moment], bool]
    ) -> None:
        self.allowance: Allowance | None = None
        self.after_k20: Fall | None = None
        """The limit from a permissive aspect after К20 to the section's end (1.2.6)."""
        self.accepted: list[tuple[str, bool]] = []
        """This cycle's accepted presses, and whether ОС was held for К20."""
        self.used = False
        """A button has been accepted since the last permissive aspect (1.2.18)."""
        self._notes, self._rules, self._cancel = notes, rules, cancel
        self._word: PuPanel | None = None
        self._stopped_past_generator = False

    def update(self, m: Moment) -> None:
        s, word = m.sensed, m.sensed.panel
        self._stopped_past_generator |= s.speed_kmh == 0
        if self.allowance and not self.allowance.lasts(m):
            self.allowance = None
        before, self._word, self.accepted = self._word, word, []
        # A button that is already down when PU is first heard has not been pressed.
        if word and before and word != before:
            if word.os and not before.os:
                self._note("os", s.switch_saut and self._cancel(m), word)
            for name in ("k20", "podtyag", "otprav"):
                if getattr(word, name) and not getattr(before, name):
                    self._note(name, self._press(m, name, word.os), word)

    def change_aspect(self, m: Moment) -> None:
        if m.sensed.aspect in PERMISSIVE:
            self.used = False
            if isinstance(self.allowance, PassingRed):
                self.after_k20 = m.fall(AFTERWARDS_KMH, AFTERWARDS_KMH)
        if self.allowance and not self.allowance.outlasts_aspect(m.sensed):
            self.allowance = None

    def cross_boundary(self) -> None:
        self.after_k20 = None

    def pass_generator(self, s: Sensed, section: Section) -> None:
        self._stopped_past_generator = False
        if self.allowance and not self.allowance.outlasts_generator(s, section):
            self.allowance = None

    def _press(self, m: Moment, name: str, os_held: bool) -> bool:
        s = m.sensed
        if not (s.switch_saut and s.speed_known) or name not in self._rules:
            return False
        if name == "k20" and self.after_k20 and s.aspect in PERMISSIVE:
            self.after_k20 = None
            return True
        press = Press(m, self.allowance, os_held, self._stopped_past_generator)
        allowance = self._rules[name](press)
        if allowance:
            self.allowance, self.used = allowance, True
        return allowance is not None

    def _note(self, name: str, accepted: bool, word: PuPanel) -> None:
        with_os = {"with_os": True} if name == "k20" and word.os else {}
        if accepted:
            self.accepted.append((name, bool(with_os)))
        self._notes.event("button", name=name, accepted=accepted, **with_os)
