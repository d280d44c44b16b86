"""The words that the contracts share."""

from collections.abc import Callable
from typing import Any

from bus.can.messages import SPECS
from orchestrator.rules.rule import Rule, Source, rule
from orchestrator.rules.statements import Between, Either, Signal, computed, fact
from orchestrator.rules.statements.connectors import Connectors
from orchestrator.rules.statements.signals import lift


def contract_of(kind: str) -> Callable[..., Rule]:
    """`rule`, for the contract of one kind of block."""

    def declare(name: str, source: Source, clause: str, *stated: Any, **options: Any) -> Rule:
        return rule(f"contract.{kind}.{name}", source, clause, kind, *stated, **options)

    return declare


def between(low: Any, high: Any) -> Signal:
    return computed(Between, low, high)


def either(*values: Any) -> Signal:
    return computed(Either, *values)


def starting(span_s: float) -> Signal:
    """For so long after power-on."""
    return ~lift(True).held_for(span_s)


def _some(attribute: str, name: str, select: Callable[[list[Any]], list[Any]]) -> Signal:
    items = fact(Connectors, f"tap.{attribute}")
    return items.then(computed(select, items), ()).named(name)


def sent(cls: type[Any]) -> Signal:
    """This cycle's frames of one class, as a list. It is true if there are any."""
    return _some("sent", SPECS[cls].name, lambda all: [m for m in all if type(m) is cls])


def received(cls: type[Any]) -> Signal:
    return _some("received", SPECS[cls].name, lambda all: [m for m in all if type(m) is cls])


def events(kind: str, pick: Callable[[dict[str, Any]], Any]) -> Signal:
    return _some("out.events", kind, lambda all: [pick(e) for e in all if e["kind"] == kind])
