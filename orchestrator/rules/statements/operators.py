"""The statements that a rule can make."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

from orchestrator.rules.statements import names
from orchestrator.rules.statements.expressions import Formula
from orchestrator.rules.statements.signals import Signal, condition, lift, seconds

PROMPT_S: Final = 0.4
"""How late a block's output may be, unless its rule says otherwise (ours)."""


@dataclass(frozen=True, eq=False)
class Expectation:
    """In each cycle in which `due` is true, `met` must be so then or within `within_s`."""

    due: Signal
    met: Signal
    within_s: float
    lapses: bool
    """Nothing more is required once `due` is false again."""
    unless: Signal
    """Nor once this is true."""
    throughout: bool = False
    """`met` must be true for all of `within_s`, and not just once in it."""


@dataclass(frozen=True, eq=False)
class Occasion:
    due: Signal
    lapses: bool

    def expect(self, response: Any, within_s: float = 0, unless: Any = False) -> Expectation:
        met = condition(response)
        return Expectation(self.due, met, seconds(within_s), self.lapses, condition(unless))

    def forbid(self, response: Any, for_s: float, unless: Any = False) -> Expectation:
        """The response must not come then or for so long, or until `unless` is true."""
        met = ~condition(response)
        return Expectation(self.due, met, seconds(for_s), self.lapses, condition(unless), True)


def when(trigger: Any) -> Occasion:
    """Each moment at which the trigger is true calls for a response, even if it is soon over."""
    return Occasion(condition(trigger), lapses=False)


def during(state: Any) -> Occasion:
    """As `when`, but the response is required only for as long as the state lasts."""
    return Occasion(condition(state), lapses=True)


def always(state: Any, within_s: float = 0) -> Expectation:
    """With `within_s`, it may be false for less than that at a stretch."""
    return during(True).expect(state, within_s)


def never(state: Any, within_s: float = 0) -> Expectation:
    """With `within_s`, it may be true for less than that at a stretch."""
    return always(~condition(state), within_s)


@dataclass(frozen=True, eq=False)
class Follows:
    """A block's output is what its inputs called for at some time in the last `within_s`.

    Each input, and each part of the output, may be late by its own time.
    """

    output: names.Output
    expected: Signal
    within_s: float

    @cached_property
    def formula(self) -> Formula:
        return Formula(self.expected)


def follows(output: str, expected: Any, within_s: float = PROMPT_S) -> Follows:
    """`output` is a wire or a message, and after a dot the parts of it, between commas.

    For several parts, `expected` is a tuple, or a signal that gives one.
    """
    return Follows(names.output(output), lift(expected), within_s)


def copies(output: str) -> Follows:
    """Each of these parts of a message follows the wire of the same name."""
    wires = tuple(map(names.signal, output.partition(".")[2].split(",")))
    return follows(output, wires if len(wires) > 1 else wires[0])


@dataclass(frozen=True, eq=False)
class OnceEach:
    """Each value that is `required` is `given` once within `within_s`, in any order.

    Nothing else is given, except once for each value that is `allowed`. All three are signals
    that list the values of one cycle.
    """

    given: Signal
    required: Signal
    within_s: float
    allowed: Signal


def once_each(given: Signal, required: Any, within_s: float, allowed: Any = ()) -> OnceEach:
    return OnceEach(given, lift(required), within_s, lift(allowed))
