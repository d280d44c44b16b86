"""Two checks of clause 1.2.12 for devices that fail in silence (our readings).

A hung device goes on answering from its ports, so one whose words stand still is asked for its
identity again. Two dead speed sensors look like a standstill, which the satellites can contradict.
"""

from math import cos, hypot
from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.rs485.characters import Poll
from bus.timebase import MS, SECOND
from bus.wiring.units import AT_ADDRESS

STILL_NS: Final = 2500 * MS
TIMEOUT_NS: Final = 650 * MS
OBEYING_CYCLES: Final = 3
"""After so many, any change of a word is the answer. Until then it may be a change of an input."""
EARTH_RADIUS_M: Final = 6_371_000
STRIDE_M: Final = 8
"""More than two fixes of a standing train can differ."""
STRIDES: Final = 2
"""One alone may be a jump of the receiver."""
FIX_STALE_NS: Final = 3 * SECOND


class Recheck:
    """Asks one address for its identity, and keeps the answers apart from its measurements."""

    def __init__(self, address: int, registers: list[int], page: bytes, now_ns: int) -> None:
        self.address, self._registers = address, registers
        self.command: Poll | None = None
        """To follow the reads of this cycle."""
        self._identity = [int.from_bytes(page[2 * (r & 15) :][:2]) for r in registers if page]
        self._words: list[int | None] = []
        self._served: dict[int, int | None] = {}
        self._stirred_ns = self._asked_ns = now_ns
        self._counts = self._cycles = 0

    def watch(self, now_ns: int, replies: dict[int, int], counts: int) -> None:
        """Ask once neither its words nor its odometer's `counts` have changed for a while."""
        words = [replies.get(register) for register in self._registers]
        if words != self._words or counts != self._counts or None in words:
            self._words, self._counts, self._stirred_ns = words, counts, now_ns
        elif now_ns - self._stirred_ns >= STILL_NS:
            self._asked_ns = now_ns
            if words == self._identity:
                self._served = dict(zip(self._registers, words, strict=True))
            self._write(ports.Command(identity=not self._served))

    def withheld(self, now_ns: int, replies: dict[int, int]) -> list[int]:
        """While there is a `command`: the registers whose replies are not to be used.

        A block that answers, and does not obey in time, counts as silent at each of its addresses.
        """
        self._cycles += 1
        registers = self._release(now_ns, replies) if self._served else self._ask(replies)
        if now_ns - self._asked_ns > TIMEOUT_NS and any(r in replies for r in registers):
            return [r for r in replies if r >> 4 in AT_ADDRESS[self.address].addresses]
        return registers

    def _write(self, command: ports.Command) -> None:
        self.command, self._cycles = ports.encode(self.address, command), 0

    def _ask(self, replies: dict[int, int]) -> list[int]:
        words = [replies.get(register) for register in self._registers]
        if self._cycles == 1:
            # These were read before the command was written.
            self._words = self._words if None in words else words
            return []
        changed = self._cycles > OBEYING_CYCLES and None not in words and words != self._words
        if changed or words == self._identity:
            pairs = zip(self._registers, words, self._words, strict=True)
            self._served = {register: word for register, word, old in pairs if word != old}
            self._write(ports.Command())
        return self._registers

    def _release(self, now_ns: int, replies: dict[int, int]) -> list[int]:
        """The maker's BS-DPS keeps the page in its ports until its next measurement."""
        if [replies.get(register) for register in self._registers] == self._identity:
            # What passed for the answer may have been a late change of an input.
            pairs = zip(self._registers, self._identity, self._words, strict=True)
            self._served = {r: word for r, word, old in pairs if word != old} or self._served
        if self._cycles == 1:
            return self._registers
        kept = [r for r, word in self._served.items() if replies.get(r, word) == word]
        if not kept:
            self.command, self._served, self._stirred_ns = None, {}, now_ns
        return kept


class _Receiver:
    def __init__(self, fix: Any) -> None:
        self.origin, self.reached_m, self.strides, self.heard_ns = fix, 0.0, 0, 0

    def take(self, fix: Any, now_ns: int) -> None:
        north_rad = fix.latitude_rad - self.origin.latitude_rad
        east_rad = (fix.longitude_rad - self.origin.longitude_rad) * cos(fix.latitude_rad)
        away_m = EARTH_RADIUS_M * hypot(north_rad, east_rad)
        if away_m > self.reached_m + STRIDE_M:
            self.reached_m, self.strides = away_m, self.strides + 1
        self.heard_ns = now_ns


class MotionWithoutPulses:
    """Found once every receiver that has a fix has moved away. It stands until pulses come."""

    def __init__(self) -> None:
        self.found = False
        self._receivers: dict[type[Any], _Receiver] = {}

    def restart(self, pulses: bool) -> None:
        """BS-DPS does not say that the train stands."""
        self.found = self.found and not pulses
        self._receivers.clear()

    def hear(self, now_ns: int, messages: list[Any]) -> None:
        for fix in messages:
            if isinstance(fix, can.MmAltLong | can.MpdPosition) and not fix.invalid:
                self._receivers.setdefault(type(fix), _Receiver(fix)).take(fix, now_ns)
                fresh = (r for r in self._receivers.values() if now_ns - r.heard_ns < FIX_STALE_NS)
                self.found = self.found or all(receiver.strides >= STRIDES for receiver in fresh)
