"""Writes a set of rules out as one function, which does a cycle's work for all their statements.

The memories are stepped first, the innermost first, and then the statements. Steps whose triggers
begin with the same condition are skipped together while it is false and they are all at rest.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, Final, NamedTuple

from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.deadlines import Ban, Deadline, Pending
from orchestrator.rules.statements.expressions import Writer, meaning
from orchestrator.rules.statements.memories import HAIR_S, MEMORIES
from orchestrator.rules.statements.operators import Expectation, Follows, OnceEach
from orchestrator.rules.statements.signals import Signal

_WORTH_A_GROUP: Final = 3
_WORTH_A_FUNCTION: Final = 60
"""In characters of source."""
_LAST: Final = 1 << 30
"""The stage of the statements, after that of any memory."""


class _Step(NamedTuple):
    part: str
    gates: list[Signal]
    """Its trigger is false if any of these is. Each is the beginning of the next."""
    write: Callable[[], Iterator[str]]


def _gates(trigger: Signal) -> list[Signal]:
    trigger = meaning(trigger)
    return [*_gates(trigger.operands[0]), trigger] if trigger.op == "&" else [trigger]


class Program(Writer):
    def __init__(self, rules: tuple[Rule, ...]) -> None:
        super().__init__()
        self.parts: dict[str, Callable[[Any], Any]] = {"times": lambda judge: judge.times}
        """By its name in the source: how a run's judge makes each object that it works on."""
        self.follows: list[tuple[Rule, Follows, list[str]]] = []
        """Each with the parts that are its inputs."""
        self._part_names: dict[Any, str] = {}
        self._stages: dict[int, list[_Step]] = defaultdict(list)
        self._depths: dict[int, int] = {}
        self._flags: list[str] = []
        self._functions: dict[int, str] = {}
        """By key: the source of each signal that is used twice."""
        self._written = False
        for rule in rules:
            for statement in rule.statements:
                self._add(rule, statement)
        self._lines = [
            line for stage in sorted(self._stages) for line in self._write(self._stages[stage], 0)
        ]
        self._written = True

    def shared(self, signal: Signal) -> str | None:
        """A long one becomes a function, which runs at most once in a cycle."""
        if self._written:
            return None
        if (key := self.key(signal)) not in self._functions:
            ready, self.ready = self.ready, set()
            self._functions[key], self.ready = self._operation(signal), ready
        is_long = len(self._functions[key]) > _WORTH_A_FUNCTION
        return f"(kept_{key} if at_{key} is t_s else work_{key}(t_s))" if is_long else None

    def _write_functions(self) -> Iterator[str]:
        for key, source in self._functions.items():
            if len(source) > _WORTH_A_FUNCTION:
                yield f"at_{key} = kept_{key} = None"
                yield f"def work_{key}(t_s):"
                yield f" nonlocal at_{key}, kept_{key}"
                yield f" at_{key} = t_s; kept_{key} = {source}; return kept_{key}"

    @cached_property
    def bind(self) -> Callable[..., Any]:
        """From the parts to the function of one cycle, which takes the time."""
        flags = [f"{flag} = True" for flag in self._flags]
        shared = [f" nonlocal {flag}" for flag in self._flags]
        body = [f" {line}" for line in self._lines or ["pass"]]
        head = *flags, *self._write_functions()
        return self.function(self.parts, *head, "def cycle(t_s):", *shared, *body, "return cycle")

    def value_of(self, signal: Signal, parts: dict[str, Any], t_s: float) -> Any:
        """For the evidence."""
        self.ready = set()
        return eval(self.source(signal), self.names, parts | {"t_s": t_s})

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
            lists = statement.given, statement.owed, statement.allowed
            self._add_last(_Step(part, [], partial(self._step_pending, part, lists)), *lists)
        elif isinstance(statement, Expectation):
            timer = Ban if statement.throughout else Deadline
            part = self._part((rule, statement), lambda judge: timer(judge, rule, statement))
            step = _Step(part, _gates(statement.due), partial(self._expect, part, rule, statement))
            self._add_last(step, statement.due, statement.met, statement.unless)

    def _input(self, signal: Signal) -> str:
        """A connector has a history already. That of a fact or a memory is kept here."""
        if signal.op == "connector":
            return self._part_of(signal)
        if (key := f"input {self.key(signal)}") not in self._part_names:
            part = self._part(key, lambda judge: judge.trace(key))
            line = f"if (now := {{}}) is not {part}.value: {part}.set(now)"
            write = partial(map, line.format, map(self.source, [signal]))
            self._add_last(_Step(part, [], write), signal)
        return self._part_names[key]

    def _add_last(self, step: _Step, *signals: Signal) -> None:
        self.count(signals)
        for signal in signals:
            self._depth(signal)
        self._stages[_LAST].append(step)

    def _depth(self, signal: Signal) -> int:
        """How deeply its memories lie within each other. It gives each of them a step."""
        signal, key = meaning(signal), self.key(signal)
        if key not in self._depths:
            self._depths[key] = max(map(self._depth, signal.operands), default=0)
            if signal.op in MEMORIES:
                self._depths[key] += 1
                part, is_table = self._part_of(signal), signal.op == "states"
                write = partial(self._step_states if is_table else self._step_memory, part, signal)
                gates = [] if is_table else _gates(signal.operands[0])
                self._stages[self._depths[key]].append(_Step(part, gates, write))
        return self._depths[key]

    def _write(self, steps: list[_Step], level: int) -> Iterator[str]:
        groups: dict[int | str, list[_Step]] = defaultdict(list)
        for step in steps:
            groups[self.key(step.gates[level]) if step.gates[level:] else step.part].append(step)
        for key, group in groups.items():
            if len(group) < _WORTH_A_GROUP or isinstance(key, str):
                yield from (line for step in group for line in step.write())
                continue
            self._flags.append(busy := f"busy_{len(self._flags)}")
            gate = self.source(group[0].gates[level])
            yield f"if (gate_{level} := {gate}) is not False or {busy}:"
            with self.perhaps():
                yield from (f" {line}" for line in self._write(group, level + 1))
            waiting = "".join(f" or {step.part}.rest is not False" for step in group)
            yield f" {busy} = gate_{level} is not False{waiting}"

    def _step_memory(self, part: str, signal: Signal) -> Iterator[str]:
        yield f"if (now := {self.source(signal.operands[0])}) is not {part}.rest:"
        with self.perhaps():
            given = ["t_s", "now", *map(self.source, signal.operands[1:])]
        yield f" {part}.step({', '.join(given)})"

    def _step_states(self, part: str, signal: Signal) -> Iterator[str]:
        yield f"if {part}.since_s > t_s: {part}.since_s = t_s"
        for n, ((old, new), cause) in enumerate(
            zip(signal.detail[1], signal.operands, strict=True)
        ):
            here = "" if old == "any" else f"({part}.value == {old!r}) is True and "
            why = self._branch(cause)
            why = f"t_s - {part}.since_s >= {why} - {HAIR_S}" if cause.kind is float else why
            yield f"{'elif' if n else 'if'} {here}(now := {why}) is not False:"
            yield f" {part}.step(t_s, {new!r} if now is True else now)"

    def _step_pending(self, part: str, lists: tuple[Signal, ...]) -> Iterator[str]:
        yield f"given, owed, allowed = {', '.join(map(self.source, lists))}"
        yield f"if given or owed or allowed or {part}.open: {part}.step(t_s, given, owed, allowed)"

    def _expect(self, part: str, rule: Rule, statement: Expectation) -> Iterator[str]:
        yield f"if (due := {self.source(statement.due)}) is not {part}.rest:"
        with self.perhaps():
            yield f" met = {self.source(statement.met)}"
            step = f"{part}.step(t_s, due, met, {self.source(statement.unless)})"
        if statement.throughout:
            yield f" {step}"
        else:
            count = f"times[{self.constant(rule)}] += 1"
            yield f" if met is True and due is True and {part}.rest is False: {count}"
            yield f" else: {step}"
