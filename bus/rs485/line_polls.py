"""The master's polls on a line of characters, among blocks of both sorts, and with its faults.

The odometer's slot is left to a BS-DPS that works by characters. If it stays empty the master
gives the header up, which is what makes the maker's BS-DPS begin to send, and then repeats the
transaction and fills the slot with 0, so that a silent BS-DPS does not silence the rest (ours).
"""

from collections import deque
from collections.abc import Callable
from typing import Final

from bus.rs485.characters import (
    CHARACTER_NS,
    DATA,
    HALF_SET,
    Chars,
    Poll,
    encode,
    header_length,
    is_bare_header,
    parse,
)
from bus.rs485.line_master import LONGEST, PAUSE_NS, Master, Plan, Procedure
from bus.rs485.line_stations import (
    ODOMETER_ADDRESS,
    Disturbance,
    Reachable,
    Rewrite,
    Station,
    deliver,
    replies,
)
from bus.rs485.line_wire import Wire

BARE_HEADERS: Final = 8
"""How many headers of each half-set the master gives up in one round of polls."""


class Poller:
    def __init__(
        self,
        now_ns: int,
        polls: deque[Poll],
        disturbances: list[Disturbance],
        record: Callable[[int, Chars, bool], None],
    ) -> None:
        """`record` gets each transaction's start and characters, and whether BS-SN is told."""
        self.wire = Wire(now_ns)
        self.reachable: Reachable = {}
        self.malformed: deque[Chars] = deque()
        self._master = Master(self.wire)
        self._polls, self._disturbances, self._record = polls, disturbances, record
        self._given_up = {0: 0, HALF_SET: 0}
        self._serving = self._serve()

    def play(self, until_ns: int) -> None:
        self._master.limit_ns = until_ns
        next(self._serving, None)

    def _serve(self) -> Procedure[None]:
        master, wire = self._master, self.wire
        while True:
            if wire.now_ns >= master.limit_ns:
                yield
            elif self.malformed:
                yield from self._utter(self.malformed.popleft())
            elif self._polls:
                yield from self._carry(*self._polls.popleft())
            else:
                self._given_up = {0: 0, HALF_SET: 0}
                wire.step(master.limit_ns, idle=True)
                self._record_strays()

    def _record_strays(self) -> None:
        """What was sent between the master's rounds."""
        strays = self.wire.carried
        self._master.take()
        for at in range(0, len(strays), LONGEST):
            chars = tuple(each.carried for each in strays[at : at + LONGEST])
            self._record(strays[at].time_ns, chars, True)

    def _utter(self, chars: Chars) -> Procedure[None]:
        """After a valid header, the odometer's slot is still BS-DPS's."""
        counter = self.reachable.get(ODOMETER_ADDRESS, [Station({})])[0]
        slot = next((n for n in (2, 3) if n < len(chars) and is_bare_header(chars[:n])), 0)
        leaves_slot = bool(slot and counter.talker)
        plan = Plan(chars[:slot], chars[slot], chars[slot + 1 :], [], 0, leaves_slot)
        yield from self._master.transact(plan, fill=True)
        self._record(*self._master.take(), True)

    def _carry(self, register: int, word: int | None) -> Procedure[None]:
        master, half_set = self._master, register & HALF_SET
        stations = self.reachable.get(register >> 4, ()) if word is None else ()
        answering = next((station for station in stations if station.talker), None)
        plan = self._plan(register, word, answering)
        if plan is None:
            self._record(self.wire.now_ns, (), True)
            yield from master.wait(self.wire.now_ns + 7 * CHARACTER_NS + PAUSE_NS)
            self._record_strays()
            return
        if not (yield from master.transact(plan, fill=self._given_up[half_set] >= BARE_HEADERS)):
            self._given_up[half_set] += 1
            self._record(*master.take(), False)
            yield from master.transact(plan, fill=True)
        self._note_answers(register, answering)
        start_ns, chars = master.take()
        for disturb in self._disturbances if answering else ():
            if isinstance(disturb, Rewrite):
                chars = disturb(start_ns, chars)
        deliver(self.reachable, chars)
        self._record(start_ns, chars, True)

    def _plan(self, register: int, word: int | None, answering: Station | None) -> Plan | None:
        """Faults say what a whole transaction becomes, so they are shown the likely one, and the
        bits that they change are turned over in whatever is really sent. None if it is lost."""
        counter = self.reachable.get(ODOMETER_ADDRESS, [Station({})])[0]
        sent = encode(register, counter.odometer, word)
        if word is None:
            sent = replies(self.reachable, register, counter.odometer) or sent
        likely = sent
        if answering:
            likely = encode(register, counter.odometer, answering.registers.get(register, 0))
        carried = likely
        for disturb in self._disturbances:
            if not (answering and isinstance(disturb, Rewrite)):
                carried = disturb(self.wire.now_ns, carried)
        if not carried:
            return None
        slot = header_length(register >> 4) - 1
        deaf = word is None and parse(carried[: slot + 1]) is None
        return Plan(
            sent[:slot],
            DATA[0] if counter.talker else sent[slot],
            () if deaf else sent[slot + 1 : len(carried)],
            [a ^ b for a, b in zip(likely, carried, strict=False)],
            max(0, len(carried) - len(likely)),
            counter.talker is not None,
        )

    def _note_answers(self, register: int, answering: Station | None) -> None:
        """What blocks really sent, whatever the line made of it."""
        carried, slot = self.wire.carried, header_length(register >> 4) - 1
        counter = self.reachable.get(ODOMETER_ADDRESS, [Station({})])[0]
        if counter.talker and len(carried) > slot and not register & HALF_SET:
            if carried[slot].sender == counter.talker.name and carried[slot].sent in DATA:
                counter.odometer = DATA.index(carried[slot].sent)
        if answering and answering.talker:
            own = [c.sent for c in carried[slot + 1 :] if c.sender == answering.talker.name]
            fields = parse((*encode(register, 0, None), *own))
            if fields and fields[2] is not None:
                answering.registers[register] = answering.answered[register] = fields[2]
