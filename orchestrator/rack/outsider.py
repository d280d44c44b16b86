"""Equipment on the buses that is not one of the rig's blocks: TSKBM, or a user's bench."""

from typing import Final

from bus.can.frame import Frame
from bus.can.line import Node
from bus.rs485.characters import register
from bus.rs485.line import Station
from orchestrator.rack.rack import Rack

QUEUED_FRAMES: Final = 256
"""It speaks for a whole bench, so it holds more frames than the bus carries in a cycle."""


class Outsider:
    """It joins each bus when it first uses it. What it would receive is in the record."""

    def __init__(self, rack: Rack, name: str) -> None:
        self._rack, self._name = rack, name
        self._node: Node | None = None
        self._stations: dict[int, Station] = {}

    def send(self, frame: Frame) -> None:
        now_ns = self._rack.clock.now_ns
        if self._node is None:
            self._node = self._rack.can.plug(self._name, now_ns)
            self._node.capacity = QUEUED_FRAMES
        self._rack.can.send(now_ns, self._node, frame)

    def offer(self, address: int, selector: int, word: int | None, odometer: int | None) -> None:
        if address not in self._stations:
            self._stations[address] = self._rack.line.attach([address])
            self._stations[address].powered = True
            self._rack.line.rewire()
        station = self._stations[address]
        if word is None:
            station.registers.pop(register(address, selector), None)
        else:
            station.registers[register(address, selector)] = word
        if odometer is not None:
            station.odometer = odometer

    def discard_received(self) -> None:
        for connector in (self._node, *self._stations.values()):
            if connector:
                connector.received.clear()
