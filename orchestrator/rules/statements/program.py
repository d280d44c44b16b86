"""Writes a set of rules out as Python that does a cycle's work for all their statements.

The memories are stepped first, the innermost first, and then the statements. Steps whose triggers
begin with the same condition are skipped together while it is false and they are all at rest. A
long operand that may not be needed is left for `later`: it is written when a run first needs it,
and worked out at most once in a cycle.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import Any, Final, NamedTuple

from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.deadlines import Ban, Deadline, Pending
from orchestrator.rules.statements.expressions import Writer, meaning
from orchestrator.rules.statements.memories import HAIR_S, MEMORIES
from orchestrator.rules.statements.operators import Expectation, Follows, OnceEach
from orchestrator.rules.statements.signals import Signal

_LONG: Final = 12
"""Operations."""
_STEPS_A_PIECE: Final = 25
"""Python needs about 200 bytes to compile each byte of a function."""
_LAST: Final = 1 << 30
"""The stage of the statements, after that of any memory."""

Binder = Callable[[Any, dict[str, Any]], Any]
"""From a run's `later` and its parts to something that works on them."""


class _Step(NamedTuple):
    part: str
    gates: list[int]
    """Its trigger is false if any of these signals is. Each is the beginning of the next."""
    write: Callable[[], Iterator[str]]
    stage: int = _LAST

    def gate(self, level: int) -> int:
        return self.gates[level] if level < len(self.gates) else -1


