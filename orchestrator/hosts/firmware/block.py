"""A board that runs firmware, as the rack sees any block: wake-ups, and the line's characters."""

from collections import deque
from operator import itemgetter
from typing import Any, Final

from bus.block import CAN, CHARACTERS, Block, Heard, Inbox, Outbox, Said, Setup
from bus.can.frame import BIT_NS, Frame, frame_bits
from bus.rs485.characters import CHARACTER_NS, HALF_BIT_NS, corrupted
from bus.text import tr
from bus.timebase import MS, SECOND
from orchestrator.hosts.firmware import eeprom
from orchestrator.hosts.firmware.fitting import Firmware
from orchestrator.hosts.firmware.machine import ALL, Kind, Machine, Report
from orchestrator.hosts.firmware.pins import Change, Inputs, Outputs, is_on

STEP_NS: Final = 10 * MS
"""How often wires and CAN frames pass between the board and the rack."""
_UNFRAMED: Final = 0x200
CAUSES: Final = (
    tr("it met an invalid instruction"),
    tr("it wrote beyond its RAM, as it does when the stack overflows"),
    tr("it read beyond its RAM"),
    tr("it ran into erased flash, so a jump went astray or the image is cut"),
    tr("it sleeps, or sets PRR or CLKPR, so that a peripheral at work loses its clock or its rate"),
    tr(
        "it waits in a sleep mode for an asynchronous timer without a crystal, which may not run "
        "there"
    ),
    tr("it chooses a sleep mode, a timer mode or a CLKPR divider that the data sheet reserves"),
    tr("it uses the SPI, which the model of this chip lacks"),
    tr("it uses the TWI, which the model of this chip lacks"),
    tr("it uses the ADC, which the model of this chip lacks"),
    tr("it starts the ADC from another peripheral, which the model of this chip cannot do"),
    tr("it uses the analog comparator, which the model of this chip lacks"),
    tr("it uses the USI, which the model of this chip lacks"),
    tr("it uses the USB, which the model of this chip lacks"),
    tr("it uses SPMCSR to program its flash or read its fuses, which the model cannot do"),
    tr("it clocks a timer from a watch crystal (ASSR), which the model of this chip cannot do"),
    tr("it uses the high-speed timer, which the model of this chip lacks"),
    tr("it holds the timers' prescaler (TSM), which the model of this chip cannot do"),
    tr("it sends a remote frame, which the rig's CAN bus does not carry"),
    tr("it uses a USART in the synchronous mode, which the model lacks"),
    tr("it changes its clock by XDIV, CLKSEL or the PLL, which the model of this chip cannot do"),
    tr("it moves its vectors to the boot section, which the model of this chip cannot do"),
    tr("it uses external memory, which the model of this chip lacks"),
)
"""In the order of native/chips.h."""


class Crashed(Exception):
    """A processor cannot go on."""


