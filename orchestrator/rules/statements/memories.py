"""What the signals that look back in time keep. Each is stepped once in each cycle.

One that is not `busy` need not be stepped while its operand is false.
"""

from collections import deque
from math import inf
from typing import Any, Final

from orchestrator.rules.unknowns import Unknown

HAIR_S: Final = 1e-6
_NEVER: Final = object()


class Before:
    busy = True

    def __init__(self, _: None) -> None:
        self.value: Any = None
        self._now: Any = _NEVER

    def step(self, t_s: float, now: Any) -> None:
        self.value, self._now = now if self._now is _NEVER else self._now, now


class Within:
    def __init__(self, span_s: float) -> None:
        self.value: Any = False
        self.busy, self._span_s = False, span_s + HAIR_S
        self._true_s = self._unknown_s = -inf
        self._unknown: Any = None

    def step(self, t_s: float, now: Any) -> None:
        if now is True:
            self._true_s = t_s
        elif now is not False:
            self._unknown_s, self._unknown = t_s, now
        self.value = t_s - self._true_s <= self._span_s or (
            t_s - self._unknown_s <= self._span_s and self._unknown
        )
        self.busy = self.value is not False


class HeldFor:
    def __init__(self, span_s: float) -> None:
        self.value: Any = False
        self.busy, self._span_s = False, span_s - HAIR_S
        self._surely_s = self._perhaps_s = inf
        """Since when it has been true; and not false."""
        self._unknown: Any = None

    def step(self, t_s: float, now: Any) -> None:
        self.busy = now is not False
        if now is False:
            self.value, self._surely_s, self._perhaps_s = False, inf, inf
            return
        if now is not True:
            self._surely_s, self._unknown = inf, now
        elif self._surely_s == inf:
            self._surely_s = t_s
        if self._perhaps_s == inf:
            self._perhaps_s = t_s
        self.value = t_s - self._surely_s >= self._span_s or (
            t_s - self._perhaps_s >= self._span_s and self._unknown
        )


class Since:
    def __init__(self, _: None) -> None:
        self.value: Any = False
        self.busy = False

    def step(self, t_s: float, now: Any, reset: Any) -> None:
        kept = self.value
        if reset is not False and kept is not False:
            kept = False if reset is True else reset
        self.value = kept if now is False or kept is True else now
        self.busy = self.value is not False


class Age:
    def __init__(self, _: None) -> None:
        self.value: Any = inf
        self.busy = False
        self._last: Any = -inf
        """When it was last true, or the unknown that it has been since."""

    def step(self, t_s: float, now: Any) -> None:
        self.value = round(t_s - self._last, 6) if type(self._last) is float else self._last
        if now is not False:
            self.busy, self._last = True, t_s if now is True else now


class Latch:
    def __init__(self, _: None) -> None:
        self.value: Any = None
        self.busy = False

    def step(self, t_s: float, trigger: Any, now: Any) -> None:
        self.value = now if trigger is True else trigger


class Count:
    def __init__(self, span_s: float) -> None:
        self.value: Any = 0
        self.busy, self._span_s = False, span_s + HAIR_S
        self._times: deque[float] = deque()
        self._unknown_s = -inf
        self._unknown: Any = None

    def step(self, t_s: float, now: Any) -> None:
        times = self._times
        if now is True:
            times.append(t_s)
        elif now is not False:
            self._unknown_s, self._unknown = t_s, now
        while times and t_s - times[0] > self._span_s:
            times.popleft()
        unsure = t_s - self._unknown_s <= self._span_s
        self.value, self.busy = self._unknown if unsure else len(times), unsure or bool(times)


class Highest:
    """Over a span of time."""

    def __init__(self, span_s: float) -> None:
        self.value: Any = None
        self.busy, self._span_s = True, span_s + HAIR_S
        self._peaks: deque[tuple[float, Any]] = deque()
        """Falling values, each with its last time. An unknown is above all that came before it."""

    def step(self, t_s: float, now: Any) -> None:
        peaks = self._peaks
        if type(now) is Unknown:
            peaks.clear()
        while peaks and (peaks[-1][1] <= now) is True:
            peaks.pop()
        peaks.append((t_s, now))
        while t_s - peaks[0][0] > self._span_s:
            peaks.popleft()
        self.value = peaks[0][1]


class Fold:
    """Over the present stretch of a condition. Outside one it is blank."""

    def __init__(self, combine: Any) -> None:
        self.value: Any = None
        self.busy, self._combine = False, combine

    def step(self, t_s: float, state: Any, now: Any) -> None:
        kept, self.busy = self.value, state is not False
        if state is not True:
            self.value = state or None
        elif kept is None or type(now) is Unknown:
            self.value = now
        elif type(kept) is not Unknown:
            self.value = self._combine(kept, now)


class States:
    def __init__(self, detail: tuple[Any, ...]) -> None:
        self.value: Any = detail[0]
        self.since_s = inf

    def step(self, t_s: float, state: Any) -> None:
        self.value, self.since_s = state, t_s


MEMORIES: Final = {
    "at": Latch,
    "count": Count,
    "highest": Highest,
    "fold": Fold,
    "states": States,
    "before": Before,
    "age_s": Age,
    "within": Within,
    "held_for": HeldFor,
    "since": Since,
}
