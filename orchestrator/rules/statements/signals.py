"""A signal is an expression that has a value in each cycle: a number, a word, true or false.

Any of them may instead be unknown, with a reason. `unknown & false` is false, `unknown | true` is
true, and all else that needs an unknown is unknown. A figure that is blank is unknown too, except
to `blank` and `or_else`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from operator import contains
from typing import Any, Final, NoReturn

from bus.text import tr
from orchestrator.rules.unknowns import Quantity, Unknown
from railway.user_input.spelling import hint

COMPARISONS: Final = ("<", "<=", ">", ">=", "==", "!=")
_LEAVES: Final = ("connector", "fact")
_LATCHES: Final = ("within", "held_for", "since")
_SURE: Final[dict[type, tuple[str, ...]]] = {
    bool: (*COMPARISONS, *"&|~", "truth", "blank", "known", "one_of", *_LATCHES),
    float: (*"+-*/", "abs", "number", "age_s", "count", "extreme"),
}
_KINDS: Final = {bool: tr("true or false"), float: tr("a number"), str: tr("a word")}


class StatementError(ValueError):
    """A statement that cannot mean anything."""


@dataclass(frozen=True, eq=False)
class Signal:
    op: str
    operands: tuple["Signal", ...]
    text: str
    kind: type = object
    """`bool`, `float` or `str`; `object` if it may be anything."""
    detail: Any = None
    """What `op` needs besides its operands: a constant's value, a function, a span of time."""
    words: tuple[str, ...] = ()
    """All that a `str` can be, if that is known."""
    is_named: bool = False
    """The evidence gives its value, and not those of its operands."""

    def __lt__(self, other: Any) -> "Signal":
        return _numeric("<", self, other, bool)

    def __le__(self, other: Any) -> "Signal":
        return _numeric("<=", self, other, bool)

    def __gt__(self, other: Any) -> "Signal":
        return _numeric(">", self, other, bool)

    def __ge__(self, other: Any) -> "Signal":
        return _numeric(">=", self, other, bool)

    def __eq__(self, other: Any) -> "Signal":  # type: ignore[override]
        return _equality("==", self, lift(other))

    def __ne__(self, other: Any) -> "Signal":  # type: ignore[override]
        return _equality("!=", self, lift(other))

    def __add__(self, other: Any) -> "Signal":
        return _numeric("+", self, other)

    def __radd__(self, other: Any) -> "Signal":
        return _numeric("+", other, self)

    def __sub__(self, other: Any) -> "Signal":
        return _numeric("-", self, other)

    def __rsub__(self, other: Any) -> "Signal":
        return _numeric("-", other, self)

    def __mul__(self, other: Any) -> "Signal":
        return _numeric("*", self, other)

    def __rmul__(self, other: Any) -> "Signal":
        return _numeric("*", other, self)

    def __truediv__(self, other: Any) -> "Signal":
        return _numeric("/", self, other)

    def __rtruediv__(self, other: Any) -> "Signal":
        return _numeric("/", other, self)

    def __neg__(self) -> "Signal":
        return 0 - self

    def __abs__(self) -> "Signal":
        return Signal("abs", (number(self),), f"abs({self.text})", float)

    def __and__(self, other: Any) -> "Signal":
        return _binary("&", condition(self), condition(other), bool)

    def __or__(self, other: Any) -> "Signal":
        return _binary("|", condition(self), condition(other), bool)

    def __rand__(self, other: Any) -> "Signal":
        return condition(other) & self

    def __ror__(self, other: Any) -> "Signal":
        return condition(other) | self

    def __invert__(self) -> "Signal":
        return Signal("~", (condition(self),), f"~{self._tight}", bool)

    def __bool__(self) -> NoReturn:
        message = tr(
            "`{text}` has no single value; join conditions with &, | and ~, and put each "
            "comparison in brackets"
        )
        raise StatementError(message.format(text=self.text))

    __hash__ = object.__hash__

    @cached_property
    def blank(self) -> "Signal":
        """It shows nothing. At a block's connectors, a stale message is blank too."""
        return Signal("blank", (self,), f"{self._tight}.blank", bool)

    @cached_property
    def known(self) -> "Signal":
        """It is neither blank nor unknown."""
        return Signal("known", (self,), f"{self._tight}.known", bool)

    def or_else(self, value: Any) -> "Signal":
        """`value` in place of a blank."""
        other = lift(value)
        return Signal("or_else", (self, other), f"{self._tight}.or_else({other.text})", self.kind)

    def one_of(self, *values: Any) -> "Signal":
        """It equals one of these values."""
        # Comparing them refuses a misspelt word, and a value of the wrong kind.
        listed = ", ".join((self == fixed(value)).operands[-1].text for value in values)
        return Signal("one_of", (self,), f"{self._tight}.one_of({listed})", bool, values)

    def has(self, member: Any) -> "Signal":
        """Of a set or a list. A blank has nothing."""
        found = self.or_else(False) & computed(contains, self, member)
        return _same(found, f"{self._tight}.has({lift(member).text})")

    def then(self, value: Any, otherwise: Any) -> "Signal":
        """`value` while it is true, and `otherwise` while it is false."""
        one, other = lift(value), lift(otherwise)
        text = f"{self._tight}.then({one.text}, {other.text})"
        kind = one.kind if one.kind is other.kind else object
        return Signal("then", (condition(self), one, other), text, kind)

    def table(self, states: Mapping[Any, Any], otherwise: Any) -> "Signal":
        """Looks its value up in a mapping, whose values may be constants or signals."""
        rows = ((self == state, value) for state, value in states.items())
        return replace(cases(*rows, otherwise=otherwise), text=f"{self._tight}.table(...)")

    @cached_property
    def before(self) -> "Signal":
        """Its value one cycle ago. In the first cycle, its present one."""
        return Signal("before", (self,), f"{self._tight}.before", self.kind, words=self.words)

    @cached_property
    def rises(self) -> "Signal":
        """It has just become true."""
        return _same(self & ~self.before, f"{self._tight}.rises")

    @cached_property
    def falls(self) -> "Signal":
        """It has just become false."""
        return _same(~self & self.before, f"{self._tight}.falls")

    @cached_property
    def changes(self) -> "Signal":
        """It differs from its value one cycle ago."""
        return _same(self != self.before, f"{self._tight}.changes")

    @cached_property
    def age_s(self) -> "Signal":
        """The seconds since it was last true, before this cycle. Infinite if it never was."""
        return Signal("age_s", (condition(self),), f"{self._tight}.age_s", float)

    def within(self, span_s: float) -> "Signal":
        """It was true at some time in the last `span_s` seconds."""
        text = f"{self._tight}.within({seconds(span_s):g})"
        return Signal("within", (condition(self),), text, bool, span_s)

    def held_for(self, span_s: float) -> "Signal":
        """It has been true for all of the last `span_s` seconds."""
        text = f"{self._tight}.held_for({seconds(span_s):g})"
        return Signal("held_for", (condition(self),), text, bool, span_s)

    def since(self, other: Any) -> "Signal":
        """It has been true at some time since `other` last was, or in that same cycle."""
        reset = condition(other)
        return Signal("since", (condition(self), reset), f"{self._tight}.since({reset.text})", bool)

    def at(self, trigger: Any) -> "Signal":
        """Its value when the trigger was last true, now included. Blank until then."""
        moment = condition(trigger)
        text = f"{self._tight}.at({moment.text})"
        return Signal("at", (moment, self), text, self.kind, words=self.words)

    def gain_since(self, trigger: Any) -> "Signal":
        """How much it has grown since the trigger was last true, such as the distance run."""
        return _same(self - self.at(trigger), f"{self._tight}.gain_since({lift(trigger).text})")

    def count(self, span_s: float) -> "Signal":
        """In how many cycles of the last `span_s` seconds it was true."""
        text = f"{self._tight}.count({seconds(span_s):g})"
        return Signal("count", (condition(self),), text, float, span_s)

    def highest(self, over: Any) -> "Signal":
        """Its maximum over the last `over` seconds, or since the condition `over` became true."""
        return self._extreme("highest", over, 1)

    def lowest(self, over: Any) -> "Signal":
        """Its minimum, over the same span as `highest`."""
        return self._extreme("lowest", over, -1)

    def _extreme(self, name: str, over: Any, sign: int) -> "Signal":
        if isinstance(over, Signal):
            text, best = f"{self._tight}.{name}({over.text})", max if sign > 0 else min
            return Signal("fold", (condition(over), number(self)), text, float, best)
        text = f"{self._tight}.{name}({seconds(over):g})"
        return Signal("extreme", (number(self),), text, float, (over, sign))

    def named(self, name: str) -> "Signal":
        """The same signal, shown under this name in a rule's evidence."""
        return Signal("same", (self,), name, self.kind, words=self.words, is_named=True)

    def rests_on(self, *quantities: Quantity) -> "Signal":
        """It is unknown while the table of unknowns hides any of these."""
        return Signal("rests_on", (self,), self.text, self.kind, quantities, is_named=self.is_named)

    def walk(self) -> Iterator["Signal"]:
        """Itself and all that it is made of. The comparisons among them are its thresholds."""
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def shown(self) -> Iterator["Signal"]:
        """The parts whose values make the evidence, but those named with an underscore."""
        if self.is_named or self.op in _LEAVES:
            yield from () if self.text.startswith("_") else (self,)
        else:
            for operand in self.operands:
                yield from operand.shown()

    @property
    def _tight(self) -> str:
        return self.text if self.op not in (*COMPARISONS, *"+-*/&|~") else f"({self.text})"


