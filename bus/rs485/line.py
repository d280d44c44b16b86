"""The RS-485 line: one master's polls played against the slaves' port registers.

A slave answers from its registers, as firmware does from an interrupt handler, so a whole polling
cycle plays with exact character timing while each block wakes once. The master hears every
transaction; a slave is handed the ones written to it. Once a slave asks for the characters
themselves, `line_polls` plays the same polls one character at a time.
"""

from collections import deque
from collections.abc import Iterable
from itertools import repeat
from typing import Final, NamedTuple

from bus.rs485.characters import (
    CHARACTER_NS,
    WORD_LENGTH,
    Chars,
    Poll,
    encode,
    header_length,
    parse,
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


class _Route(NamedTuple):
    """The way that a round of polls takes. It holds until the line is rewired."""

    sources: list[dict[int, int]]
    """For each read, the registers that answer it."""
    writes: list[tuple[int, Station]]
    """Each by its place in the round."""
    starts_ns: list[int]
    length_ns: int


def _slot_ns(register: int) -> int:
    return (header_length(register >> 4) + WORD_LENGTH) * CHARACTER_NS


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
        self._routed: tuple[int, ...] = ()
        self._route: _Route | None = None
        """The last round's registers, and its way if it has a plain one."""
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
        self._reachable, self._routed = {}, ()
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
        if self._carry_round(odometer, until_ns):
            return
        heard = self._master.received
        log = [] if self._master.cuts else self.log
        while polls:
            register, word = polls[0]
            end_ns = start_ns + _slot_ns(register)
            if end_ns > until_ns:
                break
            polls.popleft()
            chars = self._carry(start_ns, register, odometer, word)
            end_ns = max(end_ns, start_ns + len(chars) * CHARACTER_NS)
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

    def _carry_round(self, odometer: int, until_ns: int) -> bool:
        """All the queued polls at once, if nothing can come between them and their devices."""
        registers, written = zip(*self._polls, strict=True)
        if registers != self._routed:
            self._routed, self._route = registers, self._plan(self._polls)
        route, start_ns = self._route, self._free_ns
        if self.disturbances or route is None or start_ns + route.length_ns > until_ns:
            return False
        words = map(dict.get, route.sources, registers, written)
        heard = list(map(encode, registers, repeat(odometer), words))
        for place, station in route.writes:
            station.received.append(heard[place])
        self._master.received += heard
        self.log += zip(map(start_ns.__add__, route.starts_ns), heard, strict=True)
        self._polls.clear()
        self._free_ns += route.length_ns + PAUSE_NS
        return True

    def _plan(self, polls: Iterable[Poll]) -> _Route | None:
        sources, writes, starts_ns, start_ns = [], [], [], 0
        for place, (register, word) in enumerate(polls):
            station = self._sole.get(register >> 4)
            if station is None or self._master.cuts:
                return None
            sources.append(station.registers if word is None else {})
            writes += [] if word is None else [(place, station)]
            starts_ns.append(start_ns)
            start_ns += _slot_ns(register) + PAUSE_NS
        return _Route(sources, writes, starts_ns, start_ns - PAUSE_NS)

    def _carry(self, start_ns: int, register: int, odometer: int, word: int | None) -> Chars:
        chars = encode(register, odometer, word)
        if word is None:
            chars = replies(self._reachable, register, odometer) or chars
        for disturb in self.disturbances:
            chars = disturb(start_ns, chars)
        header = chars[: header_length(register >> 4)]
        if word is None and parse(header) is None:
            return header
        deliver(self._reachable, chars)
        return chars
