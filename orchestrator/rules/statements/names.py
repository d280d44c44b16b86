"""Signals by name: a column of samples.csv, a wire, MESSAGE.field on either bus, or an event.

Each is a key of a board, and perhaps a part of that key's value. A message's key is its name in
lower case. PU's second half-set adds `_B` to a name that both have, PM6 adds `_PM6`, and the second
cab `_2`. A block's own wires and ports never have the `_2`.
"""

from collections.abc import Callable
from difflib import get_close_matches
from functools import cache, lru_cache, partial
from operator import attrgetter, itemgetter
from typing import Any, Final, NamedTuple, get_args

from bus.additions import Additions, added
from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import ASPECT_NAMES
from bus.text import tr
from bus.wiring.units import AT_ADDRESS
from bus.wiring.wires import WIRES, in_cab
from orchestrator.recording.batch import Sample
from orchestrator.rules.statements.signals import Signal, StatementError, fixed
from orchestrator.scenario.event_fields import FIELDS, read_fields
from railway.user_input.schema import Misplaced
from railway.user_input.spelling import hint, shown

PARTS: Final = {
    "screen": ("speed_kmh", "permitted_kmh", "distance_m", "aspect"),
    "pm6_screen": ("speed_kmh", "permitted_kmh", "distance_m", "release_lamp"),
}
"""The wires that are arrays."""
NEWS: Final = "news"
"""The key of this cycle's events and messages."""
OWN: Final = "dbc"
"""Begins the key of a message of the user's."""
_ASPECTS: Final = tuple(ASPECT_NAMES.values())
_WORDS: Final = {
    "aspect": _ASPECTS,
    "cab_signal": _ASPECTS,
    "rail_code": ("green", "yellow", "red_yellow", "none"),
    "switch": ("saut", "als"),
}
_FIGURE_WIRES: Final = ("main_reservoir", "brake_pipe", "cylinder")
_NEAR_NAMES: Final = 3


@cache
def port_keys(addresses: tuple[int, ...], master: bool) -> dict[int, str]:
    """The key of each register that a block reads or offers."""
    keys = {}
    for register, spec in ports.BY_REGISTER.items():
        address = register >> 4
        if spec.name != "COMMAND" and address in addresses:
            key = spec.name.lower()
            if address in ports.PU_SECOND_HALF and ports.PU[0] in spec.addresses:
                key += "_b"
            if master and address in ports.PM6:
                key += "_pm6"
            keys[register] = key + "_2" if master and AT_ADDRESS[address].cab == 2 else key
    return keys


ALL_PORTS: Final = port_keys(tuple(AT_ADDRESS), True)
FRAMES: Final = {spec.name.lower(): spec for spec in can.SPECS.values()}
MESSAGES: Final[dict[str, Any]] = {
    **{spec.name: spec for spec in can.SPECS.values()},
    **{key.upper(): ports.BY_REGISTER[register] for register, key in ALL_PORTS.items()},
}


def _connector(name: str, key: str, kind: Any, pick: Callable[[Any], Any] | None = None) -> Signal:
    kind = float if kind is int else kind if kind in (bool, float, str) else object
    words = _WORDS.get(name.rpartition(".")[2].removesuffix("_2"), ()) if kind is str else ()
    return Signal("connector", (), name, kind, (key, pick), words)


@cache
def catalogue() -> dict[str, Signal]:
    """Where a column and a wire have one name, it is the column's."""
    found: list[Signal] = []
    for name, spec in MESSAGES.items():
        for n, field in enumerate(spec.layout.fields):
            found.append(
                _connector(f"{name}.{field.name}", name.lower(), field.kind, itemgetter(n))
            )
    for wire in WIRES.values():
        for name in dict.fromkeys(in_cab(wire.name, cab) for cab in (1, 2) if not wire.times):
            for n, part in enumerate(PARTS.get(wire.name, ())):
                kind = {"aspect": str, "release_lamp": bool}.get(part, float)
                found.append(_connector(f"{name}.{part}", name, kind, itemgetter(n)))
            kind = str if wire.name in _WORDS else type(wire.rest)
            found.append(_connector(name, name, float if name in _FIGURE_WIRES else kind))
    for name, annotation in Sample.__annotations__.items():
        found.append(_connector(name, name, (*get_args(annotation), annotation)[0]))
    return {each.text: each for each in found}


