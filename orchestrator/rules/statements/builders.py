"""Signals that are made of several others, or of what a monitor has worked out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bus.text import tr
from orchestrator.rules.statements.signals import (
    Signal,
    StatementError,
    computed,
    condition,
    lift,
    number,
    seconds,
)
from railway.user_input.spelling import hint


def least(*values: Any) -> Signal:
    """The smallest of these values."""
    return replace(computed(min, *map(number, values)), kind=float)


def greatest(*values: Any) -> Signal:
    """The largest of these values."""
    return replace(computed(max, *map(number, values)), kind=float)


def states(first: str, /, **moves: Mapping[str, Any]) -> Signal:
    """A table of states: for each, the states that may follow it, each with its condition.

    A number in place of a condition is so many seconds in the state. The moves under `any` are
    tried first, in every state. The first that is true is made, at most one in a cycle; if it is
    unknown, so is the state, until a move under `any`.
    """
    rows = [(old, new, why) for old in moves for new, why in moves[old].items()]
    rows.sort(key=lambda row: row[0] != "any")
    words = tuple(dict.fromkeys([first, *(new for _, new, _ in rows)]))
    for old in moves.keys() - {"any", *words}:
        raise StatementError(
            tr("no move leads to the state {old!r}; {hint}", old=old, hint=hint(old, words))
        )
    causes = tuple(
        lift(seconds(why)) if type(why) in (int, float) else condition(why) for _, _, why in rows
    )
    return Signal("states", causes, "state", str, (first, [row[:2] for row in rows]), words, True)


def fact(monitor: type[Any], attribute: str, name: str = "") -> Signal:
    """What one of the book's own monitors has worked out. It is read only when it is needed."""
    name = name or attribute.rpartition(".")[2]
    return Signal("fact", (), name, object, (monitor, attribute), is_named=True)
