"""When a slave that works by characters may speak, and when its line driver may be on.

A slave that answers from registers has the rig's own receiver, so these say nothing of it.
"""

from math import inf
from typing import Final

from bus.rs485.characters import (
    ADDRESS_BIT,
    CHARACTER_NS,
    DATA,
    HALF_BIT_NS,
    LONG_ADDRESS,
    VALID,
    WORD_LENGTH,
)
from bus.rs485.line_master import SLOT_NS
from bus.rs485.line_wire import DRIVER_OFF, DRIVER_ON, JAMMED, RELEASE_NS, UNDRIVEN, Signal
from bus.text import tr
from bus.timebase import MS, SECOND
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.recording.batch import Batch, Event
from orchestrator.rules.line.hearing import ODOMETER_SLOT, Hearing
from orchestrator.rules.monitor import CHARACTERS, Monitor
from orchestrator.rules.rule import MAKER, OURS, Breach, Rule, Source, rule

START_UP_S: Final = 5
OWED_NS: Final = 100 * MS
"""For this long after an unanswered read, whatever the block sends is taken for its late reply."""
SLAVES: Final = tuple(kind for kind, unit in UNITS.items() if unit.addresses and not unit.master)
_US: Final = 1000


def _for_slaves(name: str, source: Source, sentence: str) -> dict[str, Rule]:
    return {kind: rule(f"line.{kind}.{name}", source, "RS-485", kind, sentence) for kind in SLAVES}


TURNAROUND: Final = _for_slaves(
    "turnaround",
    OURS,
    tr("A reply is four valid characters, each begun within 191 µs of the end of the one before."),
)
OTHER_ADDRESSES: Final = _for_slaves(
    "other_addresses",
    MAKER,
    tr(
        "The block is silent except in the word of a read of its own address, and BS-DPS in its "
        "slot."
    ),
)
BAD_CHARACTER: Final = _for_slaves(
    "bad_character",
    MAKER,
    tr("After a character with a wrong check or ninth bit, the block is silent until an address."),
)
DRIVER: Final = _for_slaves(
    "driver",
    OURS,
    tr(
        "The line driver is on through the block's own characters, and off within 95 µs of the "
        "last."
    ),
)
ODOMETER: Final = rule(
    "line.bs_dps.odometer_slot",
    MAKER,
    "RS-485",
    "bs_dps",
    "From 5 s after it starts, BS-DPS sends the odometer character after every valid header.",
)


class _Slave:
    def __init__(self, name: str, time_ns: int) -> None:
        fitting = FITTINGS[name]
        self.name, self.kind, self.addresses = name, fitting.unit.kind, fitting.addresses
        self.hearing = self.before = Hearing()
        """The transaction with and without the last character of another's."""
        self.since_ns = time_ns
        """Since when it has heard the line without a break."""
        self.word_characters = 0
        """How many it has sent in this transaction's word."""
        self.owed_since_ns = -inf
        """The end of the last character before a slot that it left empty."""
        self.out_of_turn_ns = -inf
        """The start of its last character out of turn. Those that follow it are the same fault."""
        self.driver_on_ns: int | None = None
        self.sent_until_ns = -inf


def _violation(
    slave: _Slave, hearing: Hearing, time_ns: int, its_turn: bool
) -> tuple[dict[str, Rule], str, str]:
    """Which rule a character out of turn breaks, what was expected, and what was seen."""
    if its_turn and hearing.is_whole:
        return TURNAROUND, tr("four characters"), tr("more")
    if its_turn or time_ns - slave.owed_since_ns < OWED_NS:
        pause_ns = time_ns - (hearing.end_ns if its_turn else slave.owed_since_ns)
        expected = tr("a character within 191 µs of the end of the one before")
        return TURNAROUND, expected, tr("one after {us:.0f} µs", us=pause_ns / _US)
    mistaken = hearing.address is not None and hearing.address + LONG_ADDRESS in slave.addresses
    bad = hearing.bad_before if mistaken and hearing.bad is None else hearing.bad
    if bad is not None:
        seen = tr("a character from it after the bad character {bad:#05x}", bad=bad)
        return BAD_CHARACTER, tr("silence"), seen
    if hearing.address is None or time_ns - hearing.end_ns > SLOT_NS:
        return OTHER_ADDRESSES, tr("silence"), tr("a character from it that nobody asked for")
    if hearing.address in slave.addresses:
        seen = tr("a character from it in another's slot")
        return TURNAROUND, tr("a wait for the word of a read"), seen
    seen = tr("a character from it in a transaction for address {address}", address=hearing.address)
    return OTHER_ADDRESSES, tr("silence"), seen


