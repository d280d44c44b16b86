"""The rules of section 1.2, put together: from a moment to traction, brake and EPK."""

from typing import Any, ClassVar, Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.announcer import Announcer
from blocks.bs_sn.protect.brake_meter import BrakeMeter
from blocks.bs_sn.protect.buttons import k20
from blocks.bs_sn.protect.buttons.allowance import ButtonRule
from blocks.bs_sn.protect.buttons.otprav import Departing, otprav
from blocks.bs_sn.protect.buttons.panel import Panel
from blocks.bs_sn.protect.buttons.podtyag import podtyag
from blocks.bs_sn.protect.curves import Target
from blocks.bs_sn.protect.limits import Limits
from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.protect.programme import Programme
from blocks.bs_sn.protect.steps import Steps
from blocks.bs_sn.protect.supervision import Supervision
from blocks.bs_sn.protect.vigilance import Rollaway, Vigilance
from bus.can import messages as can
from bus.signals import Aspect

BUFFER_CLEARANCE_M: Final = 10
"""No button takes the train nearer to a buffer stop (ours)."""
_HANDLES: Final = {can.Key.RB: "rb", can.Key.RBS: "rbs"}


class Protection:
    """SAUT-K's rule set. Those of the other profiles, in `systems`, override parts of it."""

    BUTTONS: ClassVar[dict[str, ButtonRule]] = {
        "k20": k20.k20,
        "podtyag": podtyag,
        "otprav": otprav,
    }
    ROLLAWAY_DELAY_NS: ClassVar = 0

    def __init__(self, notes: Notes, seed: int) -> None:
        self.notes = notes
        self.replies: list[tuple[Any, ...]] = []
        """This cycle's answers to messages on CAN."""
        self.programme = Programme()
        self.limits = Limits(notes, self.side_route)
        self.line_targets: list[Target] = []
        """Those that the signals and the limits set, and no button."""
        self.panel = Panel(notes, self.BUTTONS, self._cancel)
        self.vigilance = Vigilance(notes, seed)
        self.rollaway = Rollaway(notes, self.ROLLAWAY_DELAY_NS)
        self.supervision = Supervision(notes)
        self._meter = BrakeMeter(notes)
        self._steps = Steps(self._meter)
        self._announcer = Announcer(notes)
        self._aspect = Aspect.DARK
        self._buffer_m: float | None = None
        """The buffer stop that ends the last section known. It outlasts a loss of the data."""
        self._decoder_asking = self._tskbm_asking = self._has_constants = False

    def rule(self, m: Moment) -> Ruling:
        s, self.replies = m.sensed, []
        for message in s.messages:
            self.hear(m, message)
        asking = s.decoder is not None and s.decoder.vigilance_request
        if asking and not self._decoder_asking:
            self.vigilance.say_aspect(s)
        self._decoder_asking = asking
        self._follow_track(m)
        if s.aspect is not self._aspect and s.aspect is not Aspect.DARK:
            self.change_aspect(m, self._aspect)
            self._aspect = s.aspect
        if m.train.v_max_kmh and not self._has_constants:
            self._has_constants = True
            if self._aspect is not Aspect.DARK:
                # The first aspect came before the constants, which its fall rests on.
                self.programme.change_aspect(m, Aspect.DARK)
        return self.decide(m)

    def hear(self, m: Moment, message: Any) -> None:
        cls = type(message)
        if cls is can.SysKey and message.action == can.PRESS and message.key in _HANDLES:
            accepted = self.vigilance.answer() | self.rollaway.answer() or self._decoder_asking
            self.notes.event("button", name=_HANDLES[message.key], accepted=accepted)
        elif cls is can.HotBox:
            self.limits.alarm(m, *message)
        elif cls is can.GroundLimit and can.in_range(message):
            self.replies.append(self.limits.take_ground_limit(m, message))
        elif cls is can.TskbmState:
            if message.check_request and not self._tskbm_asking:
                self.vigilance.ask(m.sensed, "tskbm")
            self._tskbm_asking = message.check_request

    def change_aspect(self, m: Moment, before: Aspect) -> None:
        self.vigilance.change_aspect(m.sensed, first=before is Aspect.DARK)
        self.programme.change_aspect(m, before)
        self.panel.change_aspect(m)

    def side_route(self, m: Moment, number: int) -> bool | None:
        """Whether a section's side route is set, for a system that has its own way to know."""
        return None

    def decide(self, m: Moment) -> Ruling:
        s, supervision = m.sensed, self.supervision
        self.panel.update(m)
        if self.panel.accepted and not s.speed_kmh and self.panel.allowance:
            supervision.let_go()
        self.vigilance.update(s, self.panel.used)
        self.rollaway.update(s)
        self._meter.update(m)
        self._announcer.update(m)
        targets: list[Target] = []
        permitted_kmh = distance_m = None
        if not m.train.v_max_kmh:
            supervision.rest()
        elif s.aspect is Aspect.DARK:
            first = self._aspect is Aspect.DARK
            targets = self.limits.targets(m) if first else self._targets(m)[0]
            supervision.run_blind(s, targets)
        else:
            targets, distance_m = self._targets(m)
            red_m = None if self.panel.allowance else self.programme.red_m
            supervision.update(m, targets, red_m)
            targets += [supervision.late] if supervision.late else []
            permitted_kmh = supervision.permitted_kmh
        if self.rollaway.braking:
            targets = [(0, 0, m.curve())]
        braking = supervision.braking or self.rollaway.braking
        ruling = self.ruling(permitted_kmh, distance_m)
        ruling.valves = self._steps.update(m, braking and m.can_brake, targets, permitted_kmh or 0)
        ruling.cut_traction = braking or supervision.cut or (permitted_kmh is None and s.controller)
        unbraked = self.rollaway.braking and not m.can_brake
        ruling.drop_epk = supervision.emergency or unbraked or self.vigilance.overdue(s)
        return ruling

    def ruling(self, permitted_kmh: float | None, distance_m: float | None) -> Ruling:
        """With nothing ordered yet."""
        speeds = permitted_kmh, self.supervision.unbraked_kmh, self.supervision.target_kmh
        asking = self.vigilance.asked_ns is not None or self.rollaway.asking
        told = asking, self.limits.hot_box, self._meter.measured
        return Ruling(*speeds, permitted_kmh, distance_m, *told)

    def _follow_track(self, m: Moment) -> None:
        place = m.place
        if place.entered:
            self.programme.departed_on_white = isinstance(self.panel.allowance, Departing)
        if place.crossed:
            self.panel.cross_boundary()
        if place.unheard:
            self.limits.miss_generator(place.unheard)
        if place.reading:
            self.limits.pass_generator(m, place.reading)
            if place.present:
                self.panel.pass_generator(m.sensed, place.present)

    def _targets(self, m: Moment) -> tuple[list[Target], float | None]:
        """With S."""
        s, allowance, section = m.sensed, self.panel.allowance, m.place.present
        signals, distance_m = self.programme.targets(m), self.programme.distance_m
        targets: list[Target] = []
        if section:
            self._buffer_m = section.end_m if section.buffer_stop else None
        if allowance:
            signals, targets, distance_m = [], allowance.targets(m), allowance.distance_m(s.run_m)
            if self._buffer_m is not None:
                targets.append((self._buffer_m - BUFFER_CLEARANCE_M - s.position_m, 0, m.curve()))
        if self.panel.after_k20:
            targets += self.panel.after_k20.targets(s.run_m)
        limits = self.limits.targets(m)
        self.line_targets = signals + limits
        return signals + targets + limits, distance_m

    def _cancel(self, m: Moment) -> bool:
        """ОС (1.2.11)."""
        return self.limits.cancel(m) | self.rollaway.cancel(m.sensed)
