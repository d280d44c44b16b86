"""The virtual clock: one heap, ordered by time, phase and sequence."""

from collections.abc import Callable
from enum import IntEnum
from heapq import heappop, heappush
from itertools import count


class Phase(IntEnum):
    """The order of things that happen at one instant."""

    MOVE = 0
    ACT = 1
    BLOCKS = 2
    SAMPLE = 3


class Clock:
    def __init__(self, catch_up: Callable[[int], None]) -> None:
        """`catch_up` is called with each new time, before anything that happens at it."""
        self.now_ns = 0
        self._catch_up = catch_up
        self._heap: list[tuple[int, int, int, Callable[[], None]]] = []
        self._sequence = count()

    def at(self, time_ns: int, phase: Phase, action: Callable[[], None]) -> None:
        heappush(self._heap, (max(time_ns, self.now_ns), phase, next(self._sequence), action))

    def run(self, until_ns: int) -> None:
        """Do all that is due up to and including `until_ns`."""
        heap = self._heap
        while heap and heap[0][0] <= until_ns:
            time_ns, _, _, action = heappop(heap)
            if time_ns > self.now_ns:
                self._catch_up(time_ns)
                self.now_ns = time_ns
            action()
