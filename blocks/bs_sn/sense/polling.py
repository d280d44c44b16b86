"""The master's side of the RS-485 line: what to ask each cycle, and who has gone quiet.

A device is first interrogated (its identity, and for BS-DPS the locomotive's constants) and then
read every cycle. Its link is lost when any port that it owes has gone unanswered for a second.
"""

from collections.abc import Generator
from typing import Any, Final

from blocks.bs_sn.sense.liveness import Recheck
from bus.memory.images import CONSTANTS_PAGES, PAGE_BYTES, Constants, Identity
from bus.rs485 import characters, ports
from bus.rs485.characters import Chars, Poll
from bus.timebase import MS, Period
from bus.wiring.units import AT_ADDRESS, FITTINGS

LINK_TIMEOUT_NS: Final = 1000 * MS
READ_ATTEMPTS: Final = 2
WATCH_NS: Final = 500 * MS
RECHECKED: Final = ports.BS_DPS + ports.PU_SECOND_HALF + ports.BK
"""PU is asked at its second address, so that its buttons and antenna are read without a break."""

_READ_EVERY_CYCLE: Final[dict[tuple[int, ...], tuple[type[Any], ...]]] = {
    ports.BS_DPS: (ports.DpsSpeed, ports.DpsState),
    ports.PM6: (ports.DisplayState,),
    ports.PU: (ports.PuPanel, ports.PuPressure, ports.PuAntenna),
    ports.PU_SECOND_HALF: (ports.PuPressure,),
    ports.BK: (ports.BkInputs,),
    ports.RECORDER: (ports.RecorderState,),
    ports.DD_I: (ports.DdMainReservoir, ports.DdBrakePipe, ports.DdCylinder),
    ports.BS_PORT: (ports.PortInputs,),
    ports.PM10: (ports.DisplayState,),
}

Dialogue = Generator[list[Poll], dict[int, int], Any]
"""Yields one cycle's polls and is sent that cycle's replies, by register."""


class Device:
    """One address on the line."""

    def __init__(self, address: int, now_ns: int, algorithm: int) -> None:
        self.address, self._algorithm = address, algorithm
        self.block = AT_ADDRESS[address][0]
        self.lost = False
        self.identified_ns: int | None = None
        self.identity: Identity | None = None
        """None after `identified_ns` means that its checksum was wrong."""
        self.constants: Constants | None = None
        self.dialogue: Dialogue | None = None
        self.heard_ns = now_ns
        """When it last answered all that it was asked."""
        classes = next(c for addresses, c in _READ_EVERY_CYCLE.items() if address in addresses)
        self.reads = [ports.read(address, cls) for cls in classes]
        self.polls = self.reads
        self.identity_page, self._now_ns = b"", now_ns
        if address in ports.IDENTIFIED:
            self.dialogue = self._interrogate()
            self.polls = next(self.dialogue)

    def converse(self, dialogue: Dialogue, now_ns: int, replies: dict[int, int]) -> None:
        self._now_ns = now_ns
        try:
            self.polls = dialogue.send(replies)
        except StopIteration:
            self.dialogue, self.polls = None, self.reads
            self.heard_ns = now_ns

    def _interrogate(self) -> Dialogue:
        for _ in range(READ_ATTEMPTS):
            self.identity_page = yield from self._page(ports.Command(identity=True))
            self.identity = Identity.read(self.identity_page)
            if self.identity:
                break
        self.identified_ns = self._now_ns
        image = b""
        for _ in range(READ_ATTEMPTS if self.address in ports.BS_DPS else 0):
            image = b""
            for page in range(CONSTANTS_PAGES):
                image += yield from self._page(ports.Command(page, eeprom=True))
            self.constants = Constants.read(image, self._algorithm)
            if self.constants:
                break
        yield from self._release(image[-PAGE_BYTES:])

    def _release(self, page: bytes) -> Dialogue:
        """A write has no acknowledgement, so repeat it until ports 0 to 3 answer as usual again.

        The maker's BS-DPS keeps the last page there until its next measurement.
        """
        for _ in range(3):
            if not page.startswith((yield from self._page(ports.Command(), self.reads))):
                break

    def _page(self, command: ports.Command, reads: list[Poll] | None = None) -> Dialogue:
        """Eight bytes, taken once the command has been given in three answered cycles running."""
        reads = reads or [(characters.register(self.address, number), None) for number in range(4)]
        words: dict[int, int] = {}
        answered_cycles = 0
        while True:
            replies = yield [ports.encode(self.address, command), *reads]
            found = {register: replies[register] for register, _ in reads if register in replies}
            answered_cycles = answered_cycles + 1 if found else 0
            words.update(found)
            if len(words) == len(reads):
                self.heard_ns = self._now_ns
                if answered_cycles >= 3:
                    return b"".join(words[register].to_bytes(2) for register, _ in reads)
                words = {}
            elif not found:
                words = {}


