"""What builds up over time at BS-SN: its metres, its alarms, its list of codes and its writes."""

from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import characters, ports
from orchestrator.rules.codes.shown import Shown
from orchestrator.rules.contracts.bs_sn.words import BS_DPS, Words
from orchestrator.rules.contracts.code_list import CodeList
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.statements.connectors import Connectors

SENT_S: Final = 0.7
"""A frame may hold what was true one period and two cycles ago."""
SETTLING_S: Final = 3
DISTANCE_RANGE_M: Final = 9999
FIRST_WRITES_S: Final = 5
_NO_ALARM: Final = (0, 0)
_TWO_MEANINGS: Final = frozenset(f"{a}-0{error}" for a in ports.PM10 for error in (2, 4))


class Metres(BlockMonitor):
    """Unwraps the odometer with the speed word, and holds IPD_STATE's metres against it."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.counting = self.compared = False
        """BS-DPS can be trusted; this cycle's IPD_STATE has been held against an earlier one."""
        self.run_m = self.moved_m = self.fastest_kmh = 0.0
        """Since then: by the odometer, and by IPD_STATE."""
        self._words, trace = self.use(Words), self.use(Connectors).trace
        self._speed, self._state = trace("dps_speed"), trace("dps_state")
        self._nibble: int | None = None
        self._anchor: Any = None
        self._counted_s = 0.0

    def on_cycle(self) -> None:
        speed, state, self.compared = self._speed.value, self._state.value, False
        healthy = speed and state and not state.restarted and (state.healthy_1 or state.healthy_2)
        self.counting = bool(healthy) and BS_DPS not in self._words.doubted
        if not self.counting:
            self._nibble = self._anchor = None
            return
        self._count(speed[0])
        for message in self.tap.sent:
            if type(message) is can.IpdState and self.tap.t_s - self._counted_s <= 0.25:
                self._compare(message)

    def _count(self, kmh: float) -> None:
        tap = self.tap
        heard = characters.parse(tap.inbox.line[-1]) if tap.inbox.line else None
        if heard is None or BS_DPS << 4 not in tap.fresh:
            return
        step_s, self._counted_s = tap.woke_s - self._counted_s, tap.woke_s
        if step_s > 0.55:
            self._anchor = None
        if self._nibble is not None and (kmh or heard[1] != self._nibble):
            expected_dm = kmh / 0.36 * step_s
            off_dm = (heard[1] - self._nibble - expected_dm + 8) % 16 - 8
            self.run_m += (expected_dm + off_dm) / 10
            if not -4 < off_dm < 4:
                self._anchor = None
            if kmh > self.fastest_kmh:
                self.fastest_kmh = kmh
        self._nibble = heard[1]

    def _compare(self, state: Any) -> None:
        anchor = self._anchor
        if self._nibble is None or (anchor is None and (state.status or self.tap.hurried)):
            # It may have been made during a gap in the speed, whose run the next frame adds.
            return
        if anchor is None or anchor.reverse != state.reverse or self.run_m > DISTANCE_RANGE_M:
            self._anchor, self.run_m, self.fastest_kmh = state, 0.0, float(state.speed_kmh)
            self.compared = False
            return
        forward_m = (state.position_m - anchor.position_m + 2**23) % 2**24 - 2**23
        self.compared, self.moved_m = True, float(-forward_m if state.reverse else forward_m)


