"""Each bus's frames as the records that a cassette would hold, and the signs that only it shows."""

from collections.abc import Callable
from math import degrees, inf
from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import characters, ports
from bus.rs485.characters import Chars
from bus.rs485.code_list import CodeCollector
from bus.signals import ASPECT_NAMES
from sautk._diagnosis.signs import Log
from sautk._diagnosis.trip import Record

SILENT_S: Final = 2.6
"""Longer than a power cycle and the slowest period together."""
QUIET_S: Final = 0.9
"""After so long with no frame at all, no one node is to blame."""
TIGHT_S: Final = 20
"""Half of the default train's tightness (ours)."""
_ALWAYS_FITTED: Final = ("bs_sn", "dksv_m", "pm10")
_TICKING: Final = (can.IpdDate, can.SatelliteTime)
_KEY_NAMES: Final = {int(key): key.name.lower() for key in can.Key}


class _Bus:
    def __init__(self, log: Log, take: Callable[[Record], None]) -> None:
        self._log, self._take = log, take
        self._t_s = 0.0
        self._motion_s = -inf
        self._told: dict[Any, Record] = {}
        self._collector = CodeCollector()

    def _tell(self, kind: str, **fields: Any) -> None:
        self._take({"t_s": self._t_s, "kind": kind, **fields})

    def _tell_change(self, kind: str, quiet: Record | None = None, /, **fields: Any) -> None:
        """Nothing is told while the fields stay at `quiet`."""
        if self._told.get(kind, quiet) != fields:
            self._told[kind] = fields
            self._tell(kind, **fields)

    def _power_on(self) -> None:
        self._told, self._collector = {}, CodeCollector()
        self._tell("power_on")

    def _list_code(self, entry: can.SautCode | ports.ShowCode) -> None:
        before = self._collector.codes
        self._collector.take(entry)
        now = self._collector.codes
        for active, these, others in ((False, before, now), (True, now, before)):
            for code in these:
                if code not in others:
                    self._tell("diagnostic", code=code, active=active)
        if entry.identity and entry.address in ports.PM10 and entry.error in (2, 4):
            self._log.mark("identity", self._t_s, self._t_s)

    def _motion_due(self) -> bool:
        due = self._t_s - self._motion_s > 0.95
        self._motion_s = self._t_s if due else self._motion_s
        return due


class Can(_Bus):
    def __init__(self, log: Log, take: Callable[[Record], None]) -> None:
        super().__init__(log, take)
        self.heard = False
        """Something of SAUT's, or an error frame."""
        self._last: dict[type[Any], Any] = {}
        self._last_s: dict[type[Any], float] = {}
        self._senders_s: dict[str, float] = {}
        self._checked_s = self._error_s = -inf
        self._transmitter = 0

    def error(self, t_s: float) -> None:
        """A burst of them, as while the other nodes start, counts once."""
        self._advance(t_s)
        if t_s - self._error_s >= 0.5:
            self._error_s = t_s
            self._log.count("can_errors", t_s, 5, 10)

    def frame(self, t_s: float, identifier: int, data: bytes, timed: bool = True) -> None:
        message = can.decode((identifier, data))
        if message is None:
            if timed:
                self._log.count("can_flood", t_s, 400, 5)
            return
        cls, spec = type(message), can.SPECS[type(message)]
        self._advance(t_s)
        if timed and spec.period_ms:
            self._time(cls, message, t_s - self._last_s.get(cls, -inf), spec.period_ms / 1000)
            self._last_s[cls] = self._senders_s[self._sender(cls)] = t_s
        before, self._last[cls] = self._last.get(cls), message
        if read := getattr(self, f"_on_{spec.name.lower()}", None):
            read(message, before)

    def _sender(self, cls: type[Any]) -> str:
        return "idle" if cls is can.DksvIdle else can.SPECS[cls].sender

    def _time(self, cls: type[Any], message: Any, after_s: float, period_s: float) -> None:
        same = message == self._last.get(cls)
        if same and after_s < 0.01:
            self._log.count("can_doubled", self._t_s, 5, 10)
        elif same and cls in _TICKING and message[0] is not None:
            self._log.count(f"frozen:{can.SPECS[cls].name}", self._t_s, 4, 4.5)
        elif 1.8 * period_s < after_s < SILENT_S:
            # A power cycle makes one gap in each message.
            self._log.count("can_gaps", self._t_s, len(self._last_s) + 3, 15)

    def wait_afresh(self, t_s: float) -> None:
        self._senders_s = dict.fromkeys((*_ALWAYS_FITTED, *self._senders_s), t_s)
        self._last_s = dict.fromkeys(self._last_s, t_s)

    def _advance(self, t_s: float) -> None:
        if not self.heard or t_s - self._t_s > QUIET_S:
            self.wait_afresh(t_s)
        self.heard, self._t_s, self._log.end_s = True, t_s, t_s
        if t_s - self._checked_s >= 0.5 and self._last_s:
            self._checked_s = t_s
            self._call_roll(t_s)

    def _call_roll(self, t_s: float) -> None:
        state, idle = self._last.get(can.DksvState), self._last.get(can.DksvIdle)
        second = state.cab_2 if state else bool(idle and not idle.cab_2)
        lead, other = ("_2", "") if second else ("", "_2")
        names = {"dksv_m": f"dksv_m{lead}", "pm10": f"pm10{lead}", "idle": f"dksv_m{other}"}
        for sender, heard_s in self._senders_s.items():
            self._log.set(f"silent:{names.get(sender, sender)}", t_s - heard_s > SILENT_S, t_s)
        for cls, heard_s in self._last_s.items():
            sign = f"missing:{can.SPECS[cls].name}"
            self._log.set(sign, self._senders_s[self._sender(cls)] - heard_s > 2 * SILENT_S, t_s)

    def _on_mco_state(self, verdict: can.McoState, _: Any) -> None:
        decoder = self._last.get(can.DksvState)
        powered = verdict.epk_powered and (decoder is None or decoder.epk_powered)
        self._tell_change("signal", aspect=ASPECT_NAMES.get(verdict.aspect), epk_powered=powered)

    def _on_mp_state(self, state: can.MpState, _: Any) -> None:
        if state.transmitter and not self._transmitter:
            self._tell("plain_track")
        elif state.transmitter not in (0, self._transmitter):
            self._tell("transmitter")
        self._transmitter = state.transmitter or self._transmitter

    def _on_ipd_state(self, state: can.IpdState, before: can.IpdState | None) -> None:
        if before and before.position_m and state.status and not state.position_m:
            self._power_on()
        if self._motion_due():
            verdict, pressures = self._last.get(can.McoState), self._last.get(can.SautPressures)
            self._tell(
                "motion",
                speed_kmh=None if state.status else state.speed_kmh,
                permitted_kmh=verdict and verdict.permitted_kmh,
                position_m=state.position_m,
                **{name: getattr(pressures, name, None) for name in can.SautPressures._fields[:4]},
            )

    def _on_saut_pressures(self, pressures: can.SautPressures, _: Any) -> None:
        self._tell_change("brake_pipe", {"broken": False}, broken=pressures.pipe_broken)
        leaks = pressures.tightness_s is not None and pressures.tightness_s < TIGHT_S
        self._log.set("pipe_leaks", leaks, self._t_s)

    def _on_saut_trip(self, trip: can.SautTrip, _: Any) -> None:
        self._tell_change("section", {"number": 0}, number=trip.section)

    def _on_saut_code(self, entry: can.SautCode, _: Any) -> None:
        self._list_code(entry)

    def _on_mm_alt_long(self, fix: can.MmAltLong, _: Any) -> None:
        if not fix.invalid:
            self._tell("position", latitude_deg=degrees(fix[0]), longitude_deg=degrees(fix[1]))

    def _on_sys_key(self, key: can.SysKey, _: Any) -> None:
        if key.action == can.PRESS and key.key in _KEY_NAMES:
            self._tell("button", name=_KEY_NAMES[key.key], accepted=True)


