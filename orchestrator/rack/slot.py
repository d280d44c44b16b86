"""A block's place in the rack: its connectors, its memory chips and its supply."""

from collections.abc import Callable

from bus.block import Heard, Inbox, Said
from bus.can.line import Node
from bus.rs485.line import Station
from bus.wiring.harness import Pins
from bus.wiring.units import Fitting
from bus.wiring.wires import WIRES, in_cab
from orchestrator.rack.chips import Chips
from orchestrator.rack.clock import Clock


class Slot:
    def __init__(
        self,
        fitting: Fitting,
        pins: Pins,
        station: Station | None,
        node: Node | None,
        chips: Chips,
        clock: Clock,
    ) -> None:
        self.fitting, self.name = fitting, fitting.name
        self.pins, self.station, self.node, self.chips = pins, station, node, chips
        self.outputs = {pin: in_cab(pin, fitting.cab) for pin in fitting.unit.outputs}
        self.powered = False
        self.starts = 0
        self.started_ns = self.woke_ns = 0
        self.wake_ns = -1
        self.outages = self.kills = self.hangs = 0
        """How many causes keep it unpowered, killed or hung."""
        self._clock = clock
        self._rate = 1.0
        self._anchor = 0, 0
        """A virtual time and the block's own time at that moment."""
        self.skewed = False
        self.asked_ns = 0
        """The next wake-up, by the block's own clock."""

    @property
    def clock_rate(self) -> float:
        return self._rate

    @clock_rate.setter
    def clock_rate(self, rate: float) -> None:
        now_ns = self._clock.now_ns
        self._anchor, self._rate = (now_ns, self.own_time(now_ns)), rate
        self.skewed = True

    def start(self, now_ns: int) -> None:
        self.starts += 1
        self.started_ns = self.asked_ns = now_ns
        self._anchor, self.skewed = (now_ns, now_ns), self._rate != 1

    def own_time(self, time_ns: int) -> int:
        if not self.skewed:
            return time_ns
        return self._anchor[1] + round((time_ns - self._anchor[0]) * self._rate)

    def virtual_time(self, own_ns: int) -> int:
        if not self.skewed:
            return own_ns
        return self._anchor[0] + round((own_ns - self._anchor[1]) / self._rate)

    def collect(self, now_ns: int) -> Inbox:
        """Empty the connectors into an inbox."""
        pins, station, node, chips = self.pins, self.station, self.node, self.chips
        inbox = Inbox(
            now_ns,
            pins.levels,
            pins.edges,
            node.received if node else [],
            station.received if station else [],
            chips.changed,
        )
        pins.levels, pins.edges, chips.changed = {}, {}, {}
        if station:
            station.received = []
        if node:
            node.received = []
        if self.skewed:
            self._retime(inbox)
        return inbox

    def lose(self, inbox: Inbox) -> None:
        """A hung block misses frames and edges, but finds levels and memory as they then are."""
        self.pins.levels, self.chips.changed = inbox.levels, inbox.memory

    def hear(self, ask: Callable[[str, Heard], Said], heard: Heard) -> Said | None:
        """A stretch of the line, by the block's own clock. A hung block misses it."""
        if self.hangs:
            return None
        if not self.skewed:
            return ask(self.name, heard)
        own, virtual = self.own_time, self.virtual_time
        characters = [(own(time_ns), char, sent) for time_ns, char, sent in heard.characters]
        said = ask(self.name, Heard(own(heard.from_ns), own(heard.until_ns), characters))
        return Said(
            [(virtual(time_ns), char) for time_ns, char in said.characters],
            [(virtual(time_ns), on) for time_ns, on in said.driver],
        )

    def _retime(self, inbox: Inbox) -> None:
        inbox.now_ns = self.own_time(inbox.now_ns)
        for pin, batch in inbox.edges.items():
            times = WIRES[pin].times
            inbox.edges[pin] = [(*map(self.own_time, x[:times]), *x[times:]) for x in batch]