class Told(BlockMonitor):
    """What BS-SN has been told on CAN."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self._heard = self.scene.kept.setdefault(self.tap.name, {}).setdefault(Told, set())
        self.handles: frozenset[int] = frozenset()
        self.alarms: frozenset[tuple[int, int]] = frozenset({_NO_ALARM, *self._heard})
        """The hot-box alarms that it may hold, each with its wagon. A restart need lift none."""
        self.restricted = self.scene.scenario.route is not None or bool(self._heard)
        """A route, a button or an alarm may have put a target ahead that the aspect does not."""
        self.resumed = bool(self.tap.started_s) and self.scene.scenario.route is not None
        """It may have kept its place on the route through a restart."""
        self._words, self._alarm_s = self.use(Words), self.tap.t_s

    def on_cycle(self) -> None:
        tap = self.tap
        for event in tap.out.events:
            if event["kind"] == "button" and event["accepted"] and event["name"] != "rb":
                self.restricted = True
        for message in tap.received:
            if type(message) is can.SysKey:
                key, down = {message.key}, message.action == can.PRESS
                self.handles = self.handles | key if down else self.handles - key
            elif type(message) is can.HotBox:
                self._hear_alarm(message.alarm, message.wagon)
        if len(self.alarms) > 1 and tap.t_s - self._alarm_s > SETTLING_S:
            trip = tap.said(can.SautTrip, 0)
            if trip and (trip.hot_box_alarm, trip.hot_box_wagon) in self.alarms:
                self.alarms = frozenset({(trip.hot_box_alarm, trip.hot_box_wagon)})
        if self._words.os_down:
            self.alarms, self._alarm_s = self.alarms | {_NO_ALARM}, tap.t_s

    def _hear_alarm(self, alarm: int, wagon: int) -> None:
        self.restricted = True
        if alarm in (1, 2):
            self._heard.add((alarm, wagon))
            self.alarms = frozenset(
                (alarm, wagon) if alarm > old[0] else old for old in self.alarms
            )
            self._alarm_s = self.tap.t_s


class Rotation(BlockMonitor):
    """SAUT_CODE's list, beside the block's own diagnostic events."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.ended = False
        """A round has ended in this cycle, or has gone on too long."""
        self.listed: frozenset[str] | None = None
        self.least = self.most = frozenset[str]()
        """The codes that were active all through it, and at any time in it."""
        self.marks: dict[str, set[bool]] = {}
        """Whether each code that there has been is of an identity."""
        self._shown, self._list, self._entries = self.use(Shown), CodeList(), 0
        self._changed_s = self.tap.t_s

    def on_cycle(self) -> None:
        self.ended = False
        for event in self.tap.out.events:
            if event["kind"] == "diagnostic":
                self._follow(event["code"], event.get("meaning"), event["active"])
        for message in self.tap.sent:
            if type(message) is can.SautCode:
                self._take(message)

    def _follow(self, code: str, meaning: str | None, active: bool) -> None:
        address, error = map(int, code.split("-"))
        if code not in _TWO_MEANINGS:
            self.marks[code] = {address in ports.IDENTIFIED and 2 <= error <= 9}
        elif meaning:
            self.marks.setdefault(code, set()).add(meaning == "identity")
        if active:
            self.most |= {code}
        else:
            self.least -= {code}
        self._changed_s = self.tap.t_s

    def _take(self, entry: Any) -> None:
        if entry.first and self.tap.t_s - self._changed_s > SENT_S and not self.ended:
            self.least = self.most = self._shown.names
        self._list.take(entry)
        self._entries += 1
        if entry.last or self._entries > len(self.most) + len(_TWO_MEANINGS):
            self.ended, self._entries = True, 0
            self.listed = self._list.codes if entry.last else None


class Writes(BlockMonitor):
    """Once a second, waits for each word that a fitted device needs."""

    profiles = ON_DEMAND

    def start(self) -> None:
        addresses = self.use(Connectors).addresses
        self._needed = frozenset(
            register
            for register, spec in ports.BY_REGISTER.items()
            if register & characters.WRITE and register >> 4 in addresses and spec.name != "COMMAND"
        )
        self.waiting, self._missing = False, frozenset[int]()
        self._words, self._due_s = self.use(Words), self.tap.t_s + FIRST_WRITES_S

    @property
    def unwritten(self) -> list[str]:
        return [f"{ports.BY_REGISTER[r].name} ({r >> 4})" for r in sorted(self._missing)]

    def on_cycle(self) -> None:
        tap = self.tap
        self.waiting = tap.t_s >= self._due_s and bool(tap.out.wake_ns or self._missing)
        if self.waiting:
            missing = (self._missing or self._needed).difference(dict(tap.out.polls or ()))
            self._missing = frozenset(r for r in missing if r >> 4 not in self._words.doubted)
            if not self._missing:
                self._due_s = tap.t_s + 1.05