@lru_cache(maxsize=8)
def _with_own(additions: Additions) -> dict[str, Signal]:
    """The value of a user's message is a mapping."""
    own = (
        _connector(f"{s.name}.{f.name}", f"{OWN} {s.name}", f.kind, itemgetter(f.name))
        for s in additions.own.values()
        for f in s.layout.fields
    )
    return catalogue() | {each.text: each for each in own}


def signal(name: str) -> Signal:
    """MESSAGE.field, a wire, or a column of samples.csv."""
    if not isinstance(name, str):
        raise StatementError(tr("expected a signal's name, in quotes"))
    if name in (known := _with_own(added())):
        return known[name]
    if spec := MESSAGES.get(name) or added().named.get(name):
        fields = ", ".join(f"{name}.{field.name}" for field in spec.layout.fields)
        raise StatementError(
            tr("{name} is a whole message; use one of {fields}", name=shown(name), fields=fields)
        )
    if name in WIRES:
        raise StatementError(
            tr("the wire {name} carries edges, and has no level to judge", name=shown(name))
        )
    folded = {each.lower(): each for each in known}
    near = get_close_matches(name[:200].lower(), folded, _NEAR_NAMES, cutoff=0)
    listed = ", ".join(folded[each] for each in near)
    raise StatementError(
        tr("unknown signal {name}; the nearest are {listed}", name=shown(name), listed=listed)
    )


def derived(key: str) -> Signal:
    """A whole message; or at a block's connectors, a wire that speaks once a second."""
    return _connector(key, key.lower(), object)


def event(kind: str, /, **fields: Any) -> Signal:
    """True in the cycle of an event of this kind, or a message of this name, with these values."""
    if kind in MESSAGES or kind in added().named:
        for field, value in fields.items():
            # Comparing them refuses a misspelt field, and a value of the wrong kind.
            _ = signal(f"{kind}.{field}") == fixed(value)
        wanted = fields
    elif kind in FIELDS:
        try:
            wanted = read_fields(kind, fields)
        except Misplaced as error:
            raise StatementError(str(error)) from None
    else:
        message = tr("unknown event {kind}; {hint}")
        raise StatementError(
            message.format(kind=shown(kind), hint=hint(kind, [*FIELDS, *MESSAGES, *added().named]))
        )
    items = {"kind": kind, **wanted}.items()

    def came(news: list[dict[str, Any]]) -> bool:
        return any(items <= each.items() for each in news)

    text = f"event({', '.join([repr(kind), *(f'{k}={v!r}' for k, v in fields.items())])})"
    about = kind.lower() if kind in MESSAGES else f"{OWN} {kind}" if kind in added().named else ""
    key = f"{NEWS} {about}"
    return Signal("connector", (), text, bool, (key, came))


class Output(NamedTuple):
    key: str
    labels: tuple[str, ...]
    """The parts that it is about, as the evidence names them."""
    pick: Callable[[Any], Any]
    """From the key's value to those parts."""


def output(text: str) -> Output:
    """A wire or a message, and after a dot the parts of it, between commas."""
    name, _, listed = text.partition(".")
    parts = tuple(filter(None, listed.split(",")))
    declared = MESSAGES[name].name if name in MESSAGES else name
    labels = tuple(f"{declared}.{part}" for part in parts) or (declared,)
    return Output(name.lower(), labels, _picker(name, parts))


def _picker(name: str, parts: tuple[str, ...]) -> Callable[[Any], Any]:
    if not parts:
        return lambda level: level
    if name in MESSAGES:
        return attrgetter(*parts)
    if name in PARTS:
        get, dark = itemgetter(*map(PARTS[name].index, parts)), (None,) * len(PARTS[name])
        return lambda level: get(level or dark)
    if len(parts) == 1:
        return lambda level: (level or {}).get(parts[0])
    return partial(_members, parts, itemgetter(*parts))


def _members(parts: tuple[str, ...], get: Callable[[Any], Any], level: Any) -> Any:
    try:
        return get(level)
    except (KeyError, TypeError):
        return tuple(map((level or {}).get, parts))
