"""Applies the rules' statements to one block, or to the system, once in each cycle."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.hosts.loading import describe
from orchestrator.rules.monitor import Group, Monitor
from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.allowed import format_value
from orchestrator.rules.statements.board import Trace
from orchestrator.rules.statements.connectors import Connectors
from orchestrator.rules.statements.deadlines import Deadline
from orchestrator.rules.statements.operators import Expectation
from orchestrator.rules.statements.program import Program
from orchestrator.rules.statements.record import Record
from orchestrator.rules.unknowns import CUT_SHORT

_program = lru_cache(maxsize=512)(Program)


class _Later(dict[int, Any]):
    """This cycle's values of the signals that have a function of their own."""

    def __init__(self, program: Program, parts: dict[str, Any], clock: Any) -> None:
        self._program, self._parts, self._clock = program, parts, clock
        self._functions: dict[int, Callable[[float], Any]] = {}

    def __missing__(self, key: int) -> Any:
        if key not in self._functions:
            self._functions[key] = self._program.function_of(key)(self, self._parts)
        value = self[key] = self._functions[key](self._clock.t_s)
        return value


class _Judge(Monitor):
    def __init__(self, group: Group, rules: tuple[Rule, ...]) -> None:
        super().__init__(group)
        self.tap, self._program = group.tap, _program(rules)
        self._parts = parts = {name: make(self) for name, make in self._program.parts.items()}
        self.pending = False
        """A deadline is running."""
        self._later = _Later(self._program, parts, self._clock)
        self._pieces = [piece(self._later, parts).send for piece in self._program.pieces]
        for piece in self._pieces:
            piece(None)
        if self.scene.watcher:
            self._pieces += self.scene.watcher(group, rules, self._program, self._later, parts)
        for rule, statement, inputs in self._program.follows:
            self.use(Connectors).follow(rule, statement, [parts[name] for name in inputs])

    def trace(self, key: str) -> Trace:
        """A block's statements read its connectors, and the system's the record."""
        return self.use(Connectors).trace(key) if self.tap else self.use(Record).trace(key)

    def on_cycle(self) -> None:
        t_s = self._clock.t_s
        self._later.clear()
        for piece in self._pieces:
            piece(t_s)

    def finish(self) -> None:
        for part in self._parts.values():
            if isinstance(part, Deadline) and part.rest is not False:
                self.not_judged(part.rule, CUT_SHORT.reason)

    def overran(self, rule: Rule, statement: Expectation) -> None:
        if rule in self.scene.ledger.breaches:
            self.broken(rule, None, None)
            return
        shown = {each.text: each for each in (*statement.met.shown(), *statement.due.shown())}
        seen = ", ".join(
            f"{name} = {format_value(self._later[self._program.leave(each)], 6)}"
            for name, each in shown.items()
        )
        expected, within_s = statement.met.text, statement.within_s
        if statement.throughout:
            expected = tr("{expected} for {within_s:g} s", expected=expected, within_s=within_s)
        elif within_s:
            expected = tr("{expected} within {within_s:g} s", expected=expected, within_s=within_s)
        self.broken(rule, expected, seen or format_value(False))


class _RestingJudge(_Judge):
    """For rules whose monitor says in which cycles anything has happened."""

    def __init__(self, group: Group, rules: tuple[Rule, ...], waker: type[Any]) -> None:
        self._waker = group.get(waker)
        super().__init__(group, rules)

    def on_cycle(self) -> None:
        if self._waker.awake:
            self.pending = False
            super().on_cycle()
            if self.pending:
                self._waker.wake()


class _OwnJudge(_Judge):
    """For one rule of a user's, whose functions may fail."""

    def __init__(self, group: Group, rule: Rule) -> None:
        super().__init__(group, (rule,))
        self._rule = rule

    def on_cycle(self) -> None:
        try:
            super().on_cycle()
        except Exception as error:
            rule, t_s, cause = self._rule.id, self.scene.t_s, describe(error)
            message = tr("{clause}: the rule {rule} failed at {t_s:g} s: {error}")
            told = tr(message, clause=self._rule.clause, rule=rule, t_s=t_s, error=cause)
            raise InputError(told) from None


def add_judges(group: Group, rules: tuple[Rule, ...]) -> None:
    """Call it last, so that the statements see what the group's monitors have made of the cycle."""
    for waker in dict.fromkeys(rule.waker for rule in rules if rule.waker):
        group.add_monitor(_RestingJudge(group, tuple(r for r in rules if r.waker is waker), waker))
    if rules := tuple(rule for rule in rules if not rule.waker):
        group.add_monitor(_Judge(group, rules))
    if _program(rules).follows:
        group.on_cycle.append(group.get(Connectors).conclude)


def add_own_judges(system: Group, rules: Iterable[Rule]) -> None:
    for rule in rules:
        system.add_monitor(_OwnJudge(system, rule))


def try_out(rule: Rule) -> None:
    """Raises whatever Python has against a statement, such as its depth."""
    _program((rule,))
