"""What BS-SN writes to the displays on the line (1.2.3, 1.2.17)."""

from typing import Final

from blocks.bs_sn.situation import Situation
from bus.rs485 import ports
from bus.rs485.characters import Poll
from bus.rs485.code_list import CodeSender
from bus.signals import Code
from bus.timebase import CYCLE_S, MS

LONGEST_DISTANCE_M: Final = 9999
VOICE_NS: Final = 300 * MS
"""A voice is written for three cycles, so that one spoilt transaction does not lose it."""
_SILENCE: Final = ports.Speak(0, 0)


class Display:
    def __init__(self, situation: Situation, addresses: list[int]) -> None:
        self._s = situation
        self._addresses = [address for address in addresses if address in ports.DISPLAYS]
        self._codes = CodeSender()
        self._speak = _SILENCE
        self._serial = 0
        self._spoken_ns = 0

    def polls(self, flags: ports.ShowFlags, codes: list[Code]) -> list[Poll]:
        s = self._s
        if self._speak is _SILENCE or s.now_ns - self._spoken_ns >= VOICE_NS:
            self._next_voice()
        distance_m = None
        if s.distance_m is not None:
            # It is shown a cycle from now.
            ahead_m = 0.0 if s.backwards else s.speed_kmh / 3.6 * CYCLE_S
            distance_m = min(max(0, round(s.distance_m - ahead_m)), LONGEST_DISTANCE_M)
        speeds = ports.ShowSpeeds(
            round(s.speed_kmh) if s.speed_known else None,
            None if s.shown_kmh is None else round(s.shown_kmh),
        )
        distance = ports.ShowDistance(distance_m)
        code = ports.ShowCode(*self._codes.next_entry(codes))
        polls: list[Poll] = []
        for address in self._addresses:
            polls += (
                ports.encode(address, speeds),
                ports.encode(address, distance),
                ports.encode(address, flags),
                ports.encode(address, self._speak),
            )
            if address in ports.PM10:
                polls.append(ports.encode(address, code))
        return polls

    def _next_voice(self) -> None:
        self._speak = _SILENCE
        if self._s.voices:
            self._serial = (self._serial + 1) & 0xFF
            self._speak = ports.Speak(self._s.voices.popleft(), self._serial)
            self._spoken_ns = self._s.now_ns
