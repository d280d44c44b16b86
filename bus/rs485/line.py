"""The RS-485 line: one master's polls played against the slaves' port registers.

A slave answers from its registers, as firmware does from an interrupt handler, so a whole polling
cycle plays with exact character timing while each block wakes once. The master hears every
transaction; a slave is handed the ones written to it. Once a slave asks for the characters
themselves, `line_polls` plays the same polls one character at a time.
"""

from collections import deque
from collections.abc import Iterable
from typing import Final

from bus.rs485.characters import (
    CHARACTER_NS,
    LONG_ADDRESS,
    Chars,
    Poll,
    decode,
    encode,
    header_length,
)
from bus.rs485.line_master import PAUSE_NS
from bus.rs485.line_polls import Poller
from bus.rs485.line_stations import ODOMETER_ADDRESS as ODOMETER_ADDRESS
from bus.rs485.line_stations import Disturbance as Disturbance
from bus.rs485.line_stations import LineRecord as LineRecord
from bus.rs485.line_stations import Reachable, deliver, replies
from bus.rs485.line_stations import Rewrite as Rewrite
from bus.rs485.line_stations import Station as Station
from bus.rs485.line_wire import Signal, Talker

MAX_WAITING_POLLS: Final = 256
_SLOT_NS: Final = 7 * CHARACTER_NS
_LONG_SLOT_NS: Final = 8 * CHARACTER_NS


class Line:
    def __init__(self) -> None:
        self.log: list[LineRecord] = []
        self.disturbances: list[Disturbance] = []
        self._stations: list[Station] = []
        self._master = Station({})
        self._reachable: Reachable = {}
        self._sole: dict[int, Station] = {}
        """By address, where one device alone answers it, and as its own."""
        self._polls: deque[Poll] = deque(maxlen=MAX_WAITING_POLLS)
        self._free_ns = 0
        self._poller: Poller | None = None

    def attach(self, addresses: Iterable[int], master: bool = False) -> Station:
        station = Station({address: address for address in addresses})
        self._stations.append(station)
        if master:
            self._master = station
        return station

    def admit(self, station: Station, talker: Talker, now_ns: int) -> None:
        """From now until it loses power, this station hears and sends characters."""
        self._poller = self._poller or Poller(now_ns, self._polls, self.disturbances, self._record)
        self._poller.wire.talkers.append(talker)
        station.talker, station.registers = talker, {}
        self.rewire()

    def take_signals(self) -> list[Signal]:
        """What has happened on a line of characters since the last time."""
        if not self._poller:
            return []
        signals, self._poller.wire.signals = self._poller.wire.signals, []
        return signals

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
        if self._poller:
            self._poller.reachable = self._reachable
            for station in self._stations:
                if station.talker and not station.powered:
                    self._poller.wire.remove(station.talker)
                    station.talker = None
                elif station.talker:
                    station.talker.joined = not (station.cuts or master.cuts)

    def poll(self, now_ns: int, polls: Iterable[Poll]) -> None:
        """Queue the master's polls. They go out back to back, as soon as the line is free."""
        self._free_ns = max(self._free_ns, now_ns)
        self._polls.extend(polls)

    def play(self, until_ns: int) -> None:
        """Carry every queued transaction that is over by `until_ns`."""
        if self._poller:
            self._poller.play(until_ns)
            return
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
            start_ns = end_ns + PAUSE_NS
        self._free_ns = start_ns

    def _record(self, start_ns: int, chars: Chars, heard: bool) -> None:
        if heard and self._master.powered:
            self._master.received.append(chars)
        if chars and not self._master.cuts:
            self.log.append((start_ns, chars))

    def _carry_with_care(
        self, start_ns: int, register: int, odometer: int, word: int | None
    ) -> Chars:
        """One transaction on a disturbed line, or with no or several devices at its address."""
        chars = encode(register, odometer, word)
        if word is None:
            chars = replies(self._reachable, register, odometer) or chars
        for disturb in self.disturbances:
            chars = disturb(start_ns, chars)
        header = chars[: header_length(register >> 4)]
        if word is None and decode(header) is None:
            return header
        deliver(self._reachable, chars)
        return chars
