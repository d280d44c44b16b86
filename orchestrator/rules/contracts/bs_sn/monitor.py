"""Follows what BS-SN hears on CAN, and applies its rules that are no statement."""

from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Aspect
from orchestrator.rules.contracts.bs_sn import copies, motion, records
from orchestrator.rules.contracts.bs_sn.motion import BS_DPS
from orchestrator.rules.contracts.bs_sn.words import Words
from orchestrator.rules.contracts.satellite import Heartbeat
from orchestrator.rules.statements.pending import Pending
from orchestrator.rules.timing import Recent

STARTING_S: Final = 3
"""Until then BS-SN cannot tell that a CAN node is silent."""
SETTLING_S: Final = 3
_NO_ALARM: Final = (0, 0)
_OUTLOOKS: Final[dict[int, str]] = {
    Aspect.GREEN: "free",
    Aspect.RED_YELLOW: "stop",
    Aspect.RED: "stop",
}


class BsSn(Words):
    kinds = ("bs_sn",)

    def start(self) -> None:
        super().start()
        self._transport = Heartbeat(self, "transport_heard")
        self._answers = Pending(self, copies.ANSWER, "GROUND_LIMIT_ACK", motion.SENT_S)
        self._metres, self._writes = records.Metres(self), records.Writes(self)
        self._rotation = records.Rotation(self)
        self._corrections_s = Recent(SETTLING_S, 0)
        self._speak: Any = None
        self._serial: int | None = None
        self._single: bool | None = None
        self._alarm_s = self.t_s
        self._restricted = self.scene.scenario.route is not None
        self.values.update(fitted=self.fitted, starting=True, handles=frozenset())
        self.values["alarms"] = frozenset({_NO_ALARM})
        if self.tap.started_s and self.scene.scenario.route is not None:
            # A restart need not lift an alarm.
            detectors = self.scene.scenario.route.detectors
            self.values["alarms"] |= {(each.alarm, each.wagon) for each in detectors}
        self._heard = {
            can.SysKey: self._hear_key,
            can.SatelliteTime: self._hear_time,
            can.HotBox: self._hear_alarm,
            can.GroundLimit: self._hear_limit,
            can.TrainData: lambda data: self.set("single", data.single),
        }
        self._said = {
            can.McoState: self._say_verdict,
            can.SautTrip: self._say_trip,
            can.IpdDate: self._say_date,
            can.IpdState: self._metres.judge,
            can.SautCode: self._rotation.take,
            can.GroundLimitAck: lambda answer: self._answers.came(answer[:2]),
        }

    def sense(self) -> None:
        tap, values = self.tap, self.values
        if tap.out.events:
            self._follow_events(tap.out.events)
        super().sense()
        if values["starting"]:
            values.setdefault("first_jumpers", tap.levels["jumpers"])
            self.set("starting", tap.age_s < STARTING_S)
        if "transport" in tap.inbox.edges:
            self._transport.beat()
        elif self.t_s > self._transport.due_s:
            self._transport.age()
        if values["trusted"] and BS_DPS not in values["doubted"]:
            self._metres.count(values["dps_speed"][0])
        else:
            self._metres.restart()
            # A place that goes with the speed may have been found since the last SAUT_TRIP.
            if values["show_distance"] and values["show_distance"].distance_m is not None:
                self.set("ever_placed", True)
        if tap.received:
            _dispatch(tap.received, self._heard)
        if tap.sent:
            _dispatch(tap.sent, self._said)
        if self.codes:
            self._rotation.judge_mark("SHOW_CODE", values["show_code"])
        if self._answers.open:
            self._answers.check()
        if values["speak"] is not self._speak:
            self._follow_speech(values["speak"])
        if self.t_s >= self._writes.due_s:
            self._writes.review(values["doubted"])
        if self.os_down:
            self._change_alarms(values["alarms"] | {_NO_ALARM})

    def _follow_events(self, events: list[dict[str, Any]]) -> None:
        for event in events:
            if event["kind"] == "diagnostic":
                self.codes, self.unsettled = self._rotation.follow(event), True
            elif event["kind"] == "button" and event["accepted"] and event["name"] != "rb":
                self._restricted = True

    def _follow_speech(self, speak: ports.Speak) -> None:
        self._speak = speak
        if speak.code:
            ok = speak.serial != self._serial
            self.require(records.SERIAL, ok, "a new SPEAK.serial", speak.serial)
        self._serial = speak.serial

    def _change_alarms(self, alarms: frozenset[tuple[int, int]]) -> None:
        self._alarm_s = self.t_s
        self.set("alarms", alarms)

    def _hear_key(self, key: can.SysKey) -> None:
        handles = self.values["handles"]
        self.set("handles", handles | {key.key} if key.action == can.PRESS else handles - {key.key})

    def _hear_time(self, time: can.SatelliteTime) -> None:
        if time.unix_s is not None:
            self._corrections_s.set(self.t_s, time.unix_s - self.tap.levels["rtc"])

    def _hear_alarm(self, alarm: can.HotBox) -> None:
        self._restricted, alarms = True, self.values["alarms"]
        if alarm.alarm in (1, 2):
            self._change_alarms(frozenset(alarm if alarm[0] > old[0] else old for old in alarms))

    def _hear_limit(self, limit: can.GroundLimit) -> None:
        self._answers.expect(limit[:2], optional="mpd_n" not in self.fitted)

    def _say_verdict(self, verdict: can.McoState) -> None:
        """The aspect alone says what lies ahead, but for a route, button, alarm or new mode."""
        single, self._single = self._single, self.values.get("single")
        if single not in (None, self._single) and self.values["trusted"]:
            self._restricted |= self.values["dps_speed"][0] > 0
        plain = not (self._restricted or self.codes) and self.values["at_saut"]
        self.set("outlook", _OUTLOOKS.get(verdict.aspect) if plain else None)

    def _say_date(self, date: can.IpdDate) -> None:
        records.judge_clock(self, date, self._corrections_s.values(self.t_s))

    def _say_trip(self, trip: can.SautTrip) -> None:
        if trip.coordinate_m is not None:
            self.set("ever_placed", True)
        alarms, shown = self.values["alarms"], (trip.hot_box_alarm, trip.hot_box_wagon)
        if len(alarms) > 1 and shown in alarms and self.t_s - self._alarm_s > SETTLING_S:
            self.set("alarms", frozenset({shown}))


def _dispatch(messages: list[Any], handlers: dict[Any, Any]) -> None:
    for message in messages:
        if type(message) in handlers:
            handlers[type(message)](message)
