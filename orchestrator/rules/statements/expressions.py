"""Writes signals out as Python, as `bus.fields` does its codecs: several times as fast as a walk.

A condition's source gives exactly True, False or an `Unknown`. An operand that cannot change the
result is never worked out, so a costly fact may stand to the right of a cheap one. A signal that is
sure to have been worked out already is read from its variable.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import filterfalse
from math import isfinite
from typing import Any, Final

from bus.text import tr
from orchestrator.rules.statements.memories import MEMORIES
from orchestrator.rules.statements.signals import Signal
from orchestrator.rules.unknowns import Unknown

_PLAIN: Final = (bool, int, float, str, type(None))
_NO_DIVISOR: Final = Unknown(tr("a divisor was 0"))


def _divided(one: Any, other: Any) -> Any:
    unknown = next((each for each in (one, other) if type(each) is Unknown), None)
    return unknown or (one / other if other else _NO_DIVISOR)


@lru_cache(maxsize=4096)
def _blank(text: str) -> Unknown:
    return Unknown(tr("{signal} was blank", signal=text))


def meaning(signal: Signal) -> Signal:
    """Without the names that the evidence gives it."""
    return meaning(signal.operands[0]) if signal.op == "same" else signal


def _is_known(signal: Signal) -> bool:
    return signal.op == "constant" and type(signal.detail) is not Unknown


class Writer:
    """Subclasses say where connectors, facts and memories are kept."""

    def __init__(self) -> None:
        self.names: dict[str, Any] = {"Unknown": Unknown, "divided": _divided}
        self.uses: Counter[int] = Counter()
        self.ready: dict[int, None] = {}
        """The signals whose variables are sure to be set where the source now stands."""
        self._keys: dict[Signal, int] = {}
        self._alike: dict[Any, int] = {}
        self.depth = 0
        """Within how many `perhaps` the source now stands."""
        self._temporaries = 0

    def stored(self, signal: Signal) -> str:
        raise NotImplementedError

    def key(self, signal: Signal) -> int:
        """The same for signals that mean the same."""
        signal = meaning(signal)
        if signal not in self._keys:
            op, detail = signal.op, signal.detail
            if op == "connector":
                detail = detail[0], signal.text if detail[1] else None
            elif op not in ("fact", "rests_on", "extreme"):
                detail = (type(detail), detail) if type(detail) in _PLAIN else id(detail)
            alike = op, detail, *map(self.key, signal.operands)
            self._keys[signal] = self._alike.setdefault(alike, len(self._alike))
        return self._keys[signal]

    def count(self, signals: Iterable[Signal]) -> None:
        """Call it with all that will be written, so that what is used twice gets a variable."""
        for signal in map(meaning, signals):
            self.uses[key := self.key(signal)] += 1
            if self.uses[key] == 1:
                self.count(signal.operands)

    @contextmanager
    def perhaps(self) -> Iterator[None]:
        """What is written inside may not be run."""
        before = len(self.ready)
        self.depth += 1
        yield
        self.depth -= 1
        while len(self.ready) > before:
            self.ready.popitem()

    def function(self, parameters: Iterable[str], *body: str) -> Callable[..., Any]:
        source = "\n ".join([f"def statements({', '.join(parameters)}):", *body])
        exec(compile(source, "<statements>", "exec"), self.names)
        function: Callable[..., Any] = self.names.pop("statements")
        return function

    def constant(self, value: Any) -> str:
        if value is None or type(value) in (bool, int):
            return f"({value})"
        if type(value) is str or (type(value) is float and isfinite(value)):
            return f"({value!r})"
        self.names[name := f"constant_{len(self.names)}"] = value
        return name

    def source(self, signal: Signal) -> str:
        signal, key = meaning(signal), self.key(signal)
        if signal.op == "constant":
            return self.constant(signal.detail)
        if key in self.ready:
            return f"v{key}"
        in_use = self._temporaries
        source, self._temporaries = self.written(signal), in_use
        if self.uses[key] < 2:
            return source
        self.ready[key] = None
        return f"(v{key} := {source})"

    def _named(self, signal: Signal) -> tuple[str, str]:
        """The source that works it out, and the variable that then has it."""
        source = self.source(signal)
        if (key := self.key(signal)) in self.ready:
            return source, f"v{key}"
        self._temporaries += 1
        return f"(a{self._temporaries} := {source})", f"a{self._temporaries}"

    def _branch(self, signal: Signal) -> str:
        with self.perhaps():
            return self.source(signal)

    def _in_turn(self, signals: Iterable[Signal]) -> list[tuple[str, str]]:
        """Each is worked out only if those before it have not decided the result."""
        named = map(self._named, signals)
        first = next(named, None)
        with self.perhaps():
            return [first, *named] if first else []

    def written(self, signal: Signal) -> str:
        """Its own operation, on the sources of its operands."""
        op, detail, operands = signal.op, signal.detail, signal.operands
        match op:
            case "constant":
                return self.constant(detail)
            case "connector" if detail[1]:
                whole, a = self._named(Signal(op, (), "", object, (detail[0], None)))
                part = f"{self.constant(detail[1])}({a})"
                return f"({a} if {whole} is None or type({a}) is Unknown else {part})"
            case _ if op in MEMORIES or op in ("connector", "fact"):
                return self.stored(signal)
            case "&" | "|":
                # The first operand that decides it, or else the first unknown.
                decides, named = op == "|", self._in_turn(self._chain(signal, op))
                decided = " or ".join(f"{source} is {decides}" for source, _ in named)
                unknown = "".join(f"{a} if {a} is not {not decides} else " for _, a in named[:-1])
                return f"({decides} if {decided} else {unknown}{named[-1][1]})"
            case "call":
                named = self._in_turn(filterfalse(_is_known, operands))
                tests = "".join(f"{a} if type({source}) is Unknown else " for source, a in named)
                given = (self.source(x) if _is_known(x) else named.pop(0)[1] for x in operands)
                return f"({tests}{self.constant(detail)}({', '.join(given)}))"
            case "rests_on":
                hidden = "".join(f"{self.stored(signal)}.get({each!r}) or " for each in detail)
                return f"({hidden}{self._branch(operands[0])})"
            case "tuple":
                return f"({', '.join(map(self.source, operands))},)"
            case "abs":
                return f"abs({self.source(operands[0])})"
            case "/":
                return f"divided({', '.join(map(self.source, operands))})"
        if op.replace("_", "").isalpha() or op == "~":
            return self._of_one(signal, *self._named(operands[0]))
        return f"({self.source(operands[0])} {op} {self.source(operands[1])})"

    def _of_one(self, signal: Signal, one: str, a: str) -> str:
        """An operation that begins by looking at its first operand."""
        others = list(map(self._branch, signal.operands[1:]))
        match signal.op:
            case "truth":
                true = f"(True if {a} is True or type({a}) is not Unknown else {a})"
                return f"({true} if {one} else {self._blank(signal)} if {a} is None else False)"
            case "number":
                return f"({self._blank(signal)} if {one} is None else {a})"
            case "or_else":
                return f"({others[0]} if {one} is None else {a})"
            case "blank":
                return f"({one} is None or (type({a}) is Unknown and {a}))"
            case "one_of":
                return f"({a} if type({one}) is Unknown else {a} in {self.constant(signal.detail)})"
            case "known":
                return f"({one} is not None and type({a}) is not Unknown)"
            case "then":
                return f"({others[0]} if {one} is True else {others[1]} if {a} is False else {a})"
        return f"({one} is False or ({a} is not True and {a}))"

    def _chain(self, signal: Signal, op: str) -> Iterator[Signal]:
        last = meaning(signal.operands[-1])
        for each in map(meaning, signal.operands):
            if each.op == "constant" and each.detail is (op == "&") and each is not last:
                continue
            whole = each.op != op or self.uses[self.key(each)] > 1
            yield from (each,) if whole else self._chain(each, op)

    def _blank(self, signal: Signal) -> str:
        return self.constant(_blank(signal.text))


class Formula(Writer):
    """A signal as a function of its `inputs`: the connectors, facts and memories in it."""

    def __init__(self, signal: Signal) -> None:
        super().__init__()
        self.inputs: dict[str, Signal] = {}
        self.count([signal])
        source = self.source(signal)
        self.of = self.function(self.inputs, f"return {source}")

    def stored(self, signal: Signal) -> str:
        self.inputs[name := f"input_{self.key(signal)}"] = signal
        return name
