"""Small memories of time, for rules that allow a delay."""

from collections import deque
from math import inf
from typing import Generic, TypeVar

T = TypeVar("T")


class Lasting:
    """Says when a condition has held for longer than a limit."""

    def __init__(self, limit_s: float) -> None:
        self.since_s: float | None = None
        self._limit_s = limit_s

    def too_long(self, condition: object, t_s: float) -> bool:
        if not condition:
            self.since_s = None
            return False
        if self.since_s is None:
            self.since_s = t_s
        return t_s - self.since_s > self._limit_s + 1e-6


class Recent(Generic[T]):
    """The values that something has had lately. It need only be told of changes."""

    def __init__(self, span_s: float, first: T) -> None:
        self.now = first
        self.changed_s = -inf
        self._span_s = span_s + 1e-6
        self._past: deque[tuple[float, T]] = deque()
        """Each earlier value, with the time at which it ended."""

    def set(self, t_s: float, value: T) -> None:
        if value != self.now:
            self._past.append((t_s, self.now))
            self.now, self.changed_s = value, t_s
            self._forget(t_s)

    def values(self, t_s: float) -> list[T]:
        """The oldest first."""
        self._forget(t_s)
        return [*(value for _, value in self._past), self.now]

    def _forget(self, t_s: float) -> None:
        past = self._past
        while past and t_s - past[0][0] > self._span_s:
            past.popleft()
