"""The timers of one statement in one run. Each rests, as a memory does, while nothing is due."""

from typing import Any, Final

from bus.text import tr
from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.allowed import format_value
from orchestrator.rules.statements.memories import BUSY, HAIR_S
from orchestrator.rules.statements.operators import Expectation, OnceEach
from orchestrator.rules.unknowns import Unknown

MAX_PENDING: Final = 1024


class Deadline:
    def __init__(self, judge: Any, rule: Rule, statement: Expectation) -> None:
        self.rule, self._judge, self.statement = rule, judge, statement
        self._within_s, self._lapses = statement.within_s - HAIR_S, statement.lapses
        self.rest: Any = False
        self._times: dict[Rule, int] = judge.times
        self._since_s = 0.0
        self.due_s = -1.0
        """When its trigger was last true."""

    def step(self, t_s: float, due: Any, met: Any, lapsed: Any) -> None:
        """Each is True, False or an unknown."""
        was_open, self.rest = self.rest is BUSY, False
        if due is True:
            self.due_s = t_s
        if met is True:
            if due is True or was_open:
                self._times[self.rule] += 1
            return
        if was_open and not self._lapses:
            due = True
        if due is False or lapsed is True or self._passed_over(due, met, lapsed):
            return
        if not was_open:
            self._since_s = t_s
        if t_s - self._since_s < self._within_s:
            self.rest, self._judge.pending = BUSY, True
        else:
            self._judge.overran(self.rule, self.statement)

    def _passed_over(self, due: Any, met: Any, lapsed: Any) -> bool:
        first = due if type(due) is Unknown else met if type(met) is Unknown else lapsed
        if type(first) is Unknown:
            self._judge.not_judged(self.rule, first.reason)
        return type(first) is Unknown


class Ban(Deadline):
    def step(self, t_s: float, due: Any, met: Any, lapsed: Any) -> None:
        was_open, self.rest = self.rest is BUSY, False
        if due is True:
            self._since_s, self.due_s, lapsed = t_s, t_s, False
        elif was_open and not self._lapses:
            due = True
        if due is False or lapsed is True or self._passed_over(due, met, lapsed):
            return
        if not met:
            self._judge.overran(self.rule, self.statement)
        elif t_s - self._since_s < self._within_s:
            self.rest, self._judge.pending = BUSY, True
        else:
            self._judge.held(self.rule)


class Pending:
    def __init__(self, judge: Any, rule: Rule, statement: OnceEach) -> None:
        self._judge, self._rule, self._label = judge, rule, statement.given.text
        self._within_s = statement.within_s - HAIR_S
        self.open: list[tuple[float, Any, bool]] = []
        """Each value with its deadline, and whether it may be left out."""

    def step(self, t_s: float, given: Any, required: Any, allowed: Any) -> None:
        for values, optional in ((required, False), (allowed, True)):
            self.open += [(t_s + self._within_s, value, optional) for value in values]
        del self.open[MAX_PENDING:]
        for value in given:
            if fitting := [each for each in self.open if each[1] == value]:
                self.open.remove(min(fitting, key=lambda each: each[2]))
                self._judge.held(self._rule)
            elif self.open:
                self._break(self.open[0][1], format_value(value))
            else:
                self._judge.broken(
                    self._rule, tr("no {label}", label=self._label), format_value(value)
                )
        # A block that sleeps through a deadline may still answer as it wakes.
        while self.open and self.open[0][0] <= self._judge.tap.woke_s:
            _, value, optional = self.open.pop(0)
            if not optional:
                self._break(value, None)

    def _break(self, required: Any, seen: str | None) -> None:
        self._judge.broken(self._rule, f"{self._label} = {format_value(required)}", seen)
