"""The RS-485 line: one master's polls played against the slaves' port registers.

A slave answers from its registers, as firmware does from an interrupt handler, so a whole polling
cycle plays with exact character timing while each block wakes once. The master hears every
transaction; a slave is handed the ones written to it.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Final

from bus.rs485.characters import (
    CHARACTER_NS,
    LONG_ADDRESS,
    WRITE,
    Chars,
    Poll,
    decode,
    encode,
    header_length,
)

ODOMETER_ADDRESS: Final = 1
TURNAROUND_NS: Final = CHARACTER_NS
"""The pause between transactions (ours)."""
MAX_WAITING_POLLS: Final = 256
_SLOT_NS: Final = 7 * CHARACTER_NS
_LONG_SLOT_NS: Final = 8 * CHARACTER_NS

LineRecord = tuple[int, Chars]
"""A transaction's start time and its characters as the wire carried them."""
Disturbance = Callable[[int, Chars], Chars]
"""Given a transaction's start time and characters, says what the wire carries instead."""


@dataclass(slots=True, eq=False)
class Station:
    """One block's transceiver."""

    addresses: dict[int, int]
    """From each address that it answers on the line to the address of the registers used."""
    registers: dict[int, int] = field(default_factory=dict)
    odometer: int = 0
    received: list[Chars] = field(default_factory=list)
    powered: bool = False
    cuts: int = 0
    """How many causes keep it off the line."""


class Line:
    def __init__(self) -> None:
        self.log: list[LineRecord] = []
        self.disturbances: list[Disturbance] = []
        self._stations: list[Station] = []
        self._master = Station({})
        self._reachable: dict[int, list[Station]] = {}
        self._sole: dict[int, Station] = {}
        """By address, where one device alone answers it, and as its own."""
        self._polls: deque[Poll] = deque(maxlen=MAX_WAITING_POLLS)
        self._free_ns = 0

    def attach(self, addresses: Iterable[int], master: bool = False) -> Station:
        station = Station({address: address for address in addresses})
        self._stations.append(station)
        if master:
            self._master = station
        return station

    def rewire(self) -> None:
        """Take note of a change to any station's power, cuts or addresses."""
        master = self._master
        if not master.powered:
            self._polls.clear()
        self._reachable = {}
        for station in self._stations:
            if station.powered and (station is master or not (station.cuts or master.cuts)):
                for address in station.addresses:
                    self._reachable.setdefault(address, []).append(station)
        self._sole = {
            address: first
            for address, (first, *others) in self._reachable.items()
            if not others and first.addresses[address] == address
        }

    def poll(self, now_ns: int, polls: Iterable[Poll]) -> None:
        """Queue the master's polls. They go out back to back, as soon as the line is free."""
        self._free_ns = max(self._free_ns, now_ns)
        self._polls.extend(polls)

    def play(self, until_ns: int) -> None:
        """Carry every queued transaction that is over by `until_ns`."""
        polls, start_ns = self._polls, self._free_ns
        if not polls:
            return
        counter = self._reachable.get(ODOMETER_ADDRESS)
        odometer = counter[0].odometer if counter else 0
        heard = self._master.received
        log = [] if self._master.cuts else self.log
        sole = {} if self.disturbances else self._sole
        while polls:
            register, word = polls.popleft()
            address = register >> 4
            end_ns = start_ns + (_SLOT_NS if address < LONG_ADDRESS else _LONG_SLOT_NS)
            if end_ns > until_ns:
                polls.appendleft((register, word))
                break
            if address not in sole:
                chars = self._carry_with_care(start_ns, register, odometer, word)
                end_ns = max(end_ns, start_ns + len(chars) * CHARACTER_NS)
            elif word is None:
                chars = encode(register, odometer, sole[address].registers.get(register))
            else:
                chars = encode(register, odometer, word)
                sole[address].received.append(chars)
            heard.append(chars)
            if chars:
                log.append((start_ns, chars))
            start_ns = end_ns + TURNAROUND_NS
        self._free_ns = start_ns

    def _carry_with_care(
        self, start_ns: int, register: int, odometer: int, word: int | None
    ) -> Chars:
        """One transaction on a disturbed line, or with no or several devices at its address."""
        chars = encode(register, odometer, word)
        if word is None:
            chars = self._replies(register, odometer) or chars
        for disturb in self.disturbances:
            chars = disturb(start_ns, chars)
        header = chars[: header_length(register >> 4)]
        if word is None and decode(header) is None:
            return header
        carried = decode(chars)
        if carried and carried.register & WRITE:
            for station in self._reachable.get(carried.address, ()):
                station.received.append(chars)
        return chars

    def _replies(self, register: int, odometer: int) -> Chars:
        """Drivers that collide pull the line low wherever either sends a zero (ours)."""
        chars: Chars = ()
        for station in self._reachable.get(register >> 4, ()):
            word = station.registers.get(station.addresses[register >> 4] << 4 | register & 0xF)
            if word is not None:
                reply = encode(register, odometer, word)
                chars = tuple(a & b for a, b in zip(chars, reply, strict=True)) if chars else reply
        return chars
