"""What the user adds to the CAN bus: the messages of `--dbc`, and the nodes of `--add`.

Their names are read where no run is at hand: in a scenario, in a file of rules, in a block that
calls `encode_can`. So one set of additions is in force, and whoever starts work on a run puts its
own in force first.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Final

from bus.can import messages
from bus.can.messages import CanSpec
from bus.wiring.units import FITTINGS, Fitting, fitting_of

if TYPE_CHECKING:
    from bus.dbc.layout import OwnSpec


class Additions:
    """Make one with `additions`, so that equal ones are one object, and are parsed once."""

    def __init__(
        self, dbc: tuple[tuple[str, str], ...], nodes: tuple[str, ...], users: tuple[str, ...]
    ) -> None:
        self.dbc, self.nodes = dict(dbc), nodes
        """From each file's path to its text; and the added nodes' names."""
        self.users = frozenset(fitting_of(name).unit.kind for name in (*nodes, *users))
        """The kinds of block that run the user's code, and so can send the user's messages."""
        self.fittings: list[Fitting] = list(map(fitting_of, nodes))

    def __bool__(self) -> bool:
        return bool(self.dbc or self.nodes)

    @cached_property
    def own(self) -> "dict[int, OwnSpec]":
        """The user's messages, by identifier. Only this imports cantools."""
        if not self.dbc:
            return {}
        from bus.dbc.read import own_specs

        return {spec.identifier: spec for spec in own_specs(self.dbc, [*FITTINGS, *self.nodes])}

    @cached_property
    def named(self) -> "dict[str, CanSpec | OwnSpec]":
        """Every CAN message: ours, and then the user's."""
        specs: list[CanSpec | OwnSpec] = [*messages.SPECS.values(), *self.own.values()]
        return {spec.name: spec for spec in specs}

    def find(self, identifier: int, length: int) -> "CanSpec | OwnSpec | None":
        own = self.own.get(identifier)
        return own if own and own.length == length else messages.BY_FRAME.get((identifier, length))

    def use(self) -> None:
        """Put these in force, for this thread and for any that has none of its own."""
        _latest[0] = self
        _here.set(self)

    @contextmanager
    def in_force(self) -> Iterator[None]:
        token = _here.set(self)
        try:
            yield
        finally:
            _here.reset(token)


_made: Final = lru_cache(maxsize=8)(Additions)
NONE: Final = Additions((), (), ())
_latest: Final = [NONE]
_here: Final[ContextVar[Additions]] = ContextVar("additions")


def additions(
    dbc: dict[str, str], nodes: tuple[str, ...] = (), users: tuple[str, ...] = ()
) -> Additions:
    return _made(tuple(dbc.items()), nodes, users) if dbc or nodes else NONE


def added() -> Additions:
    """Those in force."""
    return _here.get(_latest[0])
