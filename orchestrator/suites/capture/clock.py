"""A logger's times, which can be a little out of order or step back, as a time that only rises."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import groupby
from operator import itemgetter
from typing import Final

from bus.text import tr
from bus.timebase import CYCLE_NS, SECOND
from orchestrator.errors import InputError
from orchestrator.recording.trace import CanFrame, LineFrame

DISORDER_NS: Final = SECOND
"""A frame that is up to this late is put in its place. One that is later shows a step back."""
MAX_WAITING: Final = 5000
MAX_STRETCHES: Final = 100_000
_BETWEEN_CYCLES: Final = 3

Captured = LineFrame | CanFrame


class Clock:
    def __init__(self) -> None:
        self.out_of_order = 0
        self._now_ns = -_BETWEEN_CYCLES * CYCLE_NS
        self._stretches: list[tuple[int, int]] = []
        """Where each begins in our time, and how far the logger's is ahead in it."""

    def stretches(self, frames: Iterable[Captured]) -> Iterator[Iterator[Captured]]:
        """From one step back to the next, each laid a few cycles after the last."""
        for _, numbered in groupby(self._in_order(frames), itemgetter(0)):
            yield self._shifted(frame for _, frame in numbered)

    def logged_s(self, t_s: float) -> float:
        """What the logger's clock read at this time of ours."""
        after = bisect_right(self._stretches, round(t_s * SECOND), key=itemgetter(0))
        return round(t_s + self._stretches[max(after - 1, 0)][1] / SECOND, 3)

    def _in_order(self, frames: Iterable[Captured]) -> Iterator[tuple[int, Captured]]:
        """Each with the number of its stretch."""
        waiting: list[tuple[int, int, int, Captured]] = []
        stretch = latest_ns = 0
        for number, frame in enumerate(frames):
            if number and frame.time_ns < latest_ns - DISORDER_NS:
                stretch, latest_ns = stretch + 1, frame.time_ns
            elif number and frame.time_ns < latest_ns:
                self.out_of_order += 1
            else:
                latest_ns = frame.time_ns
            heappush(waiting, (stretch, frame.time_ns, number, frame))
            while waiting[0] < (stretch, latest_ns - DISORDER_NS) or len(waiting) > MAX_WAITING:
                yield heappop(waiting)[::3]
        yield from (each[::3] for each in sorted(waiting))

    def _shifted(self, frames: Iterable[Captured]) -> Iterator[Captured]:
        start_ns, ahead_ns = (self._now_ns // CYCLE_NS + _BETWEEN_CYCLES) * CYCLE_NS, None
        for frame in frames:
            if ahead_ns is None:
                if len(self._stretches) >= MAX_STRETCHES:
                    message = tr("the capture's clock steps back over {max_stretches} times")
                    raise InputError(message.format(max_stretches=MAX_STRETCHES))
                ahead_ns = frame.time_ns - start_ns
                self._stretches.append((start_ns, ahead_ns))
            self._now_ns = max(self._now_ns, frame.time_ns - ahead_ns)
            yield frame._replace(time_ns=self._now_ns)
