"""The recorder (РПС, address 12): its own checks, the clock, the cassette and the inner memory."""

from collections import deque
from math import degrees
from typing import Any, Final

from blocks.bs_sn.act.commands import Orders
from blocks.bs_sn.health.self_test import Heartbeat
from blocks.bs_sn.protect.moment import Ruling, Valves
from blocks.bs_sn.sense.sensed import Sensed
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
    def __init__(self, levels: dict[str, Any], now_ns: int) -> None:
        self._levels, self._now_ns = levels, now_ns
        self.sections: int | None = None
        """How many the on-board database has; None if it cannot be used."""
        self._fix: can.MmAltLong | None = None
        self._transport = Heartbeat(now_ns)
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

    def check(self, inbox: Inbox, messages: list[Any], out: Outbox) -> None:
        self._now_ns = inbox.now_ns
        if "transport" in inbox.edges:
            self._transport.heard_ns = inbox.now_ns
        if self._jumpers_right is None:
            self._jumpers_right = self._levels["jumpers"] == JUMPERS_RIGHT
            self.write("power_on", sections=self.sections)
        state = (
            self._transport.alive(inbox.now_ns),
            self._jumpers_right,
            self._levels["cassette_present"],
        )
        if state != self._state:
            self._state = ports.RecorderState(*state)
            out.registers.update([ports.encode(ports.RECORDER[0], self._state)])
        for message in messages:
            if isinstance(message, can.MmAltLong):
                self._fix = message
            elif isinstance(message, can.SatelliteTime) and message.unix_s is not None:
                if abs(message.unix_s - self.unix_s) > 1:
                    self._correction_s += message.unix_s - self.unix_s

    def write(self, kind: str, **fields: Any) -> None:
        stamp = {"t_s": self._now_ns / SECOND, "unix_s": self.unix_s, "kind": kind}
        record = cassette.encode(stamp | fields)
        self._latest.append(record)
        self._waiting.append(record)

    def record(self, s: Sensed, ruling: Ruling, orders: Orders, out: Outbox) -> bytes | None:
        """Returns the inner memory's new content, in the cycles when it is to be written."""
        outputs = orders.bk.cut_traction, ruling.valves is not Valves.REST, orders.epk_contact
        for event in out.events:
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
            self._write_motion(s, ruling)
            fix = None if s.silent.display else self._fix
            if fix and not fix.invalid and self._position.due(s.now_ns):
                latitude, longitude = (round(degrees(rad), 6) for rad in fix[:2])
                self.write("position", latitude_deg=latitude, longitude_deg=longitude)
        if self._waiting and self.linked:
            out.cassette = b"".join(self._waiting)
            self._waiting.clear()
        due = self._journal.due(s.now_ns) or out.events
        return cassette.CASSETTE.header() + b"".join(self._latest) if due else None

    def _write_motion(self, s: Sensed, ruling: Ruling) -> None:
        self.write(
            "motion",
            speed_kmh=round(s.speed_kmh, 1) if s.speed_known else None,
            permitted_kmh=None if ruling.shown_kmh is None else round(ruling.shown_kmh),
            distance_m=None if ruling.distance_m is None else round(ruling.distance_m),
            position_m=round(s.position_m, 1),
            brake_pipe_mpa=None if s.brake_pipe_mpa is None else round(s.brake_pipe_mpa, 2),
        )