class FirmwareBlock(Block):
    def __init__(self, setup: Setup, firmware: Firmware, machine: Machine) -> None:
        super().__init__(setup)
        self._firmware, self._machine, self._board = firmware, machine, firmware.board
        self._names = [processor.name for processor in self._board.processors]
        self._inputs, self._outputs = Inputs(self._board), Outputs(self._board)
        self._origin_ns = self._now_ns = self._can_free_ns = setup.now_ns
        """The processors' time 0, how far they have run, and when CAN can bring another frame."""
        self._drivers: set[int] = set()
        self._sent: deque[tuple[int, int]] = deque(maxlen=16)
        """The end of each recent character, and the processor that sent it."""
        self._said = Said([], [(setup.now_ns, False)] if self._board.driver else [])
        self._frames: list[tuple[int, Frame]] = []
        self._withheld: set[int] = set()
        self._events = [self._start(number, "power_on") for number in range(len(self._names))]
        self._written = [dict(self._stored(number)) for number in range(len(self._names))]
        self._unsaved: set[int] = set()
        self._programmed = eeprom.programmed(firmware, self.memory)
        self._load()

    def _start(self, number: int, cause: str) -> dict[str, Any]:
        return {"kind": "processor", "name": self._names[number], "cause": cause}

    def _stored(self, number: int) -> list[tuple[int, int]]:
        return list(eeprom.WRITE.iter_unpack(self.memory.get(f"written_{number}", b"")))

    def _load(self) -> None:
        machine = self._machine
        machine.load(Kind.FLASH, ALL, 0, self._firmware.image.flash)
        machine.load(Kind.EEPROM, ALL, 0, self._programmed)
        for number, written in enumerate(self._written):
            for address, byte in written.items():
                machine.load(Kind.EEPROM, 1 << number, address, bytes([byte]))
        for number, pin in self._outputs.pins:
            machine.order(Kind.WATCH, 1 << number, index=pin)
        if self._board.driver:
            machine.order(Kind.WATCH, index=self._board.driver.number)
        self._drive(list(self._inputs.at_power_on(self._now_ns)))

    def step(self, inbox: Inbox, out: Outbox) -> None:
        board, now_ns = self._board, inbox.now_ns
        if board.uart is None:
            self._run(max(self._now_ns, now_ns - STEP_NS), now_ns)
        self._skip_to(now_ns)
        self._drive(self._inputs.changes(inbox))
        if board.can:
            out.can = self._pass_frames(now_ns, inbox.can)
        if inbox.memory:
            self._reprogram()
        if now_ns == self.setup.now_ns:
            self._change_layout(out)
        for number in sorted(self._unsaved):
            writes = sorted(self._written[number].items())
            self.store(out, f"written_{number}", b"".join(eeprom.WRITE.pack(*w) for w in writes))
        self._unsaved.clear()
        self._machine.order(Kind.SAVE)
        out.levels, out.events, self._events = self._outputs.take(), self._events, []
        out.joins = (CHARACTERS,) * (board.uart is not None) + (CAN,) * board.can
        out.wake_ns = now_ns + STEP_NS

    def hear(self, heard: Heard) -> Said:
        for end_ns, character, own in heard.characters:
            whom = ALL
            for sent_ns, number in self._sent if own and not self._board.echo else ():
                if abs(sent_ns - end_ns) < HALF_BIT_NS:
                    whom &= ~(1 << number)
            self._machine.order(Kind.CHARACTER, whom, value=character)
        self._run(heard.from_ns, heard.until_ns)
        said, self._said = self._said, Said([], [])
        return said

    def _skip_to(self, now_ns: int) -> None:
        """The processors stand still while the block hangs."""
        if now_ns > self._now_ns:
            self._origin_ns += now_ns - self._now_ns
            self._now_ns = now_ns

    def _run(self, from_ns: int, until_ns: int) -> None:
        self._skip_to(from_ns)
        self._now_ns = until_ns
        reports = self._machine.run(until_ns - self._origin_ns)
        for report in sorted(reports, key=itemgetter(0)):
            self._take(report)

    def _take(self, report: Report) -> None:
        time_ns, kind, number, index, value, data = report
        time_ns += self._origin_ns
        driver = self._board.driver
        if kind == Kind.CHARACTER:
            self._sent.append((time_ns + CHARACTER_NS, number))
            character = corrupted(value & ~_UNFRAMED) if value & _UNFRAMED else value
            self._said.characters.append((time_ns, character))
        elif kind == Kind.PIN and driver and index == driver.number:
            before = bool(self._drivers)
            (self._drivers.add if is_on(driver, value) else self._drivers.discard)(number)
            if bool(self._drivers) != before:
                self._said.driver.append((time_ns, not before))
        elif kind == Kind.PIN:
            self._outputs.change(number, index, value)
        elif kind == Kind.FRAME and self._board.can:
            self._frames.append((number, (value, data[:index])))
        elif kind == Kind.EEPROM:
            self._written[number][value] = data[0]
            self._unsaved.add(number)
        elif kind == Kind.RESET:
            self._events.append(self._start(number, "watchdog") | {"at": f"{value:#x}"})
        elif kind == Kind.CRASH:
            raise Crashed(
                tr(
                    "processor '{name}' stopped at {t_s:.6f} s, near address {address:#x}: {cause}",
                    name=self._names[number],
                    t_s=time_ns / SECOND,
                    address=value,
                    cause=CAUSES[index],
                )
            )

    def _drive(self, changes: list[Change]) -> None:
        for time_ns, whom, pin, high in changes:
            self._machine.order(Kind.PIN, whom, max(0, time_ns - self._origin_ns), pin, high)

    def _pass_frames(self, now_ns: int, received: list[Frame]) -> list[Frame]:
        """Frames reach the controllers one after another, each other's too. Returns the bus's."""
        sent, self._frames = self._frames, []
        arrivals = [(ALL, frame) for frame in received]
        arrivals += [(ALL & ~(1 << number), frame) for number, frame in sent]
        self._can_free_ns = max(self._can_free_ns, now_ns)
        for whom, (identifier, data) in arrivals:
            at_ns = self._can_free_ns - self._origin_ns
            self._machine.order(Kind.FRAME, whom, at_ns, len(data), identifier, data)
            self._can_free_ns += frame_bits((identifier, data)) * BIT_NS
        withheld = {frame[0] for _, frame in sent}.intersection(self._board.can_withheld)
        for identifier in sorted(withheld - self._withheld):
            self._events.append({"kind": "can_withheld", "id": identifier})
        self._withheld |= withheld
        return [frame for _, frame in sent if frame[0] not in withheld]

    def _change_layout(self, out: Outbox) -> None:
        """The rules and the faults then deal with the rows that the firmware really has."""
        if any(content.layout for content in self._board.eeprom) and "eeprom" in self.memory:
            rows = eeprom.in_makers_layout(self.memory["eeprom"])
            if rows != self.memory["eeprom"]:
                self.store(out, "eeprom", rows)

    def _reprogram(self) -> None:
        """A fault has changed a memory region, or has been lifted."""
        before, self._programmed = self._programmed, eeprom.programmed(self._firmware, self.memory)
        for address, (old, new) in enumerate(zip(before, self._programmed, strict=True)):
            if old != new:
                self._machine.load(Kind.EEPROM, ALL, address, bytes([new]))
                for number, written in enumerate(self._written):
                    if written.pop(address, None) is not None:
                        self._unsaved.add(number)
