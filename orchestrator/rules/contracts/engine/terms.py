"""Declaring a contract. A term is a function whose parameters name the signals that it reads.

A signal is a wire, by its name; a message, by its name in lower case, and None once it is stale; or
a value that the block's monitor works out. PU's second half-set adds `_b` to a name that both have.
For BS-SN, the second cab's devices add `_2`, and PM6 adds `_pm6`.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from inspect import signature
from operator import attrgetter, itemgetter
from typing import Any, Final, TypeVar

from bus.can import messages as can
from bus.rs485 import ports
from bus.wiring.units import AT_ADDRESS
from orchestrator.rules.rule import ANY_PROFILE, Rule, Source, rule

F = TypeVar("F", bound=Callable[..., Any])

PROMPT_S: Final = 0.4
"""How late an output may be, unless its term says otherwise (ours)."""
MESSAGES: Final = {spec.name: cls for specs in (can, ports) for cls, spec in specs.SPECS.items()}
PARTS: Final = {
    "screen": ("speed_kmh", "permitted_kmh", "distance_m", "aspect"),
    "pm6_screen": ("speed_kmh", "permitted_kmh", "distance_m", "release_lamp"),
}
"""The output wires that are arrays."""
COVERED: Final[dict[tuple[str, str], set[Rule]]] = defaultdict(set)
"""The rules on each kind of block's `MESSAGE.field`, `wire` or `wire.part`."""


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    rule: Rule
    signal: str
    labels: tuple[str, ...]
    """The parts of the output that it is about, as the evidence names them."""
    pick: Callable[[Any], Any]
    """From the output to those parts."""
    inputs: tuple[str, ...]
    gather: Callable[[dict[str, Any]], Sequence[Any]]
    expect: Callable[..., Any]
    late_s: float


class Terms:
    """The contract of one kind of block."""

    def __init__(
        self, kind: str, events: tuple[str, ...] = (), remembered: tuple[str, ...] = ()
    ) -> None:
        """`events` are outputs too. `remembered` signals have a history, read by no term."""
        self.kind, self.events, self.remembered = kind, events, remembered
        self.all: list[Term] = []

    def rule(
        self,
        name: str,
        source: Source,
        clause: str,
        sentence: str,
        covers: str = "",
        profiles: frozenset[str] = ANY_PROFILE,
    ) -> Rule:
        """`covers` lists its outputs, for a rule that the monitor applies without a term."""
        id = f"contract.{self.kind}.{name}"
        declared = rule(id, source, clause, self.kind, sentence, profiles=profiles)
        for label in covers.split():
            COVERED[self.kind, label].add(declared)
        return declared

    def gives(
        self, output: str, parts: str, rule: Rule, late_s: float = PROMPT_S, suffix: str = ""
    ) -> Callable[[F], F]:
        """The function returns what the parts may be: a tuple, if there are several."""
        names = tuple(parts.split())
        labels = tuple(f"{output}.{name}" for name in names) or (output,)

        def declare(expect: F) -> F:
            inputs = tuple(signature(expect).parameters)
            pick, gather = _picker(output, names), _gatherer(inputs)
            signal = output.lower() + suffix
            self.all.append(Term(rule, signal, labels, pick, inputs, gather, expect, late_s))
            for label in labels:
                COVERED[self.kind, label].add(rule)
            return expect

        return declare


def _gatherer(inputs: tuple[str, ...]) -> Callable[[dict[str, Any]], Sequence[Any]]:
    if len(inputs) == 1:
        return lambda values: (values[inputs[0]],)
    return itemgetter(*inputs) if inputs else lambda _: ()


def _picker(output: str, names: tuple[str, ...]) -> Callable[[Any], Any]:
    if not names:
        return lambda level: level
    if output in MESSAGES:
        return attrgetter(*names)
    if output in PARTS:
        get, dark = itemgetter(*map(PARTS[output].index, names)), (None,) * len(PARTS[output])
        return lambda level: get(level or dark)
    if len(names) == 1:
        return lambda level: (level or {}).get(names[0])
    return lambda level: tuple(map((level or {}).get, names))


@cache
def port_signals(addresses: tuple[int, ...], master: bool) -> dict[int, str]:
    """The name of each register that a block reads or offers."""
    names = {}
    for register, spec in ports.BY_REGISTER.items():
        address = register >> 4
        if spec.name != "COMMAND" and address in addresses:
            name = spec.name.lower()
            if address in ports.PU_SECOND_HALF and ports.PU[0] in spec.addresses:
                name += "_b"
            if master and address in ports.PM6:
                name += "_pm6"
            names[register] = name + "_2" if master and AT_ADDRESS[address].cab == 2 else name
    return names
