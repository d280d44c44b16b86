"""Outputs that are given once for each input, such as a frame for each press of a handle."""

from typing import Any, Final

from bus.text import tr
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.allowed import spelt
from orchestrator.rules.statements.memories import HAIR_S

MAX_PENDING: Final = 1024


class Pending:
    """They may come in any order. One that comes without being expected breaks the rule too."""

    def __init__(self, monitor: BlockMonitor, rule: Rule, label: str, within_s: float) -> None:
        self.open: list[tuple[float, Any, bool]] = []
        self._monitor, self._rule, self._label, self._within_s = monitor, rule, label, within_s

    def expect(self, value: Any, optional: bool = False) -> None:
        if len(self.open) < MAX_PENDING:
            self.open.append((self._monitor.tap.t_s + self._within_s - HAIR_S, value, optional))

    def came(self, value: Any) -> None:
        fitting = [each for each in self.open if each[1] == value]
        if fitting:
            self.open.remove(min(fitting, key=lambda each: each[2]))
            self._monitor.held(self._rule)
        else:
            owed = self.open[0][1] if self.open else None
            expected = (
                tr("no {label}", label=self._label)
                if owed is None
                else f"{self._label} = {spelt(owed)}"
            )
            self._monitor.broken(self._rule, expected, spelt(value))

    def check(self) -> None:
        """Call it after this cycle's outputs, whenever any is open."""
        while self.open and self.open[0][0] <= self._monitor.tap.t_s:
            _, value, optional = self.open.pop(0)
            if not optional:
                self._monitor.broken(self._rule, f"{self._label} = {spelt(value)}", None)
