"""Writes signals out as Python, as `bus.fields` does its codecs: several times as fast as a walk.

A condition's source gives exactly True, False or an `Unknown`. An operand that cannot change the
result is never worked out, so a costly fact may stand to the right of a cheap one.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import count
from typing import Any

from orchestrator.rules.statements.memories import HAIR_S, MEMORIES
from orchestrator.rules.statements.signals import Signal
from orchestrator.rules.unknowns import Unknown

Maker = Callable[[Any], Any]
"""From the monitor that runs a program to one of the objects that the program works on."""


def _truth(value: Any, blank: Unknown) -> Any:
    return blank if value is None else value if type(value) is Unknown else bool(value)


def _divided(one: Any, other: Any) -> Any:
    unknown = next((each for each in (one, other) if type(each) is Unknown), None)
    return unknown or (one / other if other else Unknown("a divisor was 0"))


class Program:
    def __init__(self, by_parameters: bool = False) -> None:
        """With `by_parameters`, each connector is a parameter, and nothing else can be read."""
        self.names: dict[str, Any] = {"Unknown": Unknown, "truth": _truth, "divided": _divided}
        self.parts: dict[str, Maker] = {}
        """What each run needs of its own, by its name in the source."""
        self.lines: list[str] = []
        """One cycle's work, in order."""
        self.keys: dict[str, None] = {}
        """The connectors that it reads."""
        self._by_parameters, self._numbers = by_parameters, count()
        self._part_names: dict[Any, str] = {}

    def part(self, key: Any, make: Maker) -> str:
        if key not in self._part_names:
            self._part_names[key] = name = f"part_{next(self._numbers)}"
            self.parts[name] = make
        return self._part_names[key]

    def step_deadline(self, name: str, *signals: Signal) -> None:
        """From a statement's `due`, `met` and `unless`. Idle, it costs only its `due`."""
        due, met, lapsed = map(self.source, signals)
        step = f"{name}.step(t_s, due, {met}, {lapsed})"
        self.lines.append(f"if (due := {due}) is not False or {name}.open: {step}")

    @cached_property
    def bind(self) -> Callable[..., Any]:
        """From the parts to the function of one cycle, which takes the time."""
        body = (f" {line}" for line in self.lines)
        return self._function(self.parts, "def cycle(t_s):", *body, "return cycle")

    def of_connectors(self, signal: Signal) -> Callable[..., Any]:
        source = self.source(signal)
        return self._function(self.keys, f"return {source}")

    def _function(self, parameters: Iterable[str], *body: str) -> Callable[..., Any]:
        exec("\n ".join([f"def statements({', '.join(parameters)}):", *body]), self.names)
        function: Callable[..., Any] = self.names.pop("statements")
        return function

    def source(self, signal: Signal) -> str:
        op, detail = signal.op, signal.detail
        if op in MEMORIES:
            return self._remembered(signal)
        if op in ("&", "|"):
            return self._joined(signal)
        one, other, third, *_ = *(given := list(map(self.source, signal.operands))), "", "", ""
        a = f"a{next(self._numbers)}"
        match op:
            case "constant":
                return self._constant(detail)
            case "connector":
                return self._connector(detail[0], detail[1], a)
            case "fact":
                return f"{self.part(detail[0], lambda judge: judge.use(detail[0]))}.{detail[1]}"
            case "same":
                return one
            case "rests_on":
                hidden = self.part(Unknown, lambda judge: judge.unknowns.now)
                return f"({''.join(f'{hidden}.get({each!r}) or ' for each in detail)}{one})"
            case "truth":
                blank = self._blank(signal)
                return f"({a} if ({a} := {one}) is True or {a} is False else truth({a}, {blank}))"
            case "number":
                return f"({self._blank(signal)} if ({a} := {one}) is None else {a})"
            case "or_else":
                return f"({other} if ({a} := {one}) is None else {a})"
            case "blank":
                return f"({a} if type({a} := {one}) is Unknown else {a} is None)"
            case "one_of":
                return (
                    f"({a} if type({a} := {one}) is Unknown else {a} in {self._constant(detail)})"
                )
            case "known":
                return f"(({a} := {one}) is not None and type({a}) is not Unknown)"
            case "~":
                return f"(False if ({a} := {one}) is True else {a} is False or {a})"
            case "then":
                return f"({other} if ({a} := {one}) is True else {third} if {a} is False else {a})"
            case "abs":
                return f"abs({one})"
            case "/":
                return f"divided({one}, {other})"
            case "tuple":
                return f"({', '.join(given)},)"
            case "call":
                return self._call(detail, given, a)
        return f"({one} {op} {other})"

    def _joined(self, signal: Signal) -> str:
        """A chain of `&`, or of `|`: the first part that decides it, or else the first unknown."""
        decides = signal.op == "|"
        parts = {f"a{next(self._numbers)}": self.source(each) for each in _chain(signal, signal.op)}
        decided = " or ".join(f"({a} := {source}) is {decides}" for a, source in parts.items())
        unknown = "".join(f"{a} if {a} is not {not decides} else " for a in parts)
        return f"({decides} if {decided} else {unknown}{not decides})"

    def _constant(self, value: Any) -> str:
        if value is None or type(value) in (bool, int):
            return f"({value})"
        self.names[name := f"constant_{next(self._numbers)}"] = value
        return name

    def _blank(self, signal: Signal) -> str:
        return self._constant(Unknown(f"{signal.text} was blank"))

    def _connector(self, key: str, pick: Callable[[Any], Any] | None, a: str) -> str:
        self.keys[key] = None
        whole = key
        if not self._by_parameters:
            whole = f"{self.part('values', lambda judge: judge.values(self.keys))}[{key!r}]"
        if pick is None:
            return whole
        absent = f"({a} := {whole}) is None or type({a}) is Unknown"
        return f"({a} if {absent} else {self._constant(pick)}({a}))"

    def _call(self, function: Callable[..., Any], given: list[str], a: str) -> str:
        names = [f"{a}_{n}" for n in range(len(given))]
        pairs = zip(names, given, strict=True)
        tests = "".join(
            f"{name} if type({name} := {each}) is Unknown else " for name, each in pairs
        )
        return f"({tests}{self._constant(function)}({', '.join(names)}))"

    def _remembered(self, signal: Signal) -> str:
        if id(signal) not in self._part_names and signal.op == "states":
            self._write_states(signal)
        elif id(signal) not in self._part_names:
            first, *others = map(self.source, signal.operands)
            name = self.part(id(signal), partial(_memory, signal))
            step = f"{name}.step({', '.join(['t_s', 'now', *others])})"
            self.lines.append(f"if (now := {first}) is not False or {name}.busy: {step}")
        return f"{self._part_names[id(signal)]}.value"

    def _write_states(self, signal: Signal) -> None:
        causes = list(map(self.source, signal.operands))
        name = self.part(id(signal), partial(_memory, signal))
        self.lines.append(f"if {name}.since_s > t_s: {name}.since_s = t_s")
        for (old, new), cause, given in zip(signal.detail[1], causes, signal.operands, strict=True):
            here = "" if old == "any" else f"({name}.value == {old!r}) is True and "
            why = f"t_s - {name}.since_s >= {cause} - {HAIR_S}" if given.kind is float else cause
            move = f"{name}.step(t_s, {new!r} if now is True else now)"
            self.lines.append(f"elif {here}(now := {why}) is not False: {move}")
        self.lines[-len(causes)] = self.lines[-len(causes)].removeprefix("el")


def _chain(signal: Signal, op: str) -> list[Signal]:
    return (
        [part for each in signal.operands for part in _chain(each, op)]
        if signal.op == op
        else [signal]
    )


def _memory(signal: Signal, _: object) -> Any:
    return MEMORIES[signal.op](signal.detail)
