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
MAX_PLANS: Final = 64


class _Exchange:
    """One poll of a round that nothing disturbs. It holds until the line is rewired."""

    __slots__ = ("_chars", "_word", "offset_ns", "register", "station")

    def __init__(self, register: int, station: Station, offset_ns: int) -> None:
        self.register, self.station, self.offset_ns = register, station, offset_ns
        self._word: int | None = None
        self._chars: dict[int, Chars] = {}
        """By the odometer's nibble. Most words are the same from round to round."""

    def carry(self, written: int | None, odometer: int) -> Chars:
        word = self.station.registers.get(self.register) if written is None else written
        if word != self._word:
            self._word, self._chars = word, {}
        chars = self._chars.get(odometer)
        if chars is None:
            chars = self._chars[odometer] = encode(self.register, odometer, word)
        if written is not None and self.station.powered:
            self.station.received.append(chars)
        return chars


def _slot_ns(register: int) -> int:
    return (header_length(register >> 4) + WORD_LENGTH) * CHARACTER_NS


class Line:
    def __init__(self) -> None:
        self.log: list[LineRecord] = []
        self.disturbances: list[Disturbance] = []
        self._stations: list[Station] = []
        self._master = Station({})
        self._reachable: Reachable = {}
        self._polls: deque[Poll] = deque(maxlen=MAX_WAITING_POLLS)
        self._planned: list[int] = []
        self._round: list[_Exchange] = []
        """The last round's registers, and its exchanges if it can be carried at once."""
        self._plans: dict[tuple[int, ...], list[_Exchange]] = {}
        """Those of earlier rounds, since a master goes back and forth between a few."""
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
        self._reachable, self._planned, self._plans = {}, [], {}
        for station in self._stations:
            if station.powered and (station is master or not (station.cuts or master.cuts)):
                for address in station.addresses:
                    self._reachable.setdefault(address, []).append(station)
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

    @property
    def waiting(self) -> int:
        return len(self._polls) + (len(self._poller.malformed) if self._poller else 0)

    def utter(self, now_ns: int, chars: Chars) -> None:
        """The master sends characters that are no transaction, ahead of its queued polls."""
        if self._poller:
            self._poller.malformed.append(chars)
            return
        start_ns = max(self._free_ns, now_ns)
        self.log.append((start_ns, chars))
        self._free_ns = start_ns + len(chars) * CHARACTER_NS + PAUSE_NS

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
        registers = [poll[0] for poll in self._polls]
        if registers != self._planned:
            if (key := tuple(registers)) not in self._plans:
                if len(self._plans) >= MAX_PLANS:
                    self._plans.clear()
                self._plans[key] = self._plan(registers)
            self._planned, self._round = registers, self._plans[key]
        if self.disturbances or not self._round:
            return False
        start_ns, heard, last = self._free_ns, self._master.received, self._round[-1]
        end_ns = start_ns + last.offset_ns + _slot_ns(last.register)
        if end_ns > until_ns:
            return False
        log = self.log
        for exchange, poll in zip(self._round, self._polls):  # noqa: B905
            chars = exchange.carry(poll[1], odometer)
            heard.append(chars)
            log.append((start_ns + exchange.offset_ns, chars))
        self._polls.clear()
        self._free_ns = end_ns + PAUSE_NS
        return True

    def _plan(self, registers: list[int]) -> list[_Exchange]:
        """Empty if some address has several devices, or one that is not its own."""
        exchanges, offset_ns = [], 0
        for register in registers:
            address = register >> 4
            station, *others = self._reachable.get(address) or [Station({address: address})]
            if others or station.addresses[address] != address or self._master.cuts:
                return []
            exchanges.append(_Exchange(register, station, offset_ns))
            offset_ns += _slot_ns(register) + PAUSE_NS
        return exchanges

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
