"""BS-SN's connectors in the manual's words: what it hears, and what it shows and commands."""

from bisect import bisect_right
from itertools import compress
from math import inf
from typing import Any, ClassVar, Final, NamedTuple

from mypy_extensions import mypyc_attr

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import PERMISSIVE, Aspect
from orchestrator.recording.batch import Event
from orchestrator.rules import unknowns
from orchestrator.rules.manual.figures import MOVING_KMH, STANDING_KMH
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor

WORD_STALE_S: Final = 0.6
FRAME_STALE_S: Final = 1.2
FLICKER_S: Final = 1
"""No decoder changes its aspect twice so soon: two senders disagree."""
RELAPSE_S: Final = 12
"""A failure that comes and goes may keep the EPK off this long after it was last seen."""
LOOK_CYCLES: Final = 5
LIVELY_CYCLES: Final = 20
"""Curves are looked at twice a second for so long after anything happens, and else once."""
BUTTONS: Final = ("os", "k20", "podtyag", "otprav")
_SPEEDS_KMH: Final[tuple[float, ...]] = (1e-9, STANDING_KMH, MOVING_KMH)
_HANDLES: Final = (can.Key.RB, can.Key.RBS)
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)
_STATE: Final = ports.register_of(ports.BS_DPS[0], ports.DpsState)
_CONTACT: Final = ports.register_of(ports.BS_PORT[0], ports.PortOutputs)
_TRANSDUCERS: Final = (ports.DdMainReservoir, ports.DdBrakePipe, ports.DdCylinder)
_SHOWN: Final = (ports.ShowSpeeds, ports.ShowDistance, ports.ShowFlags, ports.Speak)


class Buttons(NamedTuple):
    os: bool = False
    k20: bool = False
    podtyag: bool = False
    otprav: bool = False


_NO_BUTTONS: Final = Buttons()


@mypyc_attr(allow_interpreted_subclasses=True)
class _Computer(BlockMonitor):
    kinds: ClassVar[tuple[str, ...]] = ("bs_sn",)
    profiles: ClassVar[frozenset[str]] = ON_DEMAND


