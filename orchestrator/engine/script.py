"""Takes a scenario's steps when their triggers come."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import count

from bus.timebase import next_cycle_ns, to_ns
from orchestrator.scenario.steps import Step


class Script:
    """Within one cycle, timed steps go first, in the file's order; then those reached by place."""

    def __init__(self, steps: tuple[Step, ...], take: Callable[[Step], None]) -> None:
        self._take = take
        self._order = count()
        self._timed: list[tuple[int, int, Step]] = []
        self._ahead = [(s.at_m, n, s) for n, s in enumerate(steps) if s.at_m and s.at_m > 0]
        self._behind = [(-s.at_m, n, s) for n, s in enumerate(steps) if s.at_m and s.at_m < 0]
        heapify(self._ahead)
        heapify(self._behind)
        for step in steps:
            if not step.at_m:
                self.add(step)

    def add(self, step: Step) -> None:
        heappush(self._timed, (next_cycle_ns(to_ns(step.at_s or 0)), next(self._order), step))

    def take_due(self, now_ns: int, position_m: float) -> None:
        while self._timed and self._timed[0][0] <= now_ns:
            self._take(heappop(self._timed)[2])
        while self._ahead and self._ahead[0][0] <= position_m:
            self._take(heappop(self._ahead)[2])
        while self._behind and self._behind[0][0] <= -position_m:
            self._take(heappop(self._behind)[2])
