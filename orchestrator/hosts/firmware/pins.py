"""A board's wiring: the block's wires as levels on pins, and pins as levels on its wires."""

from collections.abc import Iterator
from typing import Any

from bus.block import Inbox
from bus.timebase import CYCLE_NS
from bus.wiring.wires import WIRES
from orchestrator.hosts.firmware.board import Board, Pin
from orchestrator.hosts.firmware.fitting import LAMPS, PULSES
from orchestrator.hosts.firmware.machine import ALL, FLOATING

Change = tuple[int, int, int, bool]
"""Its time, a bit for each processor that it reaches, the pin's number, and whether it is high."""


def is_on(pin: Pin, state: int) -> bool:
    """A pin that the program leaves floating is pulled to "off"."""
    return state != FLOATING and bool(state) != pin.low


class Inputs:
    """Edges arrive when their cycle is over, so the pins replay them that much later."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._pins: dict[str, list[tuple[int, Pin]]] = {}
        for whom, part in ((ALL, board), *((1 << n, p) for n, p in enumerate(board.processors))):
            for wire, pin in part.inputs.items():
                self._pins.setdefault(wire, []).append((whom, pin))
        self._delay_ns = CYCLE_NS

    def at_power_on(self, now_ns: int) -> Iterator[Change]:
        for number, processor in enumerate(self._board.processors):
            for pins, high in ((processor.high, True), (processor.low, False)):
                yield from ((now_ns, 1 << number, pin.number, high) for pin in pins)
        for wire in self._pins:
            if WIRES[wire].times:
                yield from self._changes(now_ns, wire, False)

    def changes(self, inbox: Inbox) -> list[Change]:
        """In order of time. Those of levels are for now."""
        edges = [
            (time_ns, wire, level)
            for wire, batch in inbox.edges.items()
            if wire in self._pins
            for time_ns, level in _edges(wire, batch)
        ]
        edges.sort(key=lambda edge: edge[0])
        # A block whose clock is off its rate wakes out of step with the cycles.
        if edges and inbox.now_ns - edges[0][0] < 2 * CYCLE_NS:
            self._delay_ns = max(self._delay_ns, inbox.now_ns - edges[0][0])
        timed = [(inbox.now_ns, wire, bool(on)) for wire, on in inbox.levels.items()]
        timed += [(time_ns + self._delay_ns, wire, level) for time_ns, wire, level in edges]
        return [change for each in timed for change in self._changes(*each)]

    def _changes(self, time_ns: int, wire: str, on: bool) -> list[Change]:
        return [
            (time_ns, whom, pin.number, on != pin.low) for whom, pin in self._pins.get(wire, ())
        ]


def _edges(wire: str, batch: list[Any]) -> Iterator[tuple[int, bool]]:
    if wire not in PULSES:
        yield from ((item[0], bool(item[1])) for item in batch)
        return
    for first_ns, last_ns, count, after in batch:
        for number in range(count):
            time_ns = first_ns + (last_ns - first_ns) * number // max(count - 1, 1)
            yield time_ns, bool(after) != bool((count - 1 - number) & 1)


class Outputs:
    def __init__(self, board: Board) -> None:
        self.pins: dict[tuple[int, int], tuple[str, Pin]] = {}
        """By processor and pin number."""
        for number, part in ((0, board), *enumerate(board.processors)):
            self.pins |= {(number, pin.number): (wire, pin) for wire, pin in part.outputs.items()}
        self._lamps = [False] * len(LAMPS)
        self._levels: dict[str, Any] = {}

    def change(self, processor: int, number: int, state: int) -> None:
        name, pin = self.pins[processor, number]
        if name in LAMPS:
            wire, place = LAMPS[name]
            self._lamps[place] = is_on(pin, state)
            self._levels[wire] = tuple(self._lamps)
        else:
            self._levels[name] = is_on(pin, state)

    def take(self) -> dict[str, Any]:
        levels, self._levels = self._levels, {}
        return levels