class Heard(_Computer):
    """A name that ends in `_s` is the last time at which the thing was so."""

    def start(self) -> None:
        self.t_s, self._unknowns = self.tap.t_s, self.unknowns
        self._unknowns.note(unknowns.STARTING)
        self.look = self.informed = self.acting = False
        """It is a look; its vital inputs have been whole for a while; and it is in circuit."""
        self.awake = True
        """The statements are worked out at each look, and in the two cycles of any change."""
        self.cab = 1
        self.speed_kmh = 0.0
        self.state = ports.decode(_STATE, 0)
        self.panel = ports.PuPanel(False, False, False, False, False, False)
        self.inputs = ports.BkInputs(False, False, False, False, False, False, False)
        self.decoder: can.DksvState | None = None
        self.aspect = self.aspect_before = self._lit = int(Aspect.DARK)
        """A dark spell is no change of aspect."""
        self.coded = self.new_aspect = self.handle = False
        self.tskbm = can.TskbmState._make([False] * len(can.TskbmState._fields))
        self.pressed = self.accepted = _NO_BUTTONS
        self.reported_names: tuple[str, ...] = ()
        self.accepted_names: tuple[str, ...] = ()
        """The buttons and handles that it reports in this cycle; and those that it accepted."""
        self.reports_again = False
        """One of them is of a press that it has reported before, or of none."""
        self._unreported: set[str] = set()
        self.button = ""
        """The last that gave a zone: podtyag, podtyag_standing, k20, os_k20 or otprav."""
        self.given = False
        self.failures: set[str] = set()
        """The codes and lost links that BS-SN itself reports."""
        self.permitted_kmh: int | None = None
        self.distance_m: int | None = None
        self.commands = ports.BkCommands()
        self.braking = self.contact = self.attention = False
        self.pressures: can.SautPressures | None = None
        self.trip: can.SautTrip | None = None
        self.permitted_before_kmh = self.distance_before_m = 0
        """In the cycle before. A blank is 0."""
        self.voice = 0
        """The message that begins in this cycle, or 0."""
        self.deaf_s = self.permitted_s = self.stirring_s = self.moving_s = self.slow_s = self.t_s
        """A vital word was missing; Vp changed; V was above 0; V was 1 km/h or more; or less."""
        self.aspect_s = self.transmitter_s = self.handle_s = self.given_s = self.failed_s = -inf
        self.trip_s = -inf
        self.service_s = self.als_s = self.pulling_s = self.idle_s = self._lit_s = -inf
        """An identity was asked for; the switch was at АЛС; the controller was on; or it was off,
        or traction cut."""
        self._cycles = self._transmitter = self._serial = self._woken = 0
        self._levels: tuple[Any, ...] = ()
        self._has_panel = "pu" in self.scene.profile.kinds
        self._words: list[int | None] = []
        self._wire()

    def _wire(self) -> None:
        n = self.cab - 1
        self._panel = ports.register_of(ports.PU[n], ports.PuPanel)
        self._inputs = ports.register_of(ports.BK[n], ports.BkInputs)
        self._vital = {_SPEED, _STATE, *((self._panel, self._inputs) * self._has_panel)}
        self._commands = {ports.register_of(each >> 4, ports.Command) for each in self._vital}
        shown = (ports.register_of(ports.PM10[n], cls) for cls in _SHOWN)
        self._outputs = (*shown, ports.register_of(ports.BK[n], ports.BkCommands), _CONTACT)
        self._fresh: dict[int, int] | None = None

    def on_cycle(self) -> None:
        tap = self.tap
        self.t_s = t_s = tap.t_s
        self._cycles += 1
        lively = self._cycles - self._woken < LIVELY_CYCLES
        self.look = not self._cycles % (LOOK_CYCLES if lively else 2 * LOOK_CYCLES)
        self.new_aspect = self.handle = self.given = False
        self.permitted_before_kmh = self.permitted_kmh or 0
        self.distance_before_m = self.distance_m or 0
        self.pressed, self.voice = _NO_BUTTONS, 0
        if tap.fresh is not self._fresh:
            self._hear_line()
        for message in tap.received:
            self._hear_frame(message)
        for message in tap.sent:
            if type(message) is can.SautPressures:
                self.pressures = message
            elif type(message) is can.SautTrip:
                self.trip, self.trip_s = message, t_s
        if tap.out.events or self.reported_names:
            self._read_reports(tap.out.events)
        if tap.new_polls:
            self._read_outputs()
        if self.speed_kmh:
            self.stirring_s = t_s
        if self.speed_kmh >= MOVING_KMH:
            self.moving_s = t_s
        else:
            self.slow_s = t_s
        if self.inputs.controller:
            self.pulling_s = t_s
        if not self.inputs.controller or self.commands.cut_traction:
            self.idle_s = t_s
        if self._has_panel and not self.panel.switch_saut:
            self.als_s = t_s
        self._note_unknowns(t_s)
        self.informed = "inputs" not in self._unknowns.now
        self.acting = self.informed and t_s - self.als_s > unknowns.SETTLE_S
        self.awake = self.look or self.attention or self._woken == self._cycles - 1
        heard = self.panel, self.inputs, self.aspect, self.decoder, self.tskbm, self.informed
        motion = bisect_right(_SPEEDS_KMH, self.speed_kmh)
        levels = heard, motion, self.acting, self.commands, self.contact, self.attention
        if levels != self._levels or self.voice or self.handle or self.reported_names:
            self._levels = levels
            self.wake()

    def wake(self) -> None:
        """Any monitor calls it in a cycle in which something happens that a statement awaits."""
        self.awake, self._woken = True, self._cycles

    def _note_unknowns(self, t_s: float) -> None:
        tap, table = self.tap, self._unknowns
        if self.failures:
            self.failed_s = t_s
            for name in self.failures:
                table.note_all("codes", name)
        if self.has_no_speed or t_s < tap.settled_s or not tap.misplaced.isdisjoint(self._vital):
            self.deaf_s = t_s
        if self.deaf_s == t_s:
            table.note(unknowns.NO_WORDS)
            # A press that is made while a word is missing may be reported later.
            self._unreported.update(BUTTONS)
        elif t_s - min(self._lit_s, tap.heard_s(can.DksvState)) > FRAME_STALE_S:
            table.note(unknowns.NO_ASPECT)
        if self.stopping_failure:
            table.note(unknowns.STOPPING)

    def _hear_line(self) -> None:
        """While the words are valid, the same ones need not be read again."""
        tap, fresh, t_s, decode = self.tap, self.tap.fresh, self.t_s, ports.decode
        whole = fresh.keys() >= self._vital
        if any(map(fresh.get, self._commands)):
            self.service_s = t_s
        if t_s - self.service_s < WORD_STALE_S:
            # While an identity or an EEPROM page is asked for, the ports hold no measurements.
            self.deaf_s = t_s
            return
        if _STATE in fresh:
            self.state = decode(_STATE, fresh[_STATE])
        if fresh.get(_SPEED) == 0 < self.speed_kmh and self.state.restarted:
            # A BS-DPS that has just restarted has measured nothing yet.
            self.deaf_s = t_s
        elif _SPEED in fresh:
            self.speed_kmh = decode(_SPEED, fresh[_SPEED]).speed_kmh
        if self._inputs in fresh:
            self.inputs = decode(self._inputs, fresh[self._inputs])
        if self._panel in fresh and (now := decode(self._panel, fresh[self._panel])) != self.panel:
            self.pressed = Buttons(*(now[n] > self.panel[n] for n in range(len(BUTTONS))))
            self.panel = now
            self._unreported.update(compress(BUTTONS, self.pressed))
        stale = not whole and t_s - min(map(tap.read_s, self._vital)) > WORD_STALE_S
        if stale or not (self.state.healthy_1 or self.state.healthy_2):
            self.deaf_s = t_s
        if self._has_panel and not (self.panel.cab_key and self.inputs.cab_key):
            self._find_cab()
        self._fresh = fresh if whole and self.deaf_s < t_s else None

    def _find_cab(self) -> None:
        self.deaf_s = self.t_s
        other = self.tap.read(ports.PU[2 - self.cab], ports.PuPanel, WORD_STALE_S)
        if other and other.cab_key:
            self.cab = 3 - self.cab
            self._wire()

    def _hear_frame(self, message: Any) -> None:
        kind = type(message)
        if kind is can.MpState:
            self._hear_aspect(message)
        elif kind is can.DksvState:
            self.decoder = message
        elif kind is can.TskbmState:
            self.tskbm = message
        elif kind is can.SysKey and message.action == can.PRESS and message.key in _HANDLES:
            self.handle, self.handle_s = True, self.t_s

    def _hear_aspect(self, message: can.MpState) -> None:
        t_s, self.aspect, self.coded = self.t_s, message.aspect, bool(message.transmitter)
        self._lit_s = -inf if self.aspect == Aspect.DARK else t_s
        if self.aspect != Aspect.DARK and self.aspect != self._lit:
            if t_s - self.aspect_s < FLICKER_S:
                self._unknowns.note(unknowns.CONTRADICTED)
            self.aspect_before, self._lit = self._lit, self.aspect
            self.new_aspect, self.aspect_s = True, t_s
        if self.coded and message.transmitter != self._transmitter:
            self.transmitter_s = t_s if self._transmitter else -inf
            self._transmitter = message.transmitter

    def _read_reports(self, events: list[Event]) -> None:
        reports = [event for event in events if event["kind"] == "button"]
        accepted = {str(each.get("name")): each for each in reports if each.get("accepted")}
        self.reported_names = tuple([str(each.get("name")) for each in reports])
        self.accepted_names, self.reports_again = tuple(accepted), False
        for name in self.reported_names:
            self.reports_again |= name in BUTTONS and name not in self._unreported
            self._unreported.discard(name)
        self.accepted = Buttons(*(name in accepted for name in BUTTONS))
        for name, report in accepted.items():
            if name in ("podtyag", "otprav") or (name == "k20" and self.aspect not in PERMISSIVE):
                standing = name == "podtyag" and not self.speed_kmh
                self.button = "os_k20" if report.get("with_os") else name + "_standing" * standing
                self.given, self.given_s = True, self.t_s
        for event in events:
            if event["kind"] in ("diagnostic", "link"):
                on = event.get("active") if event["kind"] == "diagnostic" else not event.get("up")
                name = str(event.get("code") or event.get("block"))
                (self.failures.add if on else self.failures.discard)(name)

    def _read_outputs(self) -> None:
        words = list(map(self.tap.words_out.get, self._outputs))
        if words == self._words:
            return
        self._words = words
        speeds, distance, flags, speak, commands, contact = [
            None if word is None else ports.decode(register, word)
            for register, word in zip(self._outputs, words, strict=True)
        ]
        permitted_kmh = speeds.permitted_kmh if speeds else None
        if permitted_kmh != self.permitted_kmh:
            self.permitted_kmh, self.permitted_s = permitted_kmh, self.t_s
        self.distance_m = distance.distance_m if distance else None
        self.attention = bool(flags and flags.attention)
        if speak and speak.serial != self._serial:
            self._serial, self.voice = speak.serial, speak.code
        self.commands = commands or ports.BkCommands()
        self.braking = any(self.commands[1:])
        self.contact = bool(contact and contact.epk_contact)

    def pressure_mpa(self, address: int, cls: type[Any]) -> float | None:
        word = self.tap.read(address, cls, 2 * WORD_STALE_S)
        return word.pressure_mpa if word else None

    @property
    def key_on(self) -> bool:
        return self.decoder is not None and self.decoder.epk_key

    @property
    def epk_powered(self) -> bool:
        return self.decoder is not None and self.decoder.epk_powered

    @property
    def decoder_asks(self) -> bool:
        return self.decoder is not None and self.decoder.vigilance_request

    @property
    def pipe_broken(self) -> bool:
        return self.pressures is not None and self.pressures.pipe_broken

    @property
    def has_no_speed(self) -> bool:
        return bool(self.failures) and not self.failures.isdisjoint(unknowns.NO_WORDS.codes)

    @property
    def stopping_failure(self) -> bool:
        """It reports a failure, and answers it with the EPK (1.2.12)."""
        return not self.contact and self.t_s - self.failed_s < RELAPSE_S

    @property
    def brake_lost(self) -> bool:
        """Table В.1: a pressure transducer is missing, so there is no service braking."""
        if self.failures and any(code.startswith("13-") for code in self.failures):
            return True
        return None in [self.pressure_mpa(ports.DD_I[0], cls) for cls in _TRANSDUCERS]


@mypyc_attr(allow_interpreted_subclasses=True)
class _Watch(_Computer):
    """The base of every monitor that reads `Heard`."""

    def start(self) -> None:
        self.heard = self.use(Heard)
