"""A block's signals with their recent values, and the `follows` statements on them.

An output that holds its value is judged when it changes, and again when an input's change has had
its time to show. A CAN message is judged as it is sent. Nothing is done while nothing changes.
"""

from collections import deque
from collections.abc import Iterator
from itertools import product
from math import inf
from typing import Any, Final

from orchestrator.rules.monitor import Monitor
from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.allowed import format_value
from orchestrator.rules.statements.memories import HAIR_S
from orchestrator.rules.statements.operators import Follows
from orchestrator.rules.unknowns import Unknown

_REMEMBERED: Final = 48
"""Changes of one signal: more than the latest statement can need, at one a cycle."""
_NOTHING: Final = object()


class Agenda:
    """The followers of one block that are waiting to be judged."""

    def __init__(self, t_s: float) -> None:
        self.t_s = self.next_s = t_s
        self.waiting: list[Follower] = []
        self.begun = False
        """The first cycle is over, so every signal has its first value."""

    def add(self, follower: "Follower", due_s: float) -> None:
        if follower.due_s == inf:
            self.waiting.append(follower)
        follower.due_s = due_s = due_s - HAIR_S
        if due_s < self.next_s:
            self.next_s = due_s

    def settle(self) -> None:
        t_s, waiting, next_s = self.t_s, self.waiting, inf
        self.waiting = []
        for follower in waiting:
            if follower.due_s <= t_s and follower.is_settled():
                follower.due_s = inf
            else:
                self.waiting.append(follower)
                if follower.due_s < next_s:
                    next_s = follower.due_s
        self.next_s = next_s


class Trace:
    def __init__(self, agenda: Agenda, value: Any = None) -> None:
        self.value, self.agenda = value, agenda
        self.fading = False
        """It is a message so old that a block may take it for stale, but need not yet."""
        self.paused = False
        """It is an output that carries something else for now."""
        self.readers: list[Follower] = []
        self.followers: list[Follower] = []
        """The statements that have it as an input, and as their output."""
        self._past: deque[tuple[float, Any]] = deque(maxlen=_REMEMBERED)
        """Its earlier values, with the time at which each ended."""

    def set(self, value: Any) -> None:
        old, self.value = self.value, value
        agenda = self.agenda
        if self.readers and old != value and (agenda.begun or old is not None):
            self._past.append((agenda.t_s, old))
            for reader in self.readers:
                reader.agreed = _NOTHING
                if reader.due_s == inf and reader.holds:
                    agenda.add(reader, agenda.t_s + reader.late_s)

    def give(self, value: Any) -> None:
        """An output has a new value. Only the parts of it that differ are judged again."""
        was_silent = self.value is None
        self.set(value)
        for follower in self.followers:
            seen = follower.pick(value)
            if was_silent or seen != follower.seen:
                follower.seen = seen
                self.agenda.add(follower, self.agenda.t_s)

    def refresh(self) -> None:
        """A fading message has come again. Until now a block may have taken it for stale."""
        self.fading = False
        self._past.append((self.agenda.t_s, None))

    def pause(self) -> None:
        self.paused = True

    def resume(self) -> None:
        """A paused output is judged again, once it has had its time."""
        self.paused = False
        for follower in self.followers:
            self.agenda.add(follower, self.agenda.t_s + follower.late_s)

    def lately(self, span_s: float) -> list[Any]:
        """Its values, the present one first."""
        found = [self.value, None] if self.fading else [self.value]
        from_s = self.agenda.t_s - span_s + HAIR_S
        for until_s, value in reversed(self._past):
            if until_s <= from_s:
                break
            if type(value) is Unknown or value not in found:
                found.append(value)
        return found


class Follower:
    """One `follows` in one run."""

    def __init__(
        self, monitor: Monitor, rule: Rule, statement: Follows, output: Trace, inputs: list[Trace]
    ) -> None:
        self._monitor, self._rule, self._output, self._inputs = monitor, rule, output, inputs
        self._expect, self._labels = statement.formula.of, statement.output.labels
        self.pick, self.late_s, self.due_s = statement.output.pick, statement.within_s, inf
        self.holds = self.is_wire = False
        """Its output keeps its value, as a frame does not; and has one even when it is None."""
        self.mismatches: list[tuple[float, Follower, Any, Any]] | None = None
        """Where it compares two outputs, either may be the later: a mismatch then waits here."""
        self.seen: Any = _NOTHING
        self.agreed: Any = _NOTHING
        """The output that last agreed with the inputs as they now are."""
        output.followers.append(self)
        for trace in inputs:
            trace.readers.append(self)

    def is_settled(self) -> bool:
        output = self._output
        if output.paused or (output.value is None and not self.is_wire):
            return True
        return self.judge(self.pick(output.value) if self.seen is _NOTHING else self.seen)

    def judge(self, seen: Any) -> bool:
        """Whether it agrees with the inputs as they now are."""
        if self.agreed == seen:
            return True
        monitor, expected = self._monitor, self._expect(*[each.value for each in self._inputs])
        if expected == seen:
            self.agreed = seen
            if type(expected) is not Unknown:
                monitor.times[self._rule] += 1
            elif expected.reason:
                monitor.not_judged(self._rule, expected.reason)
            return True
        if self._rule in monitor.scene.ledger.breaches:
            return True
        if self.mismatches is None:
            self.reconsider(self.late_s, expected, seen)
        elif self._first_mismatch(self.late_s, seen) is not None:
            self.mismatches.append((self._output.agenda.t_s, self, expected, seen))
        return False

    def reconsider(self, span_s: float, expected: Any, seen: Any) -> None:
        """It breaks the rule unless the inputs have called for it in so long."""
        if (part := self._first_mismatch(span_s, seen)) is not None:
            if len(self._labels) > 1:
                expected, seen = expected[part], seen[part]
            label = self._labels[part]
            self._monitor.broken(
                self._rule, f"{label} = {format_value(expected)}", format_value(seen)
            )

    def _options(self, span_s: float) -> Iterator[Any]:
        for inputs in product(*[each.lately(span_s) for each in self._inputs]):
            yield self._expect(*inputs)

    def _first_mismatch(self, span_s: float, seen: Any) -> int | None:
        """The index of a part that fits nothing that the inputs have called for in so long."""
        left = list(range(len(self._labels)))
        for option in self._options(span_s):
            if option == seen:
                return None
            if len(self._labels) > 1:
                left = [n for n in left if not option[n] == seen[n]]  # noqa: SIM201
                if not left:
                    return None
        return left[0]
