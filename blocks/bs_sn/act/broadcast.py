"""What BS-SN sends on CAN."""

from datetime import UTC, datetime
from typing import Any

from blocks.bs_sn.act.commands import Orders
from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.sense.sensed import Sensed
from bus.can import messages as can
from bus.rs485.code_list import CodeSender
from bus.signals import Code
from bus.timebase import MS, SECOND, Period


class Broadcast:
    def __init__(self, now_ns: int) -> None:
        self._fast, self._slow = Period(500 * MS), Period(SECOND)
        self._codes = CodeSender()
        self._stopped_ns = now_ns
        self._keys_down: set[int] = set()

    def messages(
        self, m: Moment, ruling: Ruling, orders: Orders, codes: list[Code], unix_s: int
    ) -> list[tuple[Any, ...]]:
        s = m.sensed
        for message in s.messages:
            if isinstance(message, can.SysKey):
                down = message.action == can.PRESS
                (self._keys_down.add if down else self._keys_down.discard)(message.key)
        if s.speed_kmh or not s.speed_known:
            self._stopped_ns = s.now_ns
        if not self._fast.due(s.now_ns):
            return []
        code = can.SautCode._make(self._codes.next_entry(codes))
        shown_kmh, keys = round(ruling.shown_kmh or 0), self._keys_down
        verdict = can.McoState(
            not s.traction, s.epk_key, shown_kmh, min(shown_kmh, round(ruling.target_kmh)),
            s.aspect, ruling.asking, orders.epk_contact, can.Key.RB in keys, can.Key.RBS in keys,
            active_1=True, active_2=True,
        )  # fmt: skip
        messages = [verdict, *self._motion(s), self._pressures(m), code, *ruling.messages]
        if self._slow.due(s.now_ns):
            clock = datetime.fromtimestamp(unix_s, UTC)
            messages += (can.IpdDate(*clock.timetuple()[:6]), self._trip(m, ruling))
        return messages

    def _motion(self, s: Sensed) -> tuple[can.IpdState, can.IpdDpsFault]:
        state = s.dps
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
            abs(s.acceleration_ms2),
        )
        return motion, can.IpdDpsFault(fault)

    def _pressures(self, m: Moment) -> can.SautPressures:
        s, equalising_mpa = m.sensed, min(m.sensed.half_sets_mpa, default=None)
        pressures = (s.main_reservoir_mpa, s.brake_pipe_mpa, s.cylinder_mpa, equalising_mpa)
        shown = (None if mpa is None else min(round(mpa, 2), 1.0) for mpa in pressures)
        coefficient = m.train.shown_coefficient
        return can.SautPressures._make((*shown, coefficient, s.tightness_s, s.pipe_broken))

    def _trip(self, m: Moment, ruling: Ruling) -> can.SautTrip:
        s, place, coordinate_m = m.sensed, m.place, None
        if place.database and place.origin_m is not None:
            coordinate_m = round(place.database.origin_m + s.position_m - place.origin_m)
        number = place.present.number if place.present else 0
        standing_s = (s.now_ns - self._stopped_ns) // SECOND
        return can.SautTrip(coordinate_m, number, *ruling.hot_box, standing_s)