class Program(Writer):
    def __init__(self, rules: tuple[Rule, ...]) -> None:
        super().__init__()
        self.parts: dict[str, Callable[[Any], Any]] = {}
        """By its name in the source: how a run's judge makes each object that it works on."""
        self.follows: list[tuple[Rule, Follows, list[str]]] = []
        """Each with the parts that are its inputs."""
        self._part_names: dict[Any, str] = {}
        self._steps: list[_Step] = []
        self._depths: dict[int, int] = {}
        self._sizes: dict[int, int] = {}
        self._flags: list[str] = []
        self._left: dict[int, Signal] = {}
        self._functions: dict[int, Binder] = {}
        self._step_depth = 0
        for rule in rules:
            for statement in rule.statements:
                self._add(rule, statement)
        steps = sorted(self._steps, key=attrgetter("stage", "gates"))
        starts = range(0, len(steps), _STEPS_A_PIECE)
        self.pieces = [self._piece(steps[start : start + _STEPS_A_PIECE]) for start in starts]
        """Each gives a generator, which does its share of a cycle for each time sent to it."""

    def _piece(self, steps: list[_Step]) -> Binder:
        self.ready, self._flags = {}, []
        stages = (list(stage) for _, stage in groupby(steps, attrgetter("stage")))
        body = [f" {line}" for stage in stages for line in self._write(stage, 0)]
        flags = [f"{flag} = True" for flag in self._flags]
        return self.binder(*flags, "while True:", " t_s = yield", *body)

    def function_of(self, key: int) -> Binder:
        """It gives a function from the time to the value of a signal that was left for `later`."""
        if key not in self._functions:
            self.ready, self._step_depth = {}, 0
            source = self.written(self._left[key])
            self._functions[key] = self.binder(f"return lambda t_s: {source}")
        return self._functions[key]

    def binder(self, *body: str) -> Binder:
        needs = list(dict.fromkeys(re.findall(r"\bpart_\d+", "\n".join(body))))
        function = self.function(["later", *needs], *body)
        return lambda later, parts: function(later, *[parts[name] for name in needs])

    def alone(self, signal: Signal) -> str:
        """Its source for a `binder` that runs after the cycle's pieces."""
        self.ready, self._step_depth = {}, -1
        return self.source(signal)

    def leave(self, signal: Signal) -> int:
        """For `later`, under this key."""
        self._left[self.key(signal)] = meaning(signal)
        return self.key(signal)

    def written(self, signal: Signal) -> str:
        if self.depth > self._step_depth and self._sizes.get(self.key(signal), 0) >= _LONG:
            return f"later[{self.leave(signal)}]"
        return super().written(signal)

    def stored(self, signal: Signal) -> str:
        name, detail = self._part_of(signal), signal.detail
        match signal.op:
            case "fact":
                return f"{name}.{detail[1]}"
            case "age_s":
                return f"{name}.read(t_s)"
        return name if signal.op == "rests_on" else f"{name}.value"

    def _part_of(self, signal: Signal) -> str:
        detail = signal.detail
        match signal.op:
            case "connector":
                return self._part(detail[0], lambda judge: judge.trace(detail[0]))
            case "fact":
                return self._part(detail[0], lambda judge: judge.use(detail[0]))
            case "rests_on":
                return self._part(None, lambda judge: judge.unknowns.now)
        return self._part(self.key(signal), lambda _: MEMORIES[signal.op](detail))

    def _part(self, key: Any, make: Callable[[Any], Any]) -> str:
        if key not in self._part_names:
            self._part_names[key] = name = f"part_{len(self.parts)}"
            self.parts[name] = make
        return self._part_names[key]

    def _add(self, rule: Rule, statement: object) -> None:
        if isinstance(statement, Follows):
            inputs = map(self._input, statement.formula.inputs.values())
            self.follows.append((rule, statement, list(inputs)))
        elif isinstance(statement, OnceEach):
            part = self._part((rule, statement), lambda judge: Pending(judge, rule, statement))
            lists = statement.given, statement.required, statement.allowed
            self._add_last(_Step(part, [], partial(self._step_pending, part, lists)), *lists)
        elif isinstance(statement, Expectation):
            timer = Ban if statement.throughout else Deadline
            part = self._part((rule, statement), lambda judge: timer(judge, rule, statement))
            signals = statement.due, statement.met, statement.unless
            step = _Step(part, self._gates(statement.due), partial(self._step, part, *signals))
            self._add_last(step, *signals)

    def _gates(self, trigger: Signal) -> list[int]:
        trigger = meaning(trigger)
        if trigger.op != "&":
            return [] if trigger.op == "constant" else [self.leave(trigger)]
        first = self._gates(trigger.operands[0])
        return [*first, self.leave(trigger)] if first else self._gates(trigger.operands[1])

    def _input(self, signal: Signal) -> str:
        """A connector has a history already. That of a fact or a memory is kept here."""
        if signal.op == "connector":
            return self._part_of(signal)
        if (key := f"input {self.key(signal)}") not in self._part_names:
            part = self._part(key, lambda judge: judge.trace(key))
            self._add_last(_Step(part, [], partial(self._step_input, part, signal)), signal)
        return self._part_names[key]

    def _add_last(self, step: _Step, *signals: Signal) -> None:
        self.count(signals)
        for signal in signals:
            self._depth(signal)
        self._steps.append(step)

    def _depth(self, signal: Signal) -> int:
        """How deeply its memories lie within each other. It gives them their parts and steps."""
        signal, key = meaning(signal), self.key(signal)
        if key not in self._depths:
            self._depths[key] = max(map(self._depth, signal.operands), default=0)
            self._sizes[key] = 1 + sum(self._sizes[self.key(each)] for each in signal.operands)
            if signal.op in ("connector", "fact", "rests_on"):
                self._part_of(signal)
            elif signal.op in MEMORIES:
                self._depths[key], self._sizes[key] = self._depths[key] + 1, 1
                part = self._part_of(signal)
                step = _Step(part, [], partial(self._step_states, part, signal))
                if signal.op != "states":
                    gates = self._gates(signal.operands[0])
                    step = _Step(part, gates, partial(self._step, part, *signal.operands))
                self._steps.append(step._replace(stage=self._depths[key]))
        return self._depths[key]

    def _write(self, steps: list[_Step], level: int) -> Iterator[str]:
        for key, same in groupby(steps, lambda step: step.gate(level)):
            self._step_depth, group = level, list(same)
            if len(group) == 1 or key < 0:
                yield from (line for step in group for line in step.write())
                continue
            self._flags.append(busy := f"busy_{len(self._flags)}")
            gate = self.source(self._left[key])
            yield f"if (gate_{level} := {gate}) is not False or {busy}:"
            with self.perhaps():
                yield from (f" {line}" for line in self._write(group, level + 1))
            waiting = "".join(f" or {step.part}.rest is not False" for step in group)
            yield f" {busy} = gate_{level} is not False{waiting}"

    def _step(self, part: str, trigger: Signal, *others: Signal) -> Iterator[str]:
        first = self.source(trigger)
        with self.perhaps():
            given = ", ".join(["t_s", "now", *map(self.source, others)])
        yield f"if (now := {first}) is not {part}.rest: {part}.step({given})"

    def _step_states(self, part: str, signal: Signal) -> Iterator[str]:
        yield f"if {part}.since_s > t_s: {part}.since_s = t_s"
        for n, (old, new) in enumerate(signal.detail[1]):
            cause = signal.operands[n]
            here = "" if old == "any" else f"({part}.value == {old!r}) is True and "
            why = self._branch(cause)
            why = f"t_s - {part}.since_s >= {why} - {HAIR_S}" if cause.kind is float else why
            yield f"{'elif' if n else 'if'} {here}(now := {why}) is not False:"
            yield f" {part}.step(t_s, {new!r} if now is True else now)"

    def _step_input(self, part: str, signal: Signal) -> Iterator[str]:
        yield f"if (now := {self.source(signal)}) is not {part}.value: {part}.set(now)"

    def _step_pending(self, part: str, lists: tuple[Signal, ...]) -> Iterator[str]:
        yield f"given, required, allowed = {', '.join(map(self.source, lists))}"
        yield f"if given or required or allowed or {part}.open:"
        yield f" {part}.step(t_s, given, required, allowed)"
