"""The bins of one kind of block, in a fixed order."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Final, NamedTuple

from bus.text import tr
from orchestrator.rules.rule import USER, Rule
from orchestrator.rules.statements.operators import Expectation, Follows
from orchestrator.rules.statements.signals import Signal
from orchestrator.suites.coverage.conditions import (
    Literal,
    Way,
    alternatives,
    inner_conditions,
    shortened,
    ways,
)
from orchestrator.suites.coverage.orders import orders_of

CONDITION: Final = "condition"
THRESHOLD: Final = "threshold"
ORDER: Final = "order"


class Bin(NamedTuple):
    sort: str
    name: str
    crossed: bool = False
    literals: tuple[Literal, ...] = ()
    due: Expectation | None = None
    """It is filled only while this statement's trigger is true."""


class Bins(NamedTuple):
    all: list[Bin]
    rules: list[str | None]
    """Each one's. For a signal that rules share, the first of them; for an order, None."""
    of_rule: dict[Rule, dict[int, Bin]]
    """By number: those that are filled by looking at its signals."""
    judged: dict[Rule, int]
    """The one bin of each rule that a monitor applies, or that follows inputs."""
    of_order: dict[str, int]


def is_own(kind: str, block: str | None, source: str) -> bool:
    """Whether a rule counts in every case: the block's, and a user's that names no block."""
    return block == kind or (block is None and source == USER)


def bins_for(kind: str, book: dict[str, Rule]) -> Bins:
    return _bins_for(kind, tuple(r for r in book.values() if is_own(kind, r.block, r.source)))


@lru_cache(maxsize=16)
def _bins_for(kind: str, rules: tuple[Rule, ...]) -> Bins:
    bins = Bins([], [], {}, {}, {})
    numbers: dict[tuple[object, str], int] = {}
    inner = cache(_within)

    def number(scope: object, rule: Rule | None, new: Bin) -> int:
        if (scope, new.name) not in numbers:
            numbers[scope, new.name] = len(bins.all)
            bins.all.append(new)
            bins.rules.append(rule.id if rule else None)
        return numbers[scope, new.name]

    for rule in rules:
        own: dict[int, Bin] = {}
        for each in _of_statements(rule):
            own.setdefault(number(rule, rule, each), each)
        # A user's rule reads other signals than ours, even by the same names.
        shared = (each for signal in _signals_of(rule) for each in inner(signal))
        bins.of_rule[rule] = own | {number(rule.source == USER, rule, b): b for b in shared}
        if not any(isinstance(each, Expectation) for each in rule.statements):
            bins.judged[rule] = number(rule, rule, Bin(CONDITION, tr("it applies"), True))
    for name, crossed in orders_of(kind):
        bins.of_order[name] = number(ORDER, None, Bin(ORDER, name, crossed))
    return bins


def _of_statements(rule: Rule) -> Iterator[Bin]:
    statements = [each for each in rule.statements if isinstance(each, Expectation)]
    for count, statement in enumerate(statements, start=1):
        for found in _of_statement(statement):
            name = tr("statement {count}: {name}", count=count, name=found.name)
            yield found._replace(name=name) if len(statements) > 1 else found


def _of_statement(statement: Expectation) -> Iterator[Bin]:
    yield Bin(CONDITION, tr("it applies"), True, (), statement)
    judging = list(alternatives(statement.due))
    # A response that comes after its trigger cannot be seen together with it.
    if statement.lapses or statement.throughout or not statement.within_s:
        met = [Literal(statement.met, True)]
        judging += [way.between([], met) for way in alternatives(statement.met)]
    for way in judging:
        yield _bin(way)._replace(crossed=True, due=statement)
    yield from (_bin(way) for way in ways(statement.due) if not way.outcome)
    yield from (_bin(way) for way in ways(statement.unless) if way.outcome)


def _signals_of(rule: Rule) -> dict[Signal, None]:
    found: dict[Signal, None] = {}
    waiting: list[Signal] = []
    for statement in rule.statements:
        if isinstance(statement, Expectation):
            waiting += statement.due, statement.met, statement.unless
        elif isinstance(statement, Follows):
            # As a part of a tuple, an output that is true or false is taken apart too.
            waiting.append(Signal("tuple", (statement.expected,), ""))
    while waiting:
        if (signal := waiting.pop()) not in found:
            found[signal] = None
            waiting += signal.operands
    return found


def _within(signal: Signal) -> list[Bin]:
    return [_bin(way, place) for place, way in inner_conditions(signal)]


def _bin(way: Way, place: str = "") -> Bin:
    name = way.name
    if place and len(way.literals) > 1 + way.near:
        name = tr("in {place}: {name}", place=shortened(place), name=name)
    return Bin(THRESHOLD if way.near else CONDITION, name, False, way.literals)
