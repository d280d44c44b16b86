"""The other end of the RS-485 line: the master of a slave, or the slaves of BS-SN."""

from collections import deque
from typing import Final

from bus.block import Inbox, Outbox, Setup
from bus.memory.images import PAGE_BYTES
from bus.rs485 import characters, ports
from bus.rs485.characters import WRITE, Chars, Poll
from bus.rs485.line import MAX_WAITING_POLLS
from bus.slave import Slave
from bus.text import tr
from bus.timebase import CYCLE_S, SECOND
from bus.wiring.units import AT_ADDRESS, Fitting
from orchestrator.errors import InputError
from orchestrator.rack.outsider import Outsider
from orchestrator.rack.rack import Rack

_PAGE_PORTS: Final = range(PAGE_BYTES // 2)
_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)


def _read_ports(address: int) -> list[int]:
    return [r for r in ports.BY_REGISTER if r >> 4 == address and not r & WRITE]


class PlayedMaster:
    """Reads each of the block's ports in every cycle, and writes what the test sends."""

    def __init__(self, rack: Rack, fitting: Fitting) -> None:
        self.polling = True
        self._rack, self._addresses = rack, fitting.addresses
        self._station = rack.line.attach((), master=True)
        self._station.powered = True
        self._others = Outsider(rack, "others")
        self._reads: list[Poll] = [(r, None) for a in self._addresses for r in _read_ports(a)]
        self._serving_until_ns: dict[int, int] = {}

    def work(self) -> None:
        now_ns, reads = self._rack.clock.now_ns, self._reads
        self._station.received.clear()
        self._others.discard_received()
        for address, until_ns in self._serving_until_ns.items():
            if now_ns < until_ns:
                page = [(characters.register(address, port), None) for port in _PAGE_PORTS]
                reads = list(dict.fromkeys([*page, *reads]))
        if self.polling:
            self._rack.line.poll(now_ns, reads)

    def send(self, chars: Chars) -> None:
        """A read of another's port is answered with the word in it."""
        line, now_ns = self._rack.line, self._rack.clock.now_ns
        if line.waiting >= MAX_WAITING_POLLS // 2:
            raise InputError(tr("more words were sent than the RS-485 line can carry"))
        sent = characters.decode(chars)
        if sent is None:
            line.utter(now_ns, chars)
            return
        if not sent.selector & WRITE and sent.address not in self._addresses:
            self._others.offer(sent.address, sent.selector, sent.word, sent.odometer)
        elif sent.selector == ports.SPECS[ports.Command].selector and sent.word:
            self._serving_until_ns[sent.address] = now_ns + SECOND
        line.poll(now_ns, [(sent.register, sent.word if sent.selector & WRITE else None)])


class _Pages(Slave):
    """Gives only the identity and the EEPROM."""

    def work(self, inbox: Inbox, out: Outbox) -> None:
        pass


class _Device:
    def __init__(self, rack: Rack, address: int, memory: dict[str, bytes]) -> None:
        self.station = rack.line.attach([address])
        self.station.powered = True
        rack.line.rewire()
        self.pages = _Pages(Setup("", 1, (address,), 0, 0, memory))
        self.words = dict.fromkeys(_read_ports(address), 0)
        self.silent: set[int] = set()

    def work(self, now_ns: int) -> None:
        station, words = self.station, self.words
        if self.pages.in_service or (station.received and self.pages.address in ports.IDENTIFIED):
            page = self.pages.wake(Inbox(now_ns, line=station.received)).registers
            words = words | page if self.pages.in_service else words
        station.received = []
        station.registers = {r: word for r, word in words.items() if r not in self.silent}


class PlayedSlaves:
    """A device is silent until the test gives one of its ports a word; its others then read 0.

    It answers COMMAND from the memory that the depot programmed, and BS-DPS counts its odometer.
    """

    def __init__(self, rack: Rack, memories: dict[str, dict[str, bytes]]) -> None:
        self.odometer: int | None = None
        """In place of the count."""
        self._rack, self._memories = rack, memories
        self._devices: dict[int, _Device] = {}
        self._malformed: deque[Chars] = deque(maxlen=MAX_WAITING_POLLS)
        self._distance_m = 0.0

    def work(self) -> None:
        rack = self._rack
        for device in self._devices.values():
            device.work(rack.clock.now_ns)
        if dps := self._devices.get(_SPEED >> 4):
            self._distance_m += ports.decode(_SPEED, dps.words[_SPEED]).speed_kmh / 3.6 * CYCLE_S
            counted = int(self._distance_m * 10) & 0xF
            dps.station.odometer = counted if self.odometer is None else self.odometer
        if not self._malformed and self._replace in rack.line.disturbances:
            rack.line.disturbances.remove(self._replace)

    def send(self, chars: Chars) -> None:
        """A valid word stays in its port. Anything else takes the place of one transaction."""
        sent = characters.decode(chars)
        if sent and sent.word is not None and not sent.selector & WRITE:
            self.offer(sent.register, sent.word)
            return
        self._malformed.append(chars)
        if self._replace not in self._rack.line.disturbances:
            self._rack.line.disturbances.append(self._replace)

    def offer(self, register: int, word: int) -> None:
        self._device(register).words[register] = word
        self.wake(register)

    def wake(self, register: int) -> None:
        self._device(register).silent.discard(register)

    def silence(self, register: int) -> None:
        if register >> 4 in self._devices:
            self._devices[register >> 4].silent.add(register)

    def is_identity(self, register: int, word: int) -> bool:
        identity = self._device(register).pages.memory[f"identity_{register >> 4}"]
        return identity.startswith(word.to_bytes(2), 2 * (register & 0xF))

    def store(self, register: int, page: int | None, word: int) -> None:
        """A word of the device's identity, or of a page of its EEPROM."""
        device = self._device(register)
        region = f"identity_{register >> 4}" if page is None else "eeprom"
        at = (page or 0) * PAGE_BYTES + 2 * (register & 0xF)
        image = device.pages.memory.get(region, b"").ljust(at, b"\xff")
        device.pages.memory[region] = image[:at] + word.to_bytes(2) + image[at + 2 :]
        self.wake(register)

    def _device(self, register: int) -> _Device:
        address = register >> 4
        if address not in self._devices:
            name = AT_ADDRESS[address].name if address in AT_ADDRESS else ""
            memory = {f"identity_{address}": b"", **self._memories.get(name, {})}
            self._devices[address] = _Device(self._rack, address, memory)
        return self._devices[address]

    def _replace(self, _: int, chars: Chars) -> Chars:
        """The next with the same address and selector, or if those are corrupted, the very next."""
        for malformed in self._malformed:
            header = next((h for n in (2, 3) if characters.is_bare_header(h := malformed[:n])), ())
            if chars[: len(header)] == header:
                self._malformed.remove(malformed)
                return malformed
        return chars
