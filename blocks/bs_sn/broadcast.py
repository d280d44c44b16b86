"""What BS-SN sends on CAN."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from bus.can import messages as can
from bus.can.frame import Frame
from bus.rs485.code_list import CodeSender
from bus.timebase import MS, SECOND, Period

if TYPE_CHECKING:
    from blocks.bs_sn.computer import BsSn


class Broadcast:
    def __init__(self, computer: "BsSn") -> None:
        self._computer = computer
        self._s = computer.situation
        self._fast, self._slow = Period(500 * MS), Period(SECOND)
        self._codes = CodeSender()
        self._stopped_ns = self._s.now_ns
        self._replies: list[Frame] = []

    def reply(self, message: tuple[Any, ...]) -> None:
        self._replies.append(can.encode(message))

    def frames(self) -> list[Frame]:
        s, replies, self._replies = self._s, self._replies, []
        if s.speed_kmh or not s.speed_known:
            self._stopped_ns = s.now_ns
        if not self._fast.due(s.now_ns):
            return replies
        code = can.SautCode._make(self._codes.next_entry(self._computer.diagnostics.codes))
        messages: list[tuple[Any, ...]] = [
            self._verdict(),
            *self._motion(),
            self._pressures(),
            code,
        ]
        messages += self._computer.protection.messages()
        if self._slow.due(s.now_ns):
            clock = datetime.fromtimestamp(self._computer.recorder.unix_s, UTC)
            messages += (can.IpdDate(*clock.timetuple()[:6]), self._trip())
        return replies + [can.encode(message) for message in messages]

    def _verdict(self) -> can.McoState:
        s, computer = self._s, self._computer
        permitted_kmh = round(s.shown_kmh or 0)
        return can.McoState(
            computer.commands.cut_traction,
            s.epk_key,
            permitted_kmh,
            min(permitted_kmh, round(computer.protection.supervision.target_kmh)),
            s.aspect,
            computer.protection.asking,
            computer.epk_contact,
            can.Key.RB in computer.handles_down,
            can.Key.RBS in computer.handles_down,
        )

    def _motion(self) -> tuple[can.IpdState, can.IpdDpsFault]:
        s, state = self._s, self._computer.odometry.state
        healthy = (state.healthy_1, state.healthy_2) if state else (False, False)
        selected = state.selected if state else 0
        if any(healthy):
            fault = 0 if all(healthy) else 3 if healthy[1] else 4
        else:
            fault = 1 if s.speed_known else 2
        motion = can.IpdState(
            0 if any(healthy) else 2,
            s.speed_kmh > 0,
            s.acceleration_ms2 < 0,
            s.backwards,
            round(s.speed_kmh),
            (round(s.position_m) + 2**23) % 2**24 - 2**23,
            not healthy[selected],
            not healthy[1 - selected],
            selected,
        )
        return motion, can.IpdDpsFault(fault)

    def _pressures(self) -> can.SautPressures:
        s, pipe = self._s, self._computer.pipe
        pressures = (s.main_reservoir_mpa, s.brake_pipe_mpa, s.cylinder_mpa, s.equalising_mpa)
        shown = (None if mpa is None else min(round(mpa, 2), 1.0) for mpa in pressures)
        return can.SautPressures._make(
            (*shown, self._computer.train.coefficient, pipe.tightness_s, pipe.broken)
        )

    def _trip(self) -> can.SautTrip:
        s, protection = self._s, self._computer.protection
        sections, coordinate_m = protection.sections, None
        if sections.database and sections.origin_m is not None:
            coordinate_m = round(sections.database.origin_m + s.position_m - sections.origin_m)
        return can.SautTrip(
            coordinate_m,
            sections.present.number if sections.present else 0,
            *protection.limits.hot_box,
            (s.now_ns - self._stopped_ns) // SECOND,
        )