def lift(value: Any) -> Signal:
    if isinstance(value, Signal):
        return value
    if type(value) is tuple and any(isinstance(each, Signal) for each in value):
        parts = tuple(map(lift, value))
        return Signal("tuple", parts, f"({', '.join(part.text for part in parts)})")
    kind = float if isinstance(value, int) and not isinstance(value, bool) else type(value)
    text = repr(value) if isinstance(value, str) else str(getattr(value, "name", value))
    return Signal("constant", (), text, kind if kind in _KINDS else object, value)


def fixed(value: Any) -> Any:
    if isinstance(value, Signal):
        raise StatementError(tr("expected a fixed value, found `{text}`", text=value.text))
    return value


def number(value: Any) -> Signal:
    found = _of_kind(value, float)
    return found if _is_sure(found, float) else Signal("number", (found,), found.text, float)


def condition(value: Any) -> Signal:
    found = _of_kind(value, bool)
    return found if _is_sure(found, bool) else Signal("truth", (found,), found.text, bool)


def _is_sure(signal: Signal, kind: type) -> bool:
    """It gives a value of this kind or an unknown, and never a blank."""
    match signal.op:
        case "constant":
            return signal.kind is kind or isinstance(signal.detail, Unknown)
        case "same" | "before" | "rests_on":
            return _is_sure(signal.operands[0], kind)
        case "then":
            return all(_is_sure(each, kind) for each in signal.operands[1:])
        case "or_else":
            given, other = signal.operands
            is_flag = given.op == "connector" and given.kind is bool
            return (kind is float or is_flag) and _is_sure(other, kind)
        case "call":
            return signal.detail in ((min, max) if kind is float else (contains,))
    return signal.op in _SURE[kind]


