"""The rules of section 1.2, put together: from the situation to traction, brake and EPK."""

from collections.abc import Callable
from typing import Any, ClassVar, Final

from blocks.bs_sn.announcer import Announcer
from blocks.bs_sn.brake_meter import BrakeMeter
from blocks.bs_sn.buttons import k20
from blocks.bs_sn.buttons.allowance import ButtonRule
from blocks.bs_sn.buttons.otprav import Departing, otprav
from blocks.bs_sn.buttons.panel import Panel
from blocks.bs_sn.buttons.podtyag import podtyag
from blocks.bs_sn.curves import Target
from blocks.bs_sn.generators import Generators, Reading
from blocks.bs_sn.limits import Limits
from blocks.bs_sn.programme import Programme
from blocks.bs_sn.sections import Sections
from blocks.bs_sn.situation import Situation
from blocks.bs_sn.steps import Steps, Valves
from blocks.bs_sn.supervision import Supervision
from blocks.bs_sn.vigilance import Rollaway, Vigilance
from bus.can.messages import HotBox
from bus.memory.database import Database
from bus.rs485.ports import PuPanel
from bus.signals import Aspect, Transmitter

BUFFER_CLEARANCE_M: Final = 10
"""No button takes the train nearer to a buffer stop (ours)."""
ON_LOOP_AT_START_M: Final = 0.5


class Protection:
    """SAUT-K's rule set. Those of the other profiles, in `systems`, override parts of it."""

    BUTTONS: ClassVar[dict[str, ButtonRule]] = {
        "k20": k20.k20,
        "podtyag": podtyag,
        "otprav": otprav,
    }
    ROLLAWAY_DELAY_NS: ClassVar = 0
    WHISTLE_S: ClassVar = 0.0
    """Added to the brakes' preparation time, where the EPK is the only brake."""

    def __init__(self, situation: Situation, database: Database | None, seed: int) -> None:
        s = self._s = situation
        self.sections = Sections(s, database)
        self.programme = Programme(s, self.sections)
        self.limits = Limits(s, self.sections)
        self.panel = Panel(s, self.sections, self.BUTTONS, k20.AFTERWARDS_KMH, self._cancel)
        self.vigilance = Vigilance(s, seed)
        self.rollaway = Rollaway(s, self.ROLLAWAY_DELAY_NS)
        self.supervision = Supervision(s)
        self.meter = BrakeMeter(s)
        self._steps = Steps(s, self.meter)
        self._announcer = Announcer(s, self.sections)
        self._aspect = Aspect.DARK
        self._transmitter = Transmitter.UNKNOWN
        self.valves = Valves.REST
        self.cut_traction = False
        self.drop_epk = False

    @property
    def asking(self) -> bool:
        """A check waits for РБ."""
        return self.vigilance.asked_ns is not None or self.rollaway.asking

    def answer(self) -> bool:
        """РБ or РБС."""
        return self.vigilance.answer() | self.rollaway.answer()

    def press_vk(self) -> None:
        """SAUT leaves ВК to DKSV-M."""

    def handlers(self) -> dict[type[Any], Callable[[Any], None]]:
        """The CAN messages that these rules listen to."""
        return {HotBox: lambda message: self.limits.alarm(*message)}

    def messages(self) -> list[tuple[Any, ...]]:
        """What these rules add to the frames sent twice a second."""
        return []

    def follow_track(self, generators: Generators, reading: Reading | None) -> None:
        s, sections = self._s, self.sections
        if not s.speed_known:
            sections.forget()
        if sections.advance(generators.reading_loop):
            self._cross_boundary()
        entered_m = generators.entered_m
        # A train that starts on a loop has already been reading that section's code.
        if entered_m is not None and sections.enter_loop(entered_m):
            if abs(entered_m) > ON_LOOP_AT_START_M or self._aspect is Aspect.DARK:
                self._cross_boundary()
            else:
                self.programme.depart(isinstance(self.panel.allowance, Departing))
        if reading:
            sections.take(reading)
            self.limits.pass_generator(reading.start_m, reading.limit_kmh)
            if sections.present:
                self.panel.pass_generator(sections.present)
                s.note("generator", section=sections.present.number)
        s.gradient_permille = sections.known[0].gradient_permille if sections.known else 0.0

    def follow_signal(self, transmitter: Transmitter) -> None:
        aspect, programme = self._s.aspect, self.programme
        before, self._transmitter = self._transmitter, transmitter
        alternated = bool(before and transmitter and before != transmitter)
        if alternated and programme.lagging:
            programme.lagging -= 1
        elif alternated:
            self.sections.transmitter_changed()
            self.panel.cross_boundary()
        if aspect is not self._aspect and aspect is not Aspect.DARK:
            self.vigilance.change_aspect(aspect, first=self._aspect is Aspect.DARK)
            programme.change_aspect(aspect, alternated)
            self.panel.change_aspect(aspect)
            self._aspect = aspect

    def decide(self, word: PuPanel | None, can_brake: bool) -> None:
        s, supervision = self._s, self.supervision
        self.panel.update(word)
        self.vigilance.update(self.panel.used)
        self.rollaway.update()
        self.meter.update()
        self._announcer.update()
        targets: list[Target] = []
        if s.aspect is Aspect.DARK or not s.v_max_kmh:
            s.permitted_kmh = s.distance_m = None
            supervision.rest()
        else:
            targets = self._targets()
            supervision.update(targets)
        s.shown_kmh = s.permitted_kmh
        if self.rollaway.braking:
            targets = [(0, 0, s.curve())]
        braking = supervision.braking or self.rollaway.braking
        self.valves = self._steps.update(braking and can_brake, targets)
        self.cut_traction = braking or supervision.cut or (s.permitted_kmh is None and s.controller)
        self.drop_epk = supervision.emergency or self.vigilance.overdue

    def _targets(self) -> list[Target]:
        s, allowance, section = self._s, self.panel.allowance, self.sections.present
        targets = self.programme.targets()
        s.distance_m = self.programme.distance_m
        if allowance:
            targets, s.distance_m = allowance.targets(), allowance.distance_m
            if section and section.buffer_stop:
                targets.append((section.end_m - BUFFER_CLEARANCE_M - s.position_m, 0, s.curve()))
        if self.panel.after_k20:
            targets += self.panel.after_k20.targets(s.run_m)
        return targets + self.limits.targets()

    def _cross_boundary(self) -> None:
        self.programme.cross_boundary()
        self.programme.depart(isinstance(self.panel.allowance, Departing))
        self.panel.cross_boundary()

    def _cancel(self) -> bool:
        """ОС (1.2.11)."""
        return self.limits.cancel() | self.rollaway.cancel()