class Transmitters(Monitor):
    needs = CHARACTERS

    def start(self) -> None:
        self._slaves: dict[str, _Slave] = {}
        self._listeners: tuple[str, ...] = ()
        self._restarted_s = -inf

    def on_event(self, event: Event) -> None:
        if event["kind"] == "processor":
            self._restarted_s = event["t_s"]

    def on_batch(self, batch: Batch) -> None:
        for turn in batch.turns if self._slaves else ():
            if turn.out is None and turn.block in self._slaves:
                self._slaves[turn.block].since_ns = turn.time_ns
        for signal in batch.signals:
            if signal.listeners and signal.listeners != self._listeners:
                self._change_listeners(signal)
            if signal.sender:
                self._judge_sender(signal)
            for name in signal.listeners:
                self._hear(self._slaves[name], signal)

    def _change_listeners(self, signal: Signal) -> None:
        """One that was off, cut off or hung has missed what went before."""
        for name in set(signal.listeners).difference(self._listeners):
            slave = self._slaves.setdefault(name, _Slave(name, signal.time_ns))
            slave.hearing, slave.since_ns, slave.word_characters = Hearing(), signal.time_ns, 0
        self._listeners = signal.listeners

    def _breach(self, rule: Rule, slave: _Slave, time_ns: int, expected: str, seen: str) -> None:
        self.scene.ledger.breaches.setdefault(
            rule, Breach(time_ns / SECOND, slave.name, expected, seen)
        )
        self.broken(rule, expected, seen)

    def _hear(self, slave: _Slave, signal: Signal) -> None:
        before, end_ns = slave.hearing, signal.time_ns + CHARACTER_NS
        if signal.sender == slave.name:
            # A block need not hear its own characters, so it cannot know what became of them.
            slave.hearing = before._replace(end_ns=end_ns, slot=before.slot + before.has_header)
            return
        if signal.carried & ADDRESS_BIT and signal.carried in VALID:
            self._close(slave, signal.time_ns)
        if before.has_header and before.slot == ODOMETER_SLOT and not signal.sender:
            self._miss_odometer(slave, signal.time_ns)
        now = before.after(signal.carried, end_ns)
        slave.before, slave.hearing = before, now
        if before.bad is None and now.bad is not None:
            self.held(BAD_CHARACTER[slave.kind])
        elif now.has_header and not before.has_header and now.address not in slave.addresses:
            self.held(OTHER_ADDRESSES[slave.kind])

    def _close(self, slave: _Slave, time_ns: int) -> None:
        """The master has begun another transaction."""
        hearing, count = slave.hearing, slave.word_characters
        slave.word_characters = 0
        if not hearing.is_read_of(slave.addresses) or hearing.slot == ODOMETER_SLOT:
            return
        if count == WORD_LENGTH:
            self.held(TURNAROUND[slave.kind])
        elif not hearing.is_whole:
            slave.owed_since_ns = hearing.end_ns
            if count:
                seen = tr("{count} before the master gave up", count=count)
                self._breach(TURNAROUND[slave.kind], slave, time_ns, tr("four characters"), seen)

    def _miss_odometer(self, slave: _Slave, time_ns: int) -> None:
        if slave.kind != "bs_dps":
            return
        slave.owed_since_ns = slave.hearing.end_ns
        t_s = time_ns / SECOND
        settled = t_s - max(slave.since_ns / SECOND, self._restarted_s) >= START_UP_S
        if settled and self.knows(ODOMETER, "slots"):
            seen = tr(
                "an empty slot after a header for address {address}", address=slave.hearing.address
            )
            self._breach(ODOMETER, slave, time_ns, tr("the odometer character"), seen)

    def _judge_sender(self, signal: Signal) -> None:
        slave = self._slaves.get(signal.sender) or _Slave(signal.sender, signal.time_ns)
        self._slaves[signal.sender] = slave
        if signal.sent >= 0:
            slave.sent_until_ns = signal.time_ns + CHARACTER_NS
            self._judge_character(slave, signal.time_ns, signal.sent)
        else:
            self._judge_driver(slave, signal.time_ns, signal.sent)

    def _judge_character(self, slave: _Slave, time_ns: int, character: int) -> None:
        """By what the block had heard when it began."""
        overlaps = time_ns < slave.hearing.end_ns - HALF_BIT_NS
        hearing = slave.before if overlaps else slave.hearing
        in_slot = hearing.has_header and hearing.slot == ODOMETER_SLOT
        its_turn = slave.kind == "bs_dps" if in_slot else hearing.is_read_of(slave.addresses)
        if time_ns - slave.out_of_turn_ns <= CHARACTER_NS + SLOT_NS:
            slave.out_of_turn_ns = time_ns
        elif not its_turn or hearing.is_whole or time_ns - hearing.end_ns > SLOT_NS:
            slave.out_of_turn_ns = time_ns
            rules, expected, seen = _violation(slave, hearing, time_ns, its_turn)
            self._breach(rules[slave.kind], slave, time_ns, expected, seen)
        elif character not in DATA:
            seen = f"{character:#05x}"
            self._breach(TURNAROUND[slave.kind], slave, time_ns, tr("a data character"), seen)
        elif in_slot:
            self.held(ODOMETER)
        else:
            slave.word_characters += 1

    def _judge_driver(self, slave: _Slave, time_ns: int, mark: int) -> None:
        driver, on_ns = DRIVER[slave.kind], slave.driver_on_ns
        if mark == UNDRIVEN:
            expected = tr("the driver on from the start bit to the stop bit")
            seen = tr("it off during a character of its own")
            self._breach(driver, slave, time_ns, expected, seen)
        elif mark == JAMMED:
            seen = tr("it on, and that character corrupted")
            self._breach(driver, slave, time_ns, tr("the driver off while another sends"), seen)
        elif mark == DRIVER_ON and on_ns is None:
            slave.driver_on_ns = time_ns
        elif mark == DRIVER_OFF and on_ns is not None:
            slave.driver_on_ns = None
            idle_ns = time_ns - max(on_ns, slave.sent_until_ns)
            if idle_ns > RELEASE_NS + HALF_BIT_NS and slave.sent_until_ns > on_ns:
                expected = tr("the driver off within 95 µs of the last stop bit")
                self._breach(driver, slave, time_ns, expected, tr("{us:.0f} µs", us=idle_ns / _US))
            elif slave.sent_until_ns > on_ns:
                self.held(driver)