def seconds(span_s: Any) -> float:
    if isinstance(span_s, bool) or not isinstance(span_s, int | float) or not 0 <= span_s < inf:
        raise StatementError(
            tr("expected a number of seconds from 0 up, found `{text}`", text=lift(span_s).text)
        )
    return span_s


def computed(function: Callable[..., Any], *inputs: Any) -> Signal:
    """What a plain function gives. It gets None for a blank, and is not called with an unknown."""
    if not callable(function):
        raise StatementError(tr("expected a function, found `{text}`", text=lift(function).text))
    operands = tuple(map(lift, inputs))
    name = getattr(function, "__name__", "computed").strip("_")
    text = f"{name}({', '.join(each.text for each in operands)})"
    return Signal("call", operands, text, object, function)


def cases(*rows: tuple[Any, Any], otherwise: Any) -> Signal:
    """Each row is a condition and a value. The first that is true decides."""
    chosen = lift(otherwise)
    for state, value in reversed(rows):
        chosen = condition(state).then(value, chosen)
    return chosen


def _of_kind(value: Any, kind: type) -> Signal:
    found = lift(value)
    if found.kind is not kind and (found.kind is not object or found.op == "constant"):
        advice = tr("; put each comparison in brackets") if kind is bool else ""
        message = tr("expected {kind}, found `{text}`{advice}")
        raise StatementError(message.format(kind=_KINDS[kind], text=found.text, advice=advice))
    return found


def _binary(op: str, one: Signal, other: Signal, kind: type) -> Signal:
    loose = op in "&|"
    left = one.text if loose and one.op in (op, "~") else one._tight
    right = other.text if loose and other.op == "~" else other._tight
    return Signal(op, (one, other), f"{left} {op} {right}", kind)


def _numeric(op: str, one: Any, other: Any, kind: type = float) -> Signal:
    return _binary(op, number(one), number(other), kind)


def _equality(op: str, one: Signal, other: Signal) -> Signal:
    if other.op == "constant" and other.detail is None:
        return one.blank if op == "==" else ~one.blank
    if one.kind is bool and other.op == "constant" and other.detail in (0, 1):
        other = lift(bool(other.detail))
    if one.words and other.op == "constant" and other.detail not in one.words:
        message = tr("`{text}` is never {other}; {hint}")
        raise StatementError(
            message.format(text=one.text, other=other.text, hint=hint(other.detail, one.words))
        )
    if object not in (one.kind, other.kind):
        _of_kind(other, one.kind)
    return _numeric(op, one, other, bool) if one.kind is float else _binary(op, one, other, bool)


def _same(meaning: Signal, text: str) -> Signal:
    return Signal("same", (meaning,), text, meaning.kind)
