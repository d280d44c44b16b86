"""The voice messages of table 1 that come from a place or from the switch's position."""

from math import inf
from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.moment import Moment
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect, Voice
from bus.timebase import SECOND

NOTICE_M: Final = 500
NOTICES_M: Final[dict[int, int]] = {Voice.WHISTLE: 50}
TARGET_NOTICE_M: Final = 100
JITTER_M: Final = 2
"""The place is reckoned a cycle ahead, so it steps back when the speed word drops."""
SAUT_OFF_NS: Final = 90 * SECOND


class Announcer:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._notices: list[tuple[float, float, int]] | None = None
        """Those still to come, the nearest last."""
        self._passed: list[tuple[float, float, int]] = []
        self._warned = self._moving = False
        self._saut_off_ns = 0

    def update(self, m: Moment) -> None:
        self._objects(m)
        self._hundred_metres(m)
        self._saut_off(m.sensed)

    def _objects(self, m: Moment) -> None:
        origin_m, database = m.place.origin_m, m.place.database
        if origin_m is None or database is None:
            self._notices = None
            return
        here_m = m.sensed.position_m - origin_m
        if self._notices is None:
            notices = ((at - NOTICES_M.get(v, NOTICE_M), at, v) for at, v in database.objects)
            self._notices = sorted(notices, reverse=True)
            self._passed = []
        while m.sensed.backwards and self._passed and self._passed[-1][0] > here_m:
            self._notices.append(self._passed.pop())
        while self._notices and self._notices[-1][0] <= here_m:
            self._passed.append(self._notices.pop())
            _, at_m, voice = self._passed[-1]
            if at_m > here_m:
                self._notes.say(Voice(voice))

    def _hundred_metres(self, m: Moment) -> None:
        s, section = m.sensed, m.place.present
        left_m = section.target_m - s.position_m if section else inf
        if section is None or left_m > TARGET_NOTICE_M + JITTER_M:
            self._warned = False
        elif left_m <= TARGET_NOTICE_M and not (self._warned or s.backwards):
            uncoded_track = s.aspect is Aspect.WHITE and section.in_station
            if s.aspect is Aspect.RED_YELLOW or s.aspect is Aspect.RED or uncoded_track:
                self._warned = True
                self._notes.say(Voice.HUNDRED_METRES)

    def _saut_off(self, s: Sensed) -> None:
        moving = s.speed_kmh >= 1 or (self._moving and s.speed_kmh > 0)
        moved_off, self._moving = moving and not self._moving, moving
        if s.switch_saut or not moving:
            self._saut_off_ns = s.now_ns
        elif moved_off or s.now_ns - self._saut_off_ns >= SAUT_OFF_NS:
            self._saut_off_ns = s.now_ns
            self._notes.say(Voice.SAUT_OFF)
