"""What the devices tell of themselves at power-on: their identities, and BS-DPS's constants."""

from collections import defaultdict
from typing import Final

from bus.memory.images import CONSTANTS_PAGES, Constants, Identity, unseal
from bus.rs485 import characters, ports
from bus.signals import Code
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor

IN_TIME_S: Final = 6
"""What is heard later than this may come too late for the checks of power-on."""
AFTER_SERVICE_S: Final = 0.7
CALIBRATED_FROM_VERSION: Final = 18
UNREADABLE: Final = Code(ports.BS_DPS[0], 10)
_ERRORS: Final = {
    (False, True, False): 3,
    (False, False, True): 4,
    (False, True, True): 5,
    (True, False, False): 6,
    (True, True, False): 7,
    (True, False, True): 8,
    (True, True, True): 9,
}
"""By whether the program is old, the modification wrong, and the modernisation wrong."""


def identity_error(page: bytes, wanted: Identity) -> int:
    found = Identity.read(page)
    if found is None:
        return 2
    wrong = found.modification != wanted.modification, found.modernisation != wanted.modernisation
    return _ERRORS.get((found.version < wanted.version, *wrong), 0)


class Identities(BlockMonitor):
    """A page is what ports 0 to 3 gave once its command had stood for two cycles."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self._configuration = unseal(self.tap.memory["configuration"])
        self._wanted = {a: Identity(*values) for a, values in self._configuration["identities"]}
        self._registers = {a: ports.register_of(a, ports.Command) for a in self._wanted}
        self._ports = frozenset(self._registers.values())
        self.concluded = False
        self.possible: frozenset[Code] = frozenset()
        self.certain = self.possible
        """The errors that some page may have shown; and those that all showed, in time."""
        self.unasked, self.serving = frozenset(self._wanted), frozenset[int]()
        """Addresses. The ports of those that are serving may hold a page."""
        self.old_pus = self.new_pus = frozenset[int]()
        """Those whose every page was valid, and of a version before 18; and from 18 on."""
        self._serving_until_s: dict[int, float] = {}
        self._commands: dict[int, tuple[int | None, int | None]] = {}
        self._words: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self._identities: dict[int, set[bytes]] = defaultdict(set)
        self._pages: dict[int, set[bytes]] = defaultdict(set)
        self._noisy = False
        """Bad characters came while pages were read, so a page may be corrupted and read again."""

    def on_cycle(self) -> None:
        tap = self.tap
        if self.serving or not self._ports.isdisjoint(dict(tap.new_polls)):
            self._noisy |= bool(
                self._commands and characters.read_round(tuple(tap.inbox.line)).corrupted
            )
            for address in self._wanted:
                self._follow(address)
            self.serving = frozenset(a for a, s in self._serving_until_s.items() if tap.t_s <= s)
        if not self.concluded and tap.age_s >= IN_TIME_S:
            self.concluded = True
            self._conclude()

    def _follow(self, address: int) -> None:
        tap, word = self.tap, self.tap.words_out.get(self._registers[address])
        older, old = self._commands.pop(address, (None, None))
        if word or old:
            self._commands[address] = old, word
            self._serving_until_s[address] = tap.t_s + AFTER_SERVICE_S
        if not old:
            return
        command = ports.decode(self._registers[address], old)
        if command.identity:
            self.unasked -= {address}
            self.possible |= {Code(address, error, True) for error in range(2, 10) if self._noisy}
        elif command.eeprom and (self._noisy or () in tap.inbox.line):
            # If a command is lost, the ports go on giving the page before.
            self.possible |= {UNREADABLE}
        heard = {n: tap.fresh.get(characters.register(address, n)) for n in range(4)}
        words = self._words[address, old]
        words |= {n: w for n, w in heard.items() if w is not None and old == older}
        if len(words) == 4:
            self._take(address, command, b"".join(words[n].to_bytes(2) for n in range(4)))

    def _take(self, address: int, command: ports.Command, page: bytes) -> None:
        if command.identity and page not in self._identities[address]:
            self._identities[address].add(page)
            if error := identity_error(page, self._wanted[address]):
                self.possible |= {Code(address, error, True)}
            self.old_pus, self.new_pus = self._of_version(False), self._of_version(True)
        elif not command.identity and address in ports.BS_DPS and command.page < CONSTANTS_PAGES:
            self._pages[command.page].add(page)
            if not self._valid():
                self.possible |= {UNREADABLE}

    def _of_version(self, new: bool) -> frozenset[int]:
        read = {a: list(map(Identity.read, pages)) for a, pages in self._identities.items()}
        return frozenset(
            address
            for address, found in read.items()
            if all(each and (each.version >= CALIBRATED_FROM_VERSION) == new for each in found)
        )

    def _valid(self) -> bool | None:
        """Whether the constants can be used; None if the pages that were heard disagree."""
        pages = [self._pages[number] for number in range(CONSTANTS_PAGES)]
        if not all(pages):
            return True
        if any(len(versions) > 1 for versions in pages):
            return None
        image = b"".join(min(versions) for versions in pages)
        return Constants.read(image, self._configuration["algorithm"]) is not None

    def _conclude(self) -> None:
        for address, pages in self._identities.items():
            errors = {identity_error(page, self._wanted[address]) for page in pages}
            if len(errors) == 1 and (error := min(errors)) and not (self._noisy and error == 2):
                self.certain |= {Code(address, error, True)}
        if self._valid() is False and not self._noisy:
            self.certain |= {UNREADABLE}
