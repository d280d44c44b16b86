"""A block's signals, each with the values that it had lately."""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any, Final

from orchestrator.rules.contracts.engine.terms import Term

HAIR_S: Final = 1e-6
_REMEMBERED: Final = 48
"""Changes of one signal: more than the latest term can need, at one a cycle."""


class History:
    def __init__(self) -> None:
        self.past: dict[str, deque[tuple[float, Any]]] = defaultdict(
            partial(deque, maxlen=_REMEMBERED)
        )
        """Each signal's earlier values, with the time at which each ended."""
        self.fading: set[str] = set()
        """Messages old enough that a block may take them for stale, but need not yet."""

    def options(self, term: Term, values: dict[str, Any], since_s: float) -> Iterator[Any]:
        """All that the term has allowed since then. Each input may be late by its own time."""
        lately = [self.lately(name, values[name], since_s) for name in term.inputs]
        return (term.expect(*inputs) for inputs in product(*lately))

    def lately(self, name: str, present: Any, since_s: float) -> list[Any]:
        found = [present, None] if name in self.fading else [present]
        for until_s, value in reversed(self.past.get(name, ())):
            if until_s <= since_s + HAIR_S:
                break
            if value not in found:
                found.append(value)
        return found


def first_misfit(term: Term, options: Iterator[Any], seen: Any) -> int | None:
    """The index of a part that fits none of the options. Each part may be late by its own time."""
    if len(term.labels) == 1:
        return None if any(option == seen for option in options) else 0
    left = list(range(len(seen)))
    for option in options:
        left = [n for n in left if isinstance(option, tuple) and option[n] != seen[n]]
        if not left:
            return None
    return left[0]
