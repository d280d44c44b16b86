"""Errors 02 to 09 and 01-10: what the devices tell of themselves at power-on."""

from collections import defaultdict
from typing import Final

from bus.memory.images import CONSTANTS_PAGES, Constants, Identity
from bus.rs485 import characters, ports
from bus.signals import Code
from orchestrator.codes import POWER_ON_S
from orchestrator.rules.codes.evidence import Evidence
from orchestrator.rules.rule import MANUAL, rule

IDENTITY: Final = rule(
    "code.identity",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "At power-on each identity is read, and a wrong one brings its error, 02 to 09, within 10 s.",
)
EEPROM: Final = rule(
    "code.eeprom",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "Constants that fail their CRC, or are impossible, bring 01-10 within 10 s of power-on.",
)
IN_TIME_S: Final = 6
"""What is heard later than this may come too late for the checks of power-on."""
AFTER_SERVICE_S: Final = 0.7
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
_UNREADABLE: Final = Code(ports.BS_DPS[0], 10)


def identity_error(page: bytes, wanted: Identity) -> int:
    found = Identity.read(page)
    if found is None:
        return 2
    wrong = found.modification != wanted.modification, found.modernisation != wanted.modernisation
    return _ERRORS.get((found.version < wanted.version, *wrong), 0)


class Identities(Evidence):
    """A page is what ports 0 to 3 gave once its command had stood for two cycles."""

    def start(self) -> None:
        super().start()
        self.versions: dict[int, set[int]] = defaultdict(set)
        self.serving_until_s: dict[int, float] = {}
        """By address: until then, its ports may hold a page."""
        self._wanted = {a: Identity(*values) for a, values in self.configuration["identities"]}
        self._registers = {a: ports.register_of(a, ports.Command) for a in self._wanted}
        self._commands: dict[int, tuple[int | None, int | None]] = {}
        self._words: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self._errors: dict[int, set[int]] = defaultdict(set)
        self._pages: dict[int, set[bytes]] = defaultdict(set)
        self._asked: set[int] = set()
        self._concluded = self._noisy = False
        """Bad characters came while pages were read, so a page may be spoilt and read again."""

    def on_cycle(self) -> None:
        tap = self.tap
        if self._commands or any(map(tap.words_out.get, self._registers.values())):
            self._noisy |= bool(characters.read_round(tuple(tap.inbox.line)).spoilt)
            for address in self._wanted:
                self._follow(address)
        if not self._concluded and tap.age_s >= IN_TIME_S:
            self._concluded = True
            self._conclude()

    def _follow(self, address: int) -> None:
        tap, word = self.tap, self.tap.words_out.get(self._registers[address])
        older, old = self._commands.pop(address, (None, None))
        if word or old:
            self._commands[address] = old, word
            self.serving_until_s[address] = tap.t_s + AFTER_SERVICE_S
        if not old:
            return
        command = ports.decode(self._registers[address], old)
        if command.identity:
            self._asked.add(address)
            self.may.update(Code(address, error, True) for error in range(2, 10) if self._noisy)
        elif command.eeprom and (self._noisy or () in tap.inbox.line):
            # If a command is lost, the ports go on giving the page before.
            self.may.add(_UNREADABLE)
        heard = {n: tap.fresh.get(characters.register(address, n)) for n in range(4)}
        words = self._words[address, old]
        words |= {n: w for n, w in heard.items() if w is not None and old == older}
        if len(words) == 4:
            self._take(address, command, b"".join(words[n].to_bytes(2) for n in range(4)))

    def _take(self, address: int, command: ports.Command, page: bytes) -> None:
        if command.identity:
            error = identity_error(page, self._wanted[address])
            self._errors[address].add(error)
            self.versions[address].add(page[0] if error != 2 else -1)
            self.may.add(Code(address, error, True))
        elif address in ports.BS_DPS and command.page < CONSTANTS_PAGES:
            self._pages[command.page].add(page)
            if not self._sound():
                self.may.add(_UNREADABLE)

    def _sound(self) -> bool | None:
        """Whether the constants can be used; None if the pages that were heard disagree."""
        pages = [self._pages[number] for number in range(CONSTANTS_PAGES)]
        if not all(pages):
            return True
        if any(len(versions) > 1 for versions in pages):
            return None
        image = b"".join(min(versions) for versions in pages)
        return Constants.read(image, self.configuration["algorithm"]) is not None

    def _conclude(self) -> None:
        left_s = POWER_ON_S - IN_TIME_S
        for address, errors in self._errors.items():
            if len(errors) == 1 and (error := min(errors)) and not (self._noisy and error == 2):
                self.must[Code(address, error, True)] = IDENTITY, left_s
        if self._sound() is False and not self._noisy:
            self.must[_UNREADABLE] = EEPROM, left_s
        unasked = [address for address in self._wanted if address not in self._asked]
        if unasked and self.tap.settled_s < 0:
            self.broken(IDENTITY, f"a request for the identity of address {unasked[0]}", None)
