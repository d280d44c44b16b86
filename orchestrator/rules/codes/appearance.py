"""Each code comes with its cause, in time, and goes with it; and some hide others."""

from collections.abc import Iterable
from math import inf
from typing import Final

from bus.rs485 import ports
from bus.signals import Code
from orchestrator.recording.batch import Batch
from orchestrator.rules.codes.conduct import StepNotMade, WrongWay
from orchestrator.rules.codes.identities import Identities
from orchestrator.rules.codes.links import Links
from orchestrator.rules.codes.processor import ADDRESS, Kio, LineErrors, Memories
from orchestrator.rules.codes.raised import Raised
from orchestrator.rules.codes.reports import Reports
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS, Rule, rule

CAUSE: Final = rule(
    "code.cause",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "A code appears only when BS-SN has heard or found its cause.",
)
CLEARS: Final = rule(
    "code.clears",
    OURS,
    "Appendix Б",
    "bs_sn",
    "A running code clears within 5 s of its cause; 15-01, 15-02 and 15-12 within 65 s.",
)
HIDING: Final = rule(
    "code.hiding",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "No link hides a device's other errors; an error of 10 or more hides its identity error.",
)
LINGERS_S: Final = 5
SLOW_LINGERS_S: Final = 65
_SLOW: Final = frozenset(Code(ADDRESS, error) for error in (1, 2, 12))
_HUNG_DPS: Final = Code(ports.BS_DPS[0], 1)
_SOURCES: Final = (Links, Identities, Reports, WrongWay, StepNotMade, Memories, LineErrors, Kio)


def _parts(code: Code) -> list[Code]:
    if code.address == ADDRESS and code.error < 8:
        return [Code(ADDRESS, part) for part in (1, 2, 4) if code.error & part]
    return [code]


class Appearance(BlockMonitor):
    kinds = ("bs_sn",)

    def start(self) -> None:
        self._raised, self._links = self.use(Raised), self.use(Links)
        self._sources = [self.use(source) for source in _SOURCES]
        self._on: set[Code] = set()
        self._caused_s: dict[Code, float] = {}
        self._due_s: dict[tuple[Code, Rule], float] = {}
        """A code that goes on for another cause has its time anew."""
        self._overlaid: set[int] = set()
        """The addresses that have had a running error since power-on."""
        self._lost: set[int] = set()
        """Those whose link is reported as lost."""

    def on_cycle(self) -> None:
        t_s = self.tap.t_s
        must: dict[Code, tuple[Rule, float]] = {}
        for source in self._sources:
            if source.may:
                self._caused_s |= dict.fromkeys(source.may, t_s)
                must |= source.must
        if not (must or self._raised.on or self._on or self._due_s):
            return
        before = self._on
        if self.tap.out.events:
            self._on = {part for code in self._raised.on for part in _parts(code)}
            self._overlaid |= {code.address for code in self._on if code.error >= 10}
            self._lost = {code.address for code in self._on if code.error == 1} - {ADDRESS}
        self._due_s = {
            (code, owed): self._due_s.get((code, owed), t_s + within_s)
            for code, (owed, within_s) in must.items()
            if not self._hidden(code)
        }
        for (code, owed), due_s in self._due_s.items():
            if code in self._on:
                self.held(owed)
            elif t_s > due_s + 1e-6:
                self.broken(owed, f"code {code}", self._listed())
        for code in sorted(self._on):
            self._judge_cause(code, new=code not in before)
        for _ in before - self._on:
            self.held(CLEARS)
        self._judge_hiding(must.keys())

    def on_batch(self, batch: Batch) -> None:
        self.held(CAUSE)

    def _listed(self) -> str:
        return " ".join(map(str, sorted(self._raised.on))) or "no code"

    def _hidden(self, code: Code) -> bool:
        lost = code.error != 1 and code.address in self._lost
        return lost or (code.identity and code.address in self._overlaid)

    def _judge_cause(self, code: Code, new: bool) -> None:
        t_s, lingers_s = self.tap.t_s, SLOW_LINGERS_S if code in _SLOW else LINGERS_S
        if t_s - self._caused_s.get(code, -inf) <= lingers_s:
            return
        if code == _HUNG_DPS and self._links.dps_seems_hung():
            self._caused_s[code] = t_s
        elif new:
            self.broken(CAUSE, "no code without a cause in what BS-SN heard", f"code {code}")
        elif code in self._caused_s:
            self.broken(CLEARS, f"no {code} {lingers_s} s after its cause had gone", f"code {code}")

    def _judge_hiding(self, caused: Iterable[Code]) -> None:
        hidden = sorted(filter(self._hidden, self._on.union(caused)))
        shown = [code for code in hidden if code in self._on]
        if self.overdue(HIDING, hidden, not shown, 1):
            self.broken(HIDING, f"{shown[0]} hidden", self._listed())
