"""COMMAND: while it asks, ports 0 to 3 carry the identity or a page of the EEPROM."""

from typing import Final

from bus.memory.images import PAGE_BYTES, Identity
from bus.rs485 import characters, ports
from bus.wiring.units import AT_ADDRESS
from orchestrator.rules.contracts.common import contract_of
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.rule import MAKER, OURS
from orchestrator.rules.statements import Either, Signal, computed, during, fact
from orchestrator.rules.statements.connectors import Connectors
from orchestrator.rules.statements.names import port_keys

ANSWER_S: Final = 0.099
"""The master takes the third cycle's words, so the page may be one cycle late."""
LAPSE_S: Final[tuple[float, ...]] = (0.35, 0.95)
"""Our format's 0.5 s, with room for a block that is a cycle early or a few late."""


class _Pages:
    """For each address that is judged in this cycle: its four ports, and the page in question."""

    def __init__(self) -> None:
        self.given: tuple[str, ...] = ()
        self.stored: tuple[Either, ...] = ()


class Service(BlockMonitor):
    """While an address is asked, the statements on its usual words are paused."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self.asked: dict[int, tuple[float, ports.Command]] = {}
        """By address: what was last asked for, and since when."""
        self.serving = self.restarted = False
        """In this cycle: some address was asked; firmware restarted its own processor."""
        self.identity = self.eeprom = self.lapsed = _Pages()
        self._connectors, addresses = self.use(Connectors), self.tap.addresses
        self._commands = {ports.register_of(a, ports.Command): a for a in addresses}
        self._ports = {r: key for r, key in port_keys(addresses, False).items() if r & 15 < 4}
        self._served: dict[int, str] = {}
        self._at_power_on = dict(self.tap.memory)

    def on_cycle(self) -> None:
        tap = self.tap
        for register, word in tap.new_words:
            if register in self._commands:
                address, command = register >> 4, ports.decode(register, word)
                if command.identity or command.eeprom or address in self.asked:
                    self.asked[address] = tap.t_s, command
                    self._pause(address, True)
        if self._connectors.by_characters:
            self.restarted = any(event["kind"] == "processor" for event in tap.out.events)
            for address in list(self.asked) if self.restarted else ():
                self._pause(address, False)
        if self.asked or self.serving:
            self.serving = bool(self.asked)
            self.identity, self.eeprom, self.lapsed = _Pages(), _Pages(), _Pages()
            for address, (since_s, command) in list(self.asked.items()):
                if tap.out.wake_ns and tap.t_s - since_s >= ANSWER_S:
                    self._look(address, command)

    def _look(self, address: int, command: ports.Command) -> None:
        tap, registers = self.tap, [characters.register(address, n) for n in range(4)]
        if not (command.identity or command.eeprom):
            self._pause(address, False)
            return
        if self._connectors.by_characters and not tap.out.registers.keys() >= set(registers):
            return
        given = " ".join(f"{tap.words_out.get(register, 0):04x}" for register in registers)
        stored = [_page(memory, address, command) for memory in (tap.memory, self._at_power_on)]
        age_s = tap.t_s - tap.read_s(ports.register_of(address, ports.Command))
        # The maker's EEPROM goes on past the rows that the rig programs.
        beyond = command.page * PAGE_BYTES >= len(tap.memory.get("eeprom", b""))
        if age_s > LAPSE_S[1]:
            pages, stored = self.lapsed, [*stored, self._served.get(address, stored[0])]
            if given not in stored:
                self._pause(address, False)
        elif age_s < LAPSE_S[0] and command.identity != command.eeprom:
            pages, self._served[address] = self.identity if command.identity else self.eeprom, given
            if command.eeprom and beyond and tap.unit.kind == "bs_dps":
                return
        else:
            return
        pages.given += (given,)
        pages.stored += (Either(*dict.fromkeys(stored)),)

    def _pause(self, address: int, paused: bool) -> None:
        for key in [key for register, key in self._ports.items() if register >> 4 == address]:
            trace = self._connectors.trace(key)
            trace.pause() if paused else trace.resume()
        if not paused:
            del self.asked[address]


def _page(memory: dict[str, bytes], address: int, command: ports.Command) -> str:
    start = command.page * PAGE_BYTES
    eeprom = memory.get("eeprom", b"")[start : start + PAGE_BYTES].ljust(PAGE_BYTES, b"\xff")
    return (memory[f"identity_{address}"] if command.identity else eeprom).hex(" ", 2)


def _sum_is_right(*pages: str) -> bool:
    return all(Identity.read(bytes.fromhex(page)) for page in pages)


def _pages(which: str) -> tuple[Signal, Signal, Signal]:
    given, stored = fact(Service, f"{which}.given"), fact(Service, f"{which}.stored")
    return fact(Service, "serving") & given, given, stored


for kind in dict.fromkeys(AT_ADDRESS[address].unit.kind for address in ports.IDENTIFIED):
    rule = contract_of(kind)
    asked, given, stored = _pages("identity")
    rule(
        "identity",
        OURS,
        "Appendix А",
        "Asked for its identity, the block gives the eight bytes of its identity region.",
        during(asked).expect(given == stored),
    )
    asked, given, stored = _pages("eeprom")
    rule(
        "eeprom_pages",
        MAKER if kind == "bs_dps" else OURS,
        "RS-485",
        "Asked for a page of its EEPROM, the block gives those eight bytes.",
        during(asked).expect(given == stored),
    )
    lapsed, given, stored = _pages("lapsed")
    rule(
        "command_lapses",
        OURS,
        "RS-485",
        "A COMMAND that is not repeated lapses after 0.5 s, and the ports return to their words.",
        during(lapsed).expect(given != stored),
    )
asked, given, stored = _pages("identity")
contract_of("bs_dps")(
    "identity_sum",
    MAKER,
    "RS-485",
    "The last word of a valid identity is the sum of its first six bytes.",
    during(asked & computed(lambda pages: _sum_is_right(*pages[0].values), stored)).expect(
        computed(lambda pages: _sum_is_right(*pages), given).named("sum_is_right")
    ),
)
