"""What an output may be, where that is more than one value. Each compares equal to all of them."""

from collections.abc import Callable, Iterable
from typing import Any, Final

from bus.text import tr
from orchestrator.rules.unknowns import Unknown

ANY: Final[Any] = Unknown("")
"""The rule has nothing to say here, so it is neither exercised nor passed over."""


class Between:
    __slots__ = ("high", "low")

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high

    def __eq__(self, seen: object) -> bool:
        return isinstance(seen, (int, float)) and self.low - 1e-12 <= seen <= self.high + 1e-12

    def __hash__(self) -> int:
        return 0

    def __str__(self) -> str:
        return tr("{low:.10g} to {high:.10g}", low=self.low, high=self.high)


def near(value: float | None, by: float) -> Between | None:
    """A blank stays a blank."""
    return None if value is None else Between(value - by, value + by)


class Either:
    __slots__ = ("values",)

    def __init__(self, *values: Any) -> None:
        self.values = values

    def __eq__(self, seen: object) -> bool:
        return seen in self.values

    def __hash__(self) -> int:
        return 0

    def __str__(self) -> str:
        return " / ".join(map(format_value, self.values))


class Unordered:
    """Equal to any array of just these items, in any order."""

    def __init__(self, items: Iterable[Any], plain: Callable[[Any], Any] = str) -> None:
        """`plain` makes an item that was seen comparable."""
        self._items, self._plain = list(items), plain

    def __eq__(self, seen: object) -> bool:
        if not isinstance(seen, tuple) or len(seen) != len(self._items):
            return False
        items = list(map(self._plain, seen))
        return all(item in items for item in self._items)

    def __hash__(self) -> int:
        return 0

    def __str__(self) -> str:
        return format_value(tuple(sorted(self._items, key=str)))


def format_value(value: Any, digits: int = 10) -> str:
    if value is None:
        return "blank"
    if isinstance(value, set | frozenset | dict):
        return f"({', '.join(sorted(map(str, value)))})"
    if isinstance(value, tuple):
        return f"({', '.join(map(format_value, value))})"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
