"""What the signals that look back in time keep.

A memory is stepped in each cycle in which its first operand is not its `rest`: the value with
which a step would change nothing.
"""

from collections import deque
from math import inf
from typing import Any, Final

from orchestrator.rules.unknowns import Unknown

HAIR_S: Final = 1e-6
BUSY: Final = object()
"""As `rest`: every cycle counts."""


class Memory:
    def __init__(self, detail: Any) -> None:
        self.value: Any = False
        self.rest: Any = False
        self.detail = detail


class Before(Memory):
    def __init__(self, detail: None) -> None:
        super().__init__(detail)
        self.rest = BUSY
        self._now: Any = BUSY

    def step(self, t_s: float, now: Any) -> None:
        self.value, self._now = now if self._now is BUSY else self._now, now
        self.rest = now if self.value is now else BUSY


class Count(Memory):
    def __init__(self, span_s: float) -> None:
        super().__init__(span_s + HAIR_S)
        self.value = 0
        self._times: deque[float] = deque()
        self._unknown_s = -inf
        self._unknown: Any = None

    def step(self, t_s: float, now: Any) -> None:
        times = self._times
        if now is True:
            times.append(t_s)
        elif now is not False:
            self._unknown_s, self._unknown = t_s, now
        while times and t_s - times[0] > self.detail:
            times.popleft()
        unsure = t_s - self._unknown_s <= self.detail
        self.value = self._unknown if unsure else len(times)
        self.rest = BUSY if unsure or times else False


class Within(Memory):
    def __init__(self, span_s: float) -> None:
        super().__init__(None)
        self._span_s = span_s + HAIR_S
        self._true_s = self._unknown_s = -inf
        self._unknown: Any = None

    def step(self, t_s: float, now: Any) -> None:
        if now is True:
            self._true_s, self.value, self.rest = t_s, True, BUSY
            return
        if now is not False:
            self._unknown_s, self._unknown = t_s, now
        if t_s - self._true_s > self._span_s:
            self.value = self._unknown if t_s - self._unknown_s <= self._span_s else False
        self.rest = False if self.value is False else BUSY


class HeldFor(Memory):
    def __init__(self, span_s: float) -> None:
        super().__init__(None)
        self._span_s = span_s - HAIR_S
        self._surely_s = self._perhaps_s = inf
        """Since when it has been true; and not false."""
        self._unknown: Any = None

    def step(self, t_s: float, now: Any) -> None:
        if now is False:
            self.value, self.rest, self._surely_s, self._perhaps_s = False, False, inf, inf
            return
        if now is not True:
            self._surely_s, self._unknown = inf, now
        elif self._surely_s == inf:
            self._surely_s = t_s
        if self._perhaps_s == inf:
            self._perhaps_s = t_s
        if t_s - self._surely_s >= self._span_s:
            self.value = self.rest = True
        else:
            self.value = self._unknown if t_s - self._perhaps_s >= self._span_s else False
            self.rest = BUSY


class Since(Memory):
    def step(self, t_s: float, now: Any, reset: Any) -> None:
        kept = self.value
        if reset is not False and kept is not False:
            kept = False if reset is True else reset
        self.value = kept if now is False or kept is True else now
        self.rest = False if self.value is False else BUSY


class Age(Memory):
    """Its value changes in each cycle, so it is worked out only when it is `read`."""

    def __init__(self, detail: None) -> None:
        super().__init__(detail)
        self._stepped_s = -inf
        self._last: Any = -inf
        self._earlier: Any = -inf
        """When it was true, or the unknown that it was: at its last step, and the one before."""

    def step(self, t_s: float, now: Any) -> None:
        self._stepped_s, self._earlier, self._last = t_s, self._last, t_s if now is True else now

    def read(self, t_s: float) -> Any:
        last = self._earlier if t_s == self._stepped_s else self._last
        return last if type(last) is Unknown else round(t_s - last, 6)


class Latch(Memory):
    def __init__(self, detail: Any) -> None:
        super().__init__(detail)
        self.value = None

    def step(self, t_s: float, trigger: Any, now: Any) -> None:
        self.value = now if trigger is True else trigger


class Extreme(Memory):
    """Over a span of time: the highest with a sign of 1, and the lowest with -1."""

    def __init__(self, detail: tuple[float, int]) -> None:
        super().__init__(detail)
        self.rest, self._span_s, self._sign = BUSY, detail[0] - HAIR_S, detail[1]
        self._peaks: deque[tuple[float, Any]] = deque()
        """Ever lesser values, each with the time at which it ended. An unknown outranks all."""

    def step(self, t_s: float, now: Any) -> None:
        peaks = self._peaks
        if type(now) is Unknown:
            peaks.clear()
        elif peaks:
            peaks[-1] = t_s, peaks[-1][1]
        while peaks and ((now - peaks[-1][1]) * self._sign >= 0) is True:
            peaks.pop()
        peaks.append((inf, now))
        while t_s - peaks[0][0] >= self._span_s:
            peaks.popleft()
        self.value, self.rest = peaks[0][1], now if len(peaks) == 1 else BUSY


class Fold(Latch):
    """Over the present stretch of a condition. Outside one it is blank."""

    def step(self, t_s: float, trigger: Any, now: Any) -> None:
        kept, self.rest = self.value, False if trigger is False else BUSY
        if trigger is not True:
            self.value = trigger or None
        elif kept is None or type(now) is Unknown:
            self.value = now
        elif type(kept) is not Unknown:
            self.value = self.detail(kept, now)


class States(Memory):
    def __init__(self, detail: tuple[Any, ...]) -> None:
        super().__init__(detail)
        self.value, self.since_s = detail[0], inf

    def step(self, t_s: float, state: Any) -> None:
        self.value, self.since_s = state, t_s


MEMORIES: Final[dict[str, Any]] = {
    "before": Before,
    "count": Count,
    "within": Within,
    "held_for": HeldFor,
    "since": Since,
    "age_s": Age,
    "at": Latch,
    "extreme": Extreme,
    "fold": Fold,
    "states": States,
}
