"""The cycle of one block: its wires are set, it wakes, and the buses carry a tenth of a second."""

from collections.abc import Callable, Hashable, Sequence
from typing import Final

from bus.can.frame import Frame
from bus.text import tr
from bus.timebase import CYCLE_NS
from bus.wiring.units import Fitting
from orchestrator.engine.alone.line import PlayedMaster, PlayedSlaves
from orchestrator.engine.alone.wires import Wires
from orchestrator.errors import InputError
from orchestrator.rack import depot
from orchestrator.rack.clock import Phase
from orchestrator.rack.host import Host
from orchestrator.rack.outsider import QUEUED_FRAMES
from orchestrator.rack.rack import Rack
from orchestrator.recording.batch import Batch, Observer
from orchestrator.recording.timeline import Timeline
from orchestrator.scenario.model import Scenario
from railway.track import Track

MAX_PLANNED: Final = 100_000


class Alone:
    def __init__(
        self, fitting: Fitting, scenario: Scenario, host: Host, observers: Sequence[Observer]
    ) -> None:
        self.fitting, self._observers = fitting, observers
        self.now_ns = 0
        """The start of the next cycle. All that lies before it has happened."""
        self.timeline = timeline = Timeline()
        memories = depot.program(scenario.locomotive, Track(scenario.route))
        self.rack = rack = Rack(
            [fitting],
            memories,
            host,
            scenario.seed,
            lambda block, event: timeline.add(rack.clock.now_ns, event, block),
            lambda block: timeline.block_stopped(rack.clock.now_ns, block),
        )
        self.slot = rack.slots[fitting.name]
        self.wires = Wires(rack, fitting, scenario)
        self.line = (
            PlayedSlaves(rack, memories) if fitting.unit.master else PlayedMaster(rack, fitting)
        )
        self._node = rack.can.plug("test", 0)
        self._node.capacity = QUEUED_FRAMES
        self._repeating: dict[Hashable, object] = {}
        self._planned = 0
        self._plan_cycle()

    def plan(
        self,
        action: Callable[[], None],
        at_ns: int,
        phase: Phase,
        key: Hashable = None,
        every_ns: int = 0,
    ) -> None:
        """Act at that time, and then `every_ns` until it is stopped or another repeats as `key`."""
        clock = self.rack.clock
        if self._planned >= MAX_PLANNED:
            raise InputError(tr("over {limit} actions are waiting", limit=MAX_PLANNED))

        def begin() -> None:
            self._planned -= 1
            if every_ns:
                self._repeating[key] = action
                clock.at(at_ns + every_ns, phase, repeat)
            if phase is Phase.ACT:
                action()
            else:
                clock.at(at_ns, phase, action)

        def repeat() -> None:
            if self._repeating.get(key) is action:
                action()
                clock.at(clock.now_ns + every_ns, phase, repeat)

        self._planned += 1
        clock.at(at_ns, Phase.ACT, begin)

    def stop(self, key: Hashable) -> None:
        self._repeating.pop(key, None)

    def stop_all(self) -> None:
        self._repeating.clear()

    def send(self, frame: Frame) -> None:
        self.rack.can.send(self.rack.clock.now_ns, self._node, frame)
        if self._node.overflows:
            raise InputError(tr("more frames were sent than the CAN bus can carry"))

    def cycle(self) -> None:
        rack, until_ns = self.rack, self.now_ns + CYCLE_NS
        rack.clock.at(self.now_ns, Phase.ACT, self._begin_cycle)
        rack.clock.run(until_ns - 1)
        rack.play_buses(until_ns)
        self.now_ns = until_ns
        self._plan_cycle()

    def flush(self) -> None:
        """Hand the observers what has been recorded since the last time."""
        rack, line, can, timeline = self.rack, self.rack.line, self.rack.can, self.timeline
        batch = Batch(self.now_ns, [], timeline.events, line.log, can.log, can.errors)
        timeline.events, line.log, can.log, can.errors = [], [], [], []
        batch.turns, rack.turns, batch.signals = rack.turns, [], line.take_signals()
        batch.cassette = b"".join(rack.cassette)
        rack.cassette.clear()
        self._node.received.clear()
        for observer in self._observers:
            observer.observe(batch)

    def _plan_cycle(self) -> None:
        """The line is polled before the test's own words go out, as BS-SN reads and then writes."""
        self.rack.clock.at(self.now_ns, Phase.SAMPLE, self.line.work)

    def _begin_cycle(self) -> None:
        rack = self.rack
        self.wires.work(self.now_ns)
        if not rack.mains_on:
            rack.mains_on = True
            rack.settle_power()
        self.wires.send_edges()
