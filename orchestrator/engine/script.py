"""Takes a scenario's steps when their triggers come."""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count

from bus.timebase import next_cycle_ns, to_ns
from orchestrator.scenario.steps import Step


class Script:
    """Within one cycle, timed steps go first, in the file's order; then those reached by place."""

    def __init__(self, steps: tuple[Step, ...], take: Callable[[Step], None]) -> None:
        self._take = take
        self._order = count()
        self._timed: list[tuple[int, int, Step]] = []
        self._ahead: list[tuple[float, int, Step]] = []
        self._behind: list[tuple[float, int, Step]] = []
        self._numbers: list[int] = []
        """The order of each of the scenario's own steps."""
        self.extend(steps)

    def extend(self, steps: Iterable[Step]) -> None:
        """As if the scenario ended with these."""
        self._numbers += map(self.add, steps)

    def add(self, step: Step) -> int:
        order = next(self._order)
        if not step.at_m:
            heappush(self._timed, (next_cycle_ns(to_ns(step.at_s or 0)), order, step))
        else:
            heappush(self._ahead if step.at_m > 0 else self._behind, (abs(step.at_m), order, step))
        return order

    def not_reached(self) -> list[int]:
        """The numbers, from 1, of the scenario's steps that are still waiting."""
        waiting = {order for _, order, _ in (*self._timed, *self._ahead, *self._behind)}
        return [number for number, order in enumerate(self._numbers, 1) if order in waiting]

    def take_due(self, now_ns: int, position_m: float) -> None:
        while self._timed and self._timed[0][0] <= now_ns:
            self._take(heappop(self._timed)[2])
        while self._ahead and self._ahead[0][0] <= position_m:
            self._take(heappop(self._ahead)[2])
        while self._behind and self._behind[0][0] <= -position_m:
            self._take(heappop(self._behind)[2])
