"""Takes a condition apart into the ways in which one of its parts alone decides it.

In `a & b`, `a` decides while `b` is true; in `a | b`, while `b` is false. This is masking MC/DC.
A named signal or a memory is one part here, and `inner_conditions` finds what it is made of.
"""

from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from bus.text import tr
from orchestrator.rules.statements.memories import MEMORIES
from orchestrator.rules.statements.signals import Signal, computed, condition

NEAR_SHARE: Final = 0.05
"""A figure is just past a threshold within this share of it, or within one whole unit."""
_ENDS: Final = 50
_THRESHOLDS: Final = ("<", "<=", ">", ">=")
_FRACTIONAL: Final = ("mpa", "coefficient")


class Literal(NamedTuple):
    signal: Signal
    value: bool
    earlier: bool = False
    """It is about the cycle before."""
    or_unknown: bool = False


class Way(NamedTuple):
    name: str
    literals: tuple[Literal, ...]
    """All of these hold."""
    outcome: bool
    near: bool = False

    def between(self, before: list[Literal], after: list[Literal]) -> "Way":
        return self._replace(literals=(*before, *self.literals, *after))


def shortened(text: str) -> str:
    return text if len(text) <= 2 * _ENDS else f"{text[:_ENDS]}…{text[-_ENDS:]}"


def chain(signal: Signal, op: str = "&") -> list[Signal]:
    if signal.op != op:
        return [signal]
    return [part for operand in signal.operands for part in chain(operand, op)]


def ways(signal: Signal) -> Iterator[Way]:
    op, operands = signal.op, signal.operands
    if op in ("&", "|"):
        parts = chain(signal, op)
        others = [Literal(part, op == "&") for part in parts]
        for n, part in enumerate(parts):
            for way in ways(part):
                # A part that settles the whole may be the very reason why later ones are unknown.
                settles = way.outcome == (op == "|")
                later = [each._replace(or_unknown=settles) for each in others[n + 1 :]]
                yield way.between(others[:n], later)
    elif op == "~":
        yield from (way._replace(outcome=not way.outcome) for way in ways(operands[0]))
    elif op == "truth" and operands[0].op == "then":
        yield from _of_choice(*operands[0].operands)
    elif op not in ("constant", "known"):
        yield from _of_part(signal)


def _of_choice(test: Signal, *branches: Signal) -> Iterator[Way]:
    for way in ways(test):
        branch = branches[not way.outcome]
        if branch.op != "constant":
            yield way.between([], [Literal(condition(branch), True)])._replace(outcome=True)
        elif isinstance(branch.detail, bool):
            yield way._replace(outcome=branch.detail)
    for chosen, branch in zip((True, False), branches, strict=True):
        if branch.op != "constant":
            yield from (w.between([Literal(test, chosen)], []) for w in ways(condition(branch)))


def _of_part(part: Signal) -> Iterator[Way]:
    text, true, false = shortened(part.text), Literal(part, True), Literal(part, False)
    if part.op == "one_of" and len(part.detail) > 1:
        for value in part.detail:
            one = part.operands[0] == value
            yield Way(tr("{condition} is true", condition=one.text), (Literal(one, True),), True)
    else:
        yield Way(tr("{condition} is true", condition=text), (true,), True)
    yield Way(tr("{condition} is false", condition=text), (false,), False)
    if part.op in _THRESHOLDS:
        unit = 0.01 if any(word in part.text.lower() for word in _FRACTIONAL) else 1
        near = Literal(computed(_are_near, *part.operands, unit), True)
        yield Way(tr("{condition} is only just true", condition=text), (true, near), True, True)
        yield Way(tr("{condition} is only just false", condition=text), (false, near), False, True)


def _are_near(one: Any, other: Any, unit: float) -> bool:
    return bool(abs(one - other) <= max(unit, NEAR_SHARE * min(abs(one), abs(other))))


def alternatives(signal: Signal) -> Iterator[Way]:
    """The ways to be true that say more than that it is true."""
    for part in chain(signal):
        found = [way for way in ways(part) if way.outcome]
        plain = {
            frozenset((id(x.signal), x.value) for x in way.literals)
            for way in found
            if not way.near
        }
        yield from (way for way in found if way.near or len(plain) > 1)


def inner_conditions(signal: Signal) -> Iterator[tuple[str, Way]]:
    """The ways of what a name, a memory or a choice of figures hides, each with its place."""
    op, operands = signal.op, signal.operands
    if op == "since":
        yield from ((signal.text, way) for way in ways(operands[0]))
        # To clear what is not set shows nothing.
        was_set = [Literal(signal, True, earlier=True)]
        ends = (way.between([], was_set) for way in ways(operands[1]) if way.outcome)
        yield from ((signal.text, way) for way in ends)
    elif op == "or_else":
        yield from ((operands[0].text, way) for way in ways(operands[0].blank))
    elif op == "states":
        reached = (way for word in signal.words for way in ways(signal == word) if way.outcome)
        yield from ((signal.text, way) for way in reached)
    if op in ("call", "tuple") or signal.is_named or (op in MEMORIES and op != "since"):
        hidden = [each for each in operands if each.kind is bool]
    else:
        hidden = list(operands[:1]) if op == "then" and signal.kind is not bool else []
    for each in hidden:
        place = signal.text if signal.is_named else each.text
        yield from ((place, way) for way in ways(condition(each)))
