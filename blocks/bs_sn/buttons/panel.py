"""From PU's panel word to presses, and the life of the allowance that a press earns."""

from collections.abc import Callable, Mapping

from blocks.bs_sn.buttons.allowance import Allowance, ButtonRule, Press
from blocks.bs_sn.buttons.k20 import PassingRed
from blocks.bs_sn.curves import Fall
from blocks.bs_sn.sections import Section, Sections
from blocks.bs_sn.situation import Situation
from bus.rs485.ports import PuPanel
from bus.signals import PERMISSIVE, Aspect


class Panel:
    def __init__(
        self,
        situation: Situation,
        sections: Sections,
        rules: Mapping[str, ButtonRule],
        after_k20_kmh: float,
        cancel: Callable[[], bool],
    ) -> None:
        self.allowance: Allowance | None = None
        self.after_k20: Fall | None = None
        """The limit from a permissive aspect after К20 to the section's end (1.2.6)."""
        self.used = False
        """A button has been accepted since the last permissive aspect (1.2.18)."""
        self._s, self._sections, self._rules = situation, sections, rules
        self._after_k20_kmh, self._cancel = after_k20_kmh, cancel
        self._word: PuPanel | None = None
        self._stopped_in_section = False

    def update(self, word: PuPanel | None) -> None:
        self._stopped_in_section |= self._s.speed_kmh == 0
        if self.allowance and not self.allowance.lasts():
            self.allowance = None
        before, self._word = self._word, word
        # A button that is already down when PU is first heard has not been pressed.
        if word and before and word != before:
            if word.os and not before.os:
                self._note("os", self._s.switch_saut and self._cancel(), word)
            for name in ("k20", "podtyag", "otprav"):
                if getattr(word, name) and not getattr(before, name):
                    self._note(name, self._press(name, word.os), word)

    def change_aspect(self, aspect: Aspect) -> None:
        if aspect in PERMISSIVE:
            self.used = False
            if isinstance(self.allowance, PassingRed):
                self.after_k20 = self._s.fall(self._after_k20_kmh, self._after_k20_kmh)
        if self.allowance and not self.allowance.outlasts_aspect(aspect):
            self.allowance = None

    def cross_boundary(self) -> None:
        self.after_k20 = None
        self._stopped_in_section = False

    def pass_generator(self, section: Section) -> None:
        if self.allowance and not self.allowance.outlasts_generator(section):
            self.allowance = None

    def _press(self, name: str, os_held: bool) -> bool:
        s = self._s
        if not (s.switch_saut and s.speed_known) or name not in self._rules:
            return False
        if name == "k20" and self.after_k20 and s.aspect in PERMISSIVE:
            self.after_k20 = None
            return True
        press = Press(s, self._sections.present, self.allowance, os_held, self._stopped_in_section)
        allowance = self._rules[name](press)
        if allowance:
            self.allowance, self.used = allowance, True
        return allowance is not None

    def _note(self, name: str, accepted: bool, word: PuPanel) -> None:
        with_os = {"with_os": True} if name == "k20" and word.os else {}
        self._s.note("button", name=name, accepted=accepted, **with_os)
