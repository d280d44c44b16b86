"""Address 15: BS-SN's own line and memories. Errors 1, 2 and 4 are shown as their sum."""

from collections import deque
from typing import Final

from bus.memory.images import is_sound
from bus.rs485 import characters, ports
from bus.signals import Code
from orchestrator.codes import POWER_ON_S
from orchestrator.rules.codes.evidence import Evidence
from orchestrator.rules.rule import MANUAL, Rule, rule


def _rule(name: str, sentence: str) -> Rule:
    return rule(f"code.{name}", MANUAL, "Appendix Б", "bs_sn", sentence)


LINE: Final = _rule("line_errors", "The 31st spoilt transaction in 60 s brings 15-01.")
DATABASE: Final = _rule(
    "database",
    "A bad database brings 15-02 within 60 s, and a bad section table 15-04 at power-on.",
)
RAM: Final = _rule("ram", "Constants in RAM that no longer read as written bring 15-08 within 5 s.")
CASSETTE: Final = _rule(
    "cassette", "Bad flash brings 15-10 within 5 s, and a bad cassette database 15-12 within 60 s."
)
KIO: Final = _rule("kio", "Where KIO-SAUT is fitted, 5 s without its heartbeat bring 15-16.")
ADDRESS: Final = ports.PROCESSOR[0]
ERRORS_A_MINUTE: Final = 30
MINUTE_S: Final = 60
HEARTBEAT_S: Final = 1.2
_SEALED: Final = {
    "database_general": (2, DATABASE, 60),
    "cassette_flash": (10, CASSETTE, 5),
    "cassette_database": (12, CASSETTE, 60),
}
"""For each region that is checked while running: its error, its rule and its deadline."""


class Memories(Evidence):
    def start(self) -> None:
        super().start()
        self._written: bytes | None = None
        bad_table = not is_sound(self.tap.memory["database_sections"])
        self._from_power_on = {Code(ADDRESS, 4): (DATABASE, float(POWER_ON_S))} if bad_table else {}
        self._look()

    def on_cycle(self) -> None:
        tap = self.tap
        if tap.out.memory and "ram_constants" in tap.out.memory:
            self._written = tap.out.memory["ram_constants"]
            self._look()
        elif tap.inbox.memory:
            self._look()

    def _look(self) -> None:
        memory, self.must = self.tap.memory, dict(self._from_power_on)
        for region, (error, each, within_s) in _SEALED.items():
            if not is_sound(memory[region]):
                self.must[Code(ADDRESS, error)] = each, within_s
        if self._written and memory["ram_constants"] != self._written:
            self.must[Code(ADDRESS, 8)] = RAM, 5
        self.may = set(self.must)
        if not is_sound(memory["database_additions"]):
            self.may.add(Code(ADDRESS, 2))


class LineErrors(Evidence):
    def start(self) -> None:
        super().start()
        self._times_s: deque[float] = deque(maxlen=ERRORS_A_MINUTE + 1)

    def on_cycle(self) -> None:
        tap, times_s = self.tap, self._times_s
        if len(tap.fresh) != len(tap.inbox.line):
            times_s += (
                tap.t_s for chars in tap.inbox.line if chars and not characters.parse(chars)
            )
        if len(times_s) > ERRORS_A_MINUTE:
            code, span_s = Code(ADDRESS, 1), tap.t_s - times_s[0]
            self.must = {code: (LINE, 1)} if span_s < MINUTE_S - 0.2 else {}
            self.may = {code} if span_s < MINUTE_S + 0.2 else set()


class Kio(Evidence):
    def start(self) -> None:
        super().start()
        self._heard_s = self.tap.t_s

    def on_cycle(self) -> None:
        if self.configuration["kio"]:
            self._heard_s = self.tap.t_s if "kio" in self.tap.inbox.edges else self._heard_s
            lost = self.tap.t_s - self._heard_s > HEARTBEAT_S
            self.must = {Code(ADDRESS, 16): (KIO, 5 - HEARTBEAT_S)} if lost else {}
            self.may = set(self.must)
