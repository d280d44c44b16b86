"""The voice messages of table 1 that come from a place or from the switch's position."""

from bisect import bisect_left
from typing import Final

from blocks.bs_sn.sections import Sections
from blocks.bs_sn.situation import Situation
from bus.signals import Aspect, Voice
from bus.timebase import SECOND

NOTICE_M: Final = 500
WHISTLE_NOTICE_M: Final = 50
TARGET_NOTICE_M: Final = 100
SAUT_OFF_NS: Final = 90 * SECOND


class Announcer:
    def __init__(self, situation: Situation, sections: Sections) -> None:
        self._s, self._sections = situation, sections
        objects = sections.database.objects if sections.database else ()
        self._notices = sorted(
            (at_m - (WHISTLE_NOTICE_M if voice == Voice.WHISTLE else NOTICE_M), at_m, voice)
            for at_m, voice in objects
        )
        self._next: int | None = None
        self._warned = False
        self._moving = False
        self._saut_off_ns = 0

    def update(self) -> None:
        self._objects()
        self._hundred_metres()
        self._saut_off()

    def _objects(self) -> None:
        origin_m, notices = self._sections.origin_m, self._notices
        if origin_m is None or not notices:
            self._next = None
            return
        here_m = self._s.position_m - origin_m
        if self._next is None:
            self._next = bisect_left(notices, (here_m - NOTICE_M,))
        while self._next < len(notices) and notices[self._next][0] <= here_m:
            _, at_m, voice = notices[self._next]
            self._next += 1
            if at_m > here_m:
                self._s.voices.append(Voice(voice))

    def _hundred_metres(self) -> None:
        s, section = self._s, self._sections.present
        if section is None or section.target_m - s.position_m > TARGET_NOTICE_M:
            self._warned = False
        elif not self._warned:
            uncoded_track = s.aspect is Aspect.WHITE and section.in_station
            if s.aspect is Aspect.RED_YELLOW or s.aspect is Aspect.RED or uncoded_track:
                self._warned = True
                s.voices.append(Voice.HUNDRED_METRES)

    def _saut_off(self) -> None:
        s = self._s
        moving = s.speed_kmh >= 1 or (self._moving and s.speed_kmh > 0)
        moved_off, self._moving = moving and not self._moving, moving
        if s.switch_saut or not moving:
            self._saut_off_ns = s.now_ns
        elif moved_off or s.now_ns - self._saut_off_ns >= SAUT_OFF_NS:
            self._saut_off_ns = s.now_ns
            s.voices.append(Voice.SAUT_OFF)
