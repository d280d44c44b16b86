"""The recorder (РПС, address 12): its own checks, the clock, the cassette and the inner memory."""

from collections import deque
from math import degrees
from typing import Any, Final

from blocks.bs_sn.self_test import Heartbeat
from blocks.bs_sn.situation import Situation
from bus.block import Inbox, Outbox
from bus.can import messages as can
from bus.memory import cassette
from bus.rs485 import ports
from bus.signals import ASPECT_NAMES
from bus.timebase import SECOND, Period
from bus.wiring.wires import JUMPERS_RIGHT

JOURNAL_RECORDS: Final = 256
"""BS-SN's own memory keeps this many of the latest records."""
POSITION_NS: Final = 5 * SECOND
JOURNAL_NS: Final = 10 * SECOND


class Recorder:
    def __init__(self, situation: Situation, levels: dict[str, Any]) -> None:
        self.journal: bytes | None = None
        """Set in the cycles when the inner memory is to be written."""
        self._s, self._levels = situation, levels
        self._transport = Heartbeat(situation.now_ns)
        self._jumpers_right: bool | None = None
        self._state: ports.RecorderState | None = None
        self._correction_s = 0
        self._latest: deque[bytes] = deque(maxlen=JOURNAL_RECORDS)
        self._waiting: deque[bytes] = deque(maxlen=JOURNAL_RECORDS)
        self._motion, self._position = Period(SECOND), Period(POSITION_NS)
        self._journal = Period(JOURNAL_NS)
        self._signals: tuple[Any, ...] = ()

    @property
    def unix_s(self) -> int:
        return int(self._levels["rtc"]) + self._correction_s

    @property
    def linked(self) -> bool:
        """Whether records reach the cassette."""
        return self._state is not None and self._state.transport_linked and self._state[2]

    def correct_clock(self, time: can.SatelliteTime) -> None:
        if time.unix_s is not None and abs(time.unix_s - self.unix_s) > 1:
            self._correction_s += time.unix_s - self.unix_s

    def check(self, inbox: Inbox, out: Outbox) -> None:
        if "transport" in inbox.edges:
            self._transport.heard_ns = inbox.now_ns
        if self._jumpers_right is None:
            self._jumpers_right = self._levels["jumpers"] == JUMPERS_RIGHT
            self.write("power_on")
        state = (
            self._transport.alive(inbox.now_ns),
            self._jumpers_right,
            self._levels["cassette_present"],
        )
        if state != self._state:
            self._state = ports.RecorderState(*state)
            out.registers.update([ports.encode(ports.RECORDER[0], self._state)])

    def write(self, kind: str, **fields: Any) -> None:
        stamp = {"t_s": self._s.now_ns / SECOND, "unix_s": self.unix_s, "kind": kind}
        record = cassette.encode(stamp | fields)
        self._latest.append(record)
        self._waiting.append(record)

    def record(
        self, out: Outbox, outputs: tuple[bool, bool, bool], fix: can.MmAltLong | None
    ) -> None:
        """`outputs`: traction cut, service brake, EPK contact."""
        s = self._s
        for event in s.events:
            # A К20 that SAUT ignores leaves no mark (training slides).
            if event.get("name") != "k20" or event["accepted"]:
                self.write(**event)
        signals = (s.aspect, s.switch_saut, outputs)
        if signals != self._signals:
            self._signals = signals
            self.write(
                "signal",
                aspect=ASPECT_NAMES.get(s.aspect),
                switch="saut" if s.switch_saut else "als",
                **dict(zip(("traction_cut", "service_brake", "epk_powered"), outputs, strict=True)),
            )
        if self._motion.due(s.now_ns):
            self._write_motion()
            if fix and not fix.invalid and self._position.due(s.now_ns):
                latitude, longitude = (round(degrees(rad), 6) for rad in fix[:2])
                self.write("position", latitude_deg=latitude, longitude_deg=longitude)
        self.journal = None
        if self._journal.due(s.now_ns) or s.events:
            self.journal = cassette.CASSETTE.header() + b"".join(self._latest)
        if self._waiting and self.linked:
            out.cassette = b"".join(self._waiting)
            self._waiting.clear()

    def _write_motion(self) -> None:
        s = self._s
        self.write(
            "motion",
            speed_kmh=round(s.speed_kmh, 1) if s.speed_known else None,
            permitted_kmh=None if s.shown_kmh is None else round(s.shown_kmh),
            distance_m=None if s.distance_m is None else round(s.distance_m),
            position_m=round(s.position_m, 1),
            brake_pipe_mpa=None if s.brake_pipe_mpa is None else round(s.brake_pipe_mpa, 2),
        )
