"""Each RS-485 port keeps to its declaration, and a device answers what it is asked."""

from functools import lru_cache
from itertools import filterfalse
from operator import itemgetter
from typing import Final

from bus.rs485 import characters, ports
from bus.rs485.characters import Chars
from bus.rs485.line import LineRecord
from bus.text import tr
from bus.timebase import SECOND
from bus.wiring.units import AT_ADDRESS, UNITS
from orchestrator.recording.batch import Batch
from orchestrator.rules.monitor import LINE, BlockMonitor, Monitor
from orchestrator.rules.protocol.ranges import out_of_range
from orchestrator.rules.rule import MAKER, OURS, rule
from orchestrator.rules.unknowns import CATCHING_UP

START_UP_S: Final = 5
SERVICE_PORTS: Final = 4
"""Ports 0 to 3 also give the identity and the EEPROM."""
LONGEST_SLEEP_S: Final = 1
MAX_REMEMBERED: Final = 8192
_ON_THE_LINE: Final = tuple(kind for kind, unit in UNITS.items() if unit.addresses)

WORDS: Final = {
    kind: rule(
        f"protocol.{kind}.words",
        OURS,
        "RS-485",
        kind,
        "The block uses only declared ports, and each of its words is within its ranges.",
        check="protocol",
    )
    for kind in ("bs_sn", "dd_i")
}
REPLIES: Final = {
    kind: rule(
        f"protocol.{kind}.replies",
        MAKER if kind == "bs_dps" else OURS,
        "RS-485",
        kind,
        "From 5 s after power-on, the block answers every read of its ports in the word's slot.",
        check="protocol",
    )
    for kind in _ON_THE_LINE
}
WAKES: Final = {
    kind: rule(
        f"protocol.{kind}.wakes",
        OURS,
        "Block protocol",
        kind,
        "The block wakes to read its inputs at least once a second.",
        check="protocol",
    )
    for kind in UNITS
}
CHARACTERS: Final = rule(
    "protocol.characters",
    MAKER,
    "RS-485",
    None,
    "On an undisturbed line, no transaction has a bad, missing or extra character.",
    check="protocol",
)


@lru_cache(maxsize=4096)
def _word_error(register: int, word: int | None) -> tuple[str, str] | None:
    spec = ports.BY_REGISTER.get(register)
    if word is None and register >> 4 in ports.IDENTIFIED and register & 15 < SERVICE_PORTS:
        return None
    if spec is None:
        address, selector = divmod(register, 16)
        seen = tr("selector {selector} of address {address}", selector=selector, address=address)
        return tr("a declared port"), seen
    if word is None:
        return None
    return out_of_range(spec.name, spec.layout, ports.decode(register, word))


class Words(BlockMonitor):
    """Only BS-SN and DD-I have words that could leave their ranges."""

    kinds = tuple(WORDS)
    needs = LINE

    def on_cycle(self) -> None:
        tap = self.tap
        if words := tap.new_polls if tap.out.polls else tap.out.registers.items():
            self.held(WORDS[self.tap.unit.kind])
            for register, word in words:
                if error := _word_error(register, word):
                    self.broken(WORDS[self.tap.unit.kind], *error)


class Wakes(BlockMonitor):
    kinds = tuple(WAKES)

    def on_batch(self, batch: Batch) -> None:
        wakes, sleep_s = WAKES[self.tap.unit.kind], self.tap.longest_sleep_ns / SECOND
        if sleep_s > LONGEST_SLEEP_S + 1e-6:
            self.broken(wakes, tr("a sleep of at most 1 s"), tr("{sleep_s:.1f} s", sleep_s=sleep_s))
        else:
            self.held(wakes)


def _unanswered(chars: Chars) -> int | None:
    """The register of a read that got no word; -1 for a corrupted transaction."""
    if (fields := characters.parse(chars)) is None:
        return None if characters.is_bare_header(chars) else -1
    return fields[0] if fields[2] is None else None


class Replies(Monitor):
    """A fault of the line suspends these: a silence or a bad character is then nobody's doing."""

    needs = LINE

    def start(self) -> None:
        self._answered: set[Chars] = set()
        """Transactions that are known to be whole. Nearly all come again and again."""

    def on_batch(self, batch: Batch) -> None:
        scene = self.scene
        if batch.line and self.knows(CHARACTERS, "line"):
            self.held(CHARACTERS)
            self._find_unanswered(batch.line)
        words = master.fresh if (master := scene.taps.get("bs_sn")) else {}
        if scene.alone and not master:
            words = characters.read_round(tuple([chars for _, chars in batch.line])).words
        for address in {register >> 4 for register in words}:
            if address in AT_ADDRESS:
                self.held(REPLIES[AT_ADDRESS[address].unit.kind])

    def _find_unanswered(self, line: list[LineRecord]) -> None:
        if len(self._answered) > MAX_REMEMBERED:
            self._answered.clear()
        new = set(filterfalse(self._answered.__contains__, map(itemgetter(1), line)))
        wrong = {chars: register for chars in new if (register := _unanswered(chars))}
        self._answered |= new - wrong.keys()
        for time_ns, chars in line if wrong else ():
            if chars in wrong:
                self._judge(time_ns / SECOND, wrong[chars])

    def _judge(self, t_s: float, register: int) -> None:
        if register < 0:
            self.broken(CHARACTERS, tr("a whole transaction"), tr("a bad character"), t_s)
            return
        spec, fitting = ports.BY_REGISTER.get(register), AT_ADDRESS.get(register >> 4)
        tap = self.scene.taps.get(fitting.name) if fitting else None
        if not (spec and tap) or t_s - tap.started_s < START_UP_S:
            return
        if tap.hung or t_s < tap.settled_s:
            self.not_judged(REPLIES[tap.unit.kind], CATCHING_UP.reason)
        else:
            address, name = register >> 4, spec.name
            expected = tr("a reply from address {address} to {name}", address=address, name=name)
            self.broken(REPLIES[tap.unit.kind], expected, tr("silence"), t_s)
