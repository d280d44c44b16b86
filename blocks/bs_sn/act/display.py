"""What BS-SN writes to the displays on the line (1.2.3, 1.2.17)."""

from collections.abc import Iterable
from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.moment import Moment, Ruling, Valves
from bus.rs485 import ports
from bus.rs485.characters import Poll
from bus.rs485.code_list import CodeSender
from bus.signals import Code
from bus.timebase import CYCLE_S, MS

LONGEST_DISTANCE_M: Final = 9999
VOICE_NS: Final = 300 * MS
"""A voice is written for three cycles, so that one corrupted transaction does not lose it."""
_SILENCE: Final = ports.Speak(0, 0)


class Display:
    def __init__(self, notes: Notes, addresses: Iterable[int]) -> None:
        self._voices = notes.voices
        self._addresses = [address for address in addresses if address in ports.DISPLAYS]
        self._codes = CodeSender()
        self._speak = _SILENCE
        self._serial = self._spoken_ns = 0

    def polls(self, m: Moment, ruling: Ruling, codes: list[Code], recording: bool) -> list[Poll]:
        s = m.sensed
        if self._speak is _SILENCE or s.now_ns - self._spoken_ns >= VOICE_NS:
            self._speak = _SILENCE
            if self._voices:
                # Serial 0 is the silence's.
                self._serial, self._spoken_ns = self._serial % 255 + 1, s.now_ns
                self._speak = ports.Speak(self._voices.popleft(), self._serial)
        distance_m = None
        if ruling.distance_m is not None:
            # It is shown a cycle from now.
            ahead_m = 0.0 if s.backwards else s.speed_kmh / 3.6 * CYCLE_S
            distance_m = min(max(0, round(ruling.distance_m - ahead_m)), LONGEST_DISTANCE_M)
        speeds = ports.ShowSpeeds(
            round(s.speed_kmh) if s.speed_known else None,
            None if ruling.shown_kmh is None else round(ruling.shown_kmh),
        )
        flags = ports.ShowFlags(
            s.switch_saut, s.decoder is not None and s.decoder.epk_powered, recording,
            s.backwards, ruling.asking, ruling.valves is not Valves.REST, m.train.single,
            s.silent.decoder, s.silent.mpd, s.silent.idle_decoder,
        )  # fmt: skip
        distance = ports.ShowDistance(distance_m)
        code = ports.ShowCode(*self._codes.next_entry(codes))
        polls: list[Poll] = []
        for address in self._addresses:
            polls += [ports.encode(address, w) for w in (speeds, distance, flags, self._speak)]
            if address in ports.PM10:
                polls.append(ports.encode(address, code))
        return polls
