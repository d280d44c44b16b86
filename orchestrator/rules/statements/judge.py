"""Applies the rules' expectations to one block, or to the system, once in each cycle."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.hosts.loading import describe
from orchestrator.rules.monitor import Crew, Monitor
from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.allowed import spelt
from orchestrator.rules.statements.board import Board
from orchestrator.rules.statements.memories import HAIR_S
from orchestrator.rules.statements.operators import Expectation
from orchestrator.rules.statements.program import Program
from orchestrator.rules.statements.record import Record
from orchestrator.rules.unknowns import CUT_SHORT


class _Deadline:
    """One expectation in one run."""

    __slots__ = ("_judge", "_rule", "_since_s", "_statement", "open")

    def __init__(self, judge: "_Judge", rule: Rule, statement: Expectation) -> None:
        self._judge, self._rule, self._statement = judge, rule, statement
        self.open, self._since_s = False, 0.0

    def step(self, t_s: float, due: Any, met: Any, lapsed: Any) -> None:
        """Each is True, False or an unknown. It need not be called while nothing is due or open."""
        judge, statement, was_open, self.open = self._judge, self._statement, self.open, False
        if met is True:
            if due is True or was_open:
                judge.held(self._rule)
            return
        if was_open and not statement.lapses:
            due = True
        if due is False or lapsed is True:
            return
        if not (due is True and met is False and lapsed is False):
            unknown = next(each for each in (due, met, lapsed) if not isinstance(each, bool))
            judge.not_judged(self._rule, unknown.reason)
            return
        if not was_open:
            self._since_s = t_s
        if t_s - self._since_s < statement.within_s - HAIR_S:
            self.open = True
        else:
            judge.overran(self._rule, statement)

    def finish(self) -> None:
        if self.open:
            self._judge.not_judged(self._rule, CUT_SHORT.reason)


class _Ban(_Deadline):
    __slots__ = ()

    def step(self, t_s: float, due: Any, met: Any, lapsed: Any) -> None:
        judge, statement, was_open, self.open = self._judge, self._statement, self.open, False
        if due is True:
            self._since_s, lapsed = t_s, False
        elif was_open and not statement.lapses:
            due = True
        if due is False or lapsed is True:
            return
        if unknowns := [each for each in (due, met, lapsed) if not isinstance(each, bool)]:
            judge.not_judged(self._rule, unknowns[0].reason)
        elif not met:
            judge.overran(self._rule, statement)
        elif t_s - self._since_s < statement.within_s - HAIR_S:
            self.open = True
        else:
            judge.held(self._rule)


class _Written(Program):
    def __init__(self, rules: tuple[Rule, ...]) -> None:
        super().__init__()
        self.evidence: dict[Expectation, dict[str, str]] = {}
        """For each, the source of every signal that its evidence shows."""
        for rule in rules:
            for statement in rule.statements:
                if isinstance(statement, Expectation):
                    self._add(rule, statement)

    def _add(self, rule: Rule, statement: Expectation) -> None:
        timer = _Ban if statement.throughout else _Deadline
        name = self.part((rule, statement), lambda judge: timer(judge, rule, statement))
        self.step_deadline(name, statement.due, statement.met, statement.unless)
        shown = (*statement.met.shown(), *statement.due.shown())
        self.evidence[statement] = {each.text: self.source(each) for each in shown}


_written = lru_cache(maxsize=512)(_Written)


class _Judge(Monitor):
    def __init__(self, crew: Crew, rules: tuple[Rule, ...]) -> None:
        super().__init__(crew)
        self._program = program = _written(rules)
        self._parts = {name: make(self) for name, make in program.parts.items()}
        self._cycle = program.bind(*self._parts.values())

    def values(self, keys: Iterable[str]) -> Any:
        """A block's statements read its connectors, and the system's the record."""
        if self._crew.tap:
            return self.use(Board.of_kind(self._crew.tap.unit.kind)).values
        record = self.use(Record)
        record.watch(keys)
        return record

    def on_cycle(self) -> None:
        self._cycle(self._clock.t_s)

    def finish(self) -> None:
        for part in self._parts.values():
            if isinstance(part, _Deadline):
                part.finish()

    def overran(self, rule: Rule, statement: Expectation) -> None:
        shown = {} if rule in self.scene.ledger.breaches else self._program.evidence[statement]
        values = (eval(source, self._program.names, dict(self._parts)) for source in shown.values())
        seen = ", ".join(
            f"{name} = {spelt(value, 6)}" for name, value in zip(shown, values, strict=True)
        )
        expected = statement.met.text
        if statement.throughout:
            expected = tr(
                "{expected} for {within_s:g} s", expected=expected, within_s=statement.within_s
            )
        elif statement.within_s:
            expected = tr(
                "{expected} within {within_s:g} s", expected=expected, within_s=statement.within_s
            )
        self.broken(rule, expected, seen or spelt(False))


class _OwnJudge(_Judge):
    """For one rule of a user's, whose functions may fail."""

    def __init__(self, crew: Crew, rule: Rule) -> None:
        super().__init__(crew, (rule,))
        self._rule = rule

    def on_cycle(self) -> None:
        try:
            super().on_cycle()
        except Exception as error:
            rule, t_s = self._rule, self.scene.t_s
            raise InputError(
                tr(
                    "{clause}: the rule {rule} failed at {t_s:g} s: {error}",
                    clause=rule.clause,
                    rule=rule.id,
                    t_s=t_s,
                    error=describe(error),
                )
            ) from None


def enlist(crew: Crew, rules: tuple[Rule, ...]) -> None:
    """Call it last, so that the statements see what the crew's monitors have made of the cycle."""
    if rules:
        crew.enlist(_Judge(crew, rules))


def enlist_own(system: Crew, rules: Iterable[Rule]) -> None:
    for rule in rules:
        system.enlist(_OwnJudge(system, rule))


def try_out(rule: Rule) -> None:
    """Raises whatever Python has against a statement, such as its depth."""
    _ = _written((rule,)).bind