class Line(_Bus):
    """Of the words, it reads what BS-SN writes to the first PM10, and the brake pipe's pressure."""

    def __init__(self, log: Log, take: Callable[[Record], None]) -> None:
        super().__init__(log, take)
        self.heard = False
        self._words: dict[int, int] = {}

    def transaction(self, t_s: float, chars: Chars) -> None:
        quiet_s, self._t_s, self._log.end_s, self.heard = t_s - self._t_s, t_s, t_s, True
        heard = characters.parse(chars)
        if heard is None:
            if chars:
                self._log.count("line_errors", t_s, 5, 60)
            return
        register, _, word = heard
        if word is None:
            self._log.count(f"unanswered:{register >> 4}", t_s, 10, 3)
            return
        self._words[register] = word
        if register == _CODE:
            self._list_code(ports.decode(register, word))
        elif register == _FLAGS and self._motion_due():
            self._read_display(ports.decode(register, word))
        elif quiet_s > 0.5 and register & 15 == ports.SPECS[ports.Command].selector:
            self._power_on()

    def _read_display(self, flags: ports.ShowFlags) -> None:
        shown: Record = {"speed_kmh": None}
        for register in _SHOWN:
            if register in self._words:
                shown |= ports.decode(register, self._words[register])._asdict()
        pipe_mpa = shown.pop("pressure_mpa", None)
        self._tell("motion", **shown, brake_pipe_mpa=pipe_mpa and round(pipe_mpa, 2))
        self._tell_change("signal", aspect=None, epk_powered=flags.epk_powered)
        quiet = {"block": "mpd_n", "up": True}
        self._tell_change("link", quiet, block="mpd_n", up=not flags.mpd_n_lost)
        self._log.set("decoder_lost", flags.dksv_m_lost or flags.idle_dksv_m_lost, self._t_s)
        if not flags.cassette:
            self._log.count("not_recording", self._t_s, 4, 5)


_CODE: Final = ports.register_of(ports.PM10[0], ports.ShowCode)
_FLAGS: Final = ports.register_of(ports.PM10[0], ports.ShowFlags)
_SHOWN: Final = (
    ports.register_of(ports.PM10[0], ports.ShowSpeeds),
    ports.register_of(ports.PM10[0], ports.ShowDistance),
    ports.register_of(ports.DD_I[0], ports.DdBrakePipe),
)