def _answers(asked: list[Poll], transactions: list[Chars]) -> dict[int, int]:
    """A collision can turn one header into another, so a word counts only in its own turn."""
    heard = zip(asked, map(characters.parse, transactions), strict=True)
    return {r: got[2] for (r, _), got in heard if got and got[0] == r and got[2] is not None}


class Poller:
    def __init__(self, blocks: tuple[str, ...], now_ns: int, algorithm: int) -> None:
        addresses = sorted(address for name in blocks for address in FITTINGS[name].addresses)
        self.devices = {address: Device(address, now_ns, algorithm) for address in addresses}
        self.replies: dict[int, int] = {}
        """The words read in the last cycle, by register."""
        self.errors = 0
        """How many of the last cycle's transactions had a bad character."""
        self.odometer: int | None = None
        self.changed: list[Device] = []
        """The devices whose link came or went in this cycle."""
        self.settled = False
        """Every device has been interrogated and is answering."""
        self.asked: list[Poll] = []
        """All the polls of the last cycle, its own among them."""
        self._words: dict[int, int] = {}
        self._withheld: dict[int, int] = {}
        """The last words of the devices that are lost. A link returns only once all are fresh."""
        self._word_ns: dict[int, int] = {}
        self._reads = [poll for device in self.devices.values() for poll in device.reads]
        self._registers = {register for register, _ in self._reads}
        self._all_heard_ns = now_ns
        self._counts = 0
        """The cycles in which the odometer moved."""
        self._watch = Period(WATCH_NS)
        self._rechecks: list[Recheck] = []
        self._asking: list[Recheck] = []

    def hear(self, now_ns: int, transactions: list[Chars]) -> None:
        heard = characters.read_round(tuple(transactions))
        self._counts += heard.odometer != self.odometer
        replies, self.odometer, self.errors = heard.words, heard.odometer, heard.corrupted
        if len(replies) < len(transactions) == len(self.asked):
            answers = _answers(self.asked, transactions)
            # A round that is out of step with the polls altogether is taken as it was heard.
            replies = answers if 2 * len(answers) > len(replies) else replies
        if self._asking:
            replies = self._withhold(now_ns, replies)
        self.replies = replies
        if self._watch.due(now_ns):
            self._watch_devices(now_ns)
        if self.settled and replies.keys() >= self._registers:
            self._words.update(replies)
            self._all_heard_ns = now_ns
            self.changed = []
        else:
            self._account(now_ns)

    def polls(self) -> list[Poll]:
        if self.settled:
            polls = self._reads.copy()
        else:
            polls = [poll for device in self.devices.values() for poll in device.polls]
        for recheck in self._asking:
            if recheck.command:
                polls.append(recheck.command)
        return polls

    def _watch_devices(self, now_ns: int) -> None:
        for recheck in self._rechecks:
            if not recheck.command:
                counts = self._counts if recheck.address in ports.BS_DPS else 0
                recheck.watch(now_ns, self.replies, counts)
        self._asking = [recheck for recheck in self._rechecks if recheck.command]

    def _withhold(self, now_ns: int, replies: dict[int, int]) -> dict[int, int]:
        replies = replies.copy()
        for recheck in self._asking:
            for register in recheck.withheld(now_ns, replies):
                replies.pop(register, None)
        self._asking = [recheck for recheck in self._asking if recheck.command]
        return replies

    def latest(self, address: int, cls: type[ports.M]) -> ports.M | None:
        """A port's last word, or None if it has none that can be trusted."""
        register = address << 4 | ports.SPECS[cls].selector
        word = self._words.get(register)
        return None if word is None else ports.decode(register, word)

    def _account(self, now_ns: int) -> None:
        self.changed = []
        for device in self.devices.values():
            if device.dialogue:
                device.converse(device.dialogue, now_ns, self.replies)
                heard_ns = device.heard_ns
                if not device.dialogue and device.address in RECHECKED:
                    registers = [register for register, _ in device.reads]
                    page = device.identity_page if device.identity else b""
                    self._rechecks.append(Recheck(device.address, registers, page, now_ns))
            else:
                for register, word in self.replies.items():
                    if register >> 4 == device.address:
                        self._words[register], self._word_ns[register] = word, now_ns
                oldest_ns = min(self._word_ns.get(register, 0) for register, _ in device.reads)
                heard_ns = max(oldest_ns, device.heard_ns, self._all_heard_ns)
            lost = now_ns - heard_ns >= LINK_TIMEOUT_NS
            if lost != device.lost:
                device.lost = lost
                self.changed.append(device)
            for register, _ in device.reads:
                if lost and register in self._words:
                    self._withheld[register] = self._words.pop(register)
                elif not lost and register in self._withheld:
                    self._words.setdefault(register, self._withheld.pop(register))
        self.settled = not any(device.dialogue or device.lost for device in self.devices.values())
