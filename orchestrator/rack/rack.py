"""The fitted blocks, joined by the line, the CAN bus and the harness.

The rack powers blocks, wakes those that are due together in one round, and routes what they put
out. Their order in a round is fixed, so the order in which replies arrive never matters.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Final

from bus.block import CAN, CHARACTERS, Outbox, Setup
from bus.can.line import CanBus
from bus.rs485.line import Line
from bus.rs485.line_wire import Talker
from bus.text import tr
from bus.timebase import CYCLE_NS, MS, SECOND
from bus.wiring.harness import Harness
from bus.wiring.units import Fitting
from bus.wiring.wires import WIRES
from orchestrator.errors import RigError
from orchestrator.rack.chips import Chips
from orchestrator.rack.clock import Clock, Phase
from orchestrator.rack.host import Host
from orchestrator.rack.skew import run_on, wait_for_pulses
from orchestrator.rack.slot import Slot
from orchestrator.randomness import derive
from orchestrator.recording.batch import Turn

SHORTEST_SLEEP_NS: Final = MS // 10
LONGEST_SLEEP_NS: Final = 10 * SECOND
"""The bounds of a block's next wake-up, which in turn bound its inbox."""


class Rack:
    def __init__(
        self,
        fittings: list[Fitting],
        memories: dict[str, dict[str, bytes]],
        host: Host,
        seed: int,
        on_event: Callable[[str, dict[str, Any]], None],
        on_stop: Callable[[str], None],
    ) -> None:
        self.harness, self.line, self.can = Harness(), Line(), CanBus()
        self.clock = Clock(self.play_buses)
        self.cassette: list[bytes] = []
        self.turns: list[Turn] = []
        self.mains_on = False
        """Off until the steps at time 0 have been taken."""
        self.slots = {f.name: self._fit(f, memories[f.name]) for f in fittings}
        self._host, self._seed, self._on_event, self._on_stop = host, seed, on_event, on_stop
        self._rounds: set[int] = set()
        self._killed: set[str] = set()
        self._run_on = partial(run_on, self.slots)

    def _fit(self, fitting: Fitting, memory: dict[str, bytes]) -> Slot:
        unit = fitting.unit
        pins = self.harness.connect(unit.inputs, fitting.cab)
        station = self.line.attach(fitting.addresses, unit.master) if unit.addresses else None
        node = self.can.attach(fitting.name) if unit.on_can else None
        return Slot(fitting, pins, station, node, Chips(memory), self.clock)

    def play_buses(self, until_ns: int) -> None:
        self.line.play(until_ns)
        self.can.play(until_ns)

    def drain_buses(self) -> None:
        """At the end of a run: a frame that has begun is carried whole, and no other begins."""
        now_ns = self.clock.now_ns
        self.play_buses(now_ns + CYCLE_NS)
        logs: tuple[list[Any], ...] = self.line.log, self.can.log, self.can.errors
        for log in logs:
            log[:] = [record for record in log if record[0] <= now_ns]

    def rewire(self) -> None:
        self.line.rewire()
        self.can.rewire(self.clock.now_ns)

    def settle_power(self) -> None:
        """Start and stop blocks to match their causes of outage."""
        if not self.mains_on:
            return
        for slot in self.slots.values():
            if slot.kills and slot.name not in self._killed:
                self._killed.add(slot.name)
                self._host.kill(slot.name)
            elif not slot.kills and slot.name in self._killed:
                self._killed.remove(slot.name)
                self._host.respawn(slot.name)
            if slot.powered != (not (slot.outages or slot.kills)):
                self._switch(slot, not slot.powered)
        self.rewire()

    def allow_for_skew(self) -> None:
        """From now on: a block whose clock is fixed stays out of step with the others."""
        if self._run_on not in self.line.disturbances:
            self.line.disturbances.insert(0, self._run_on)

    def restart(self, slot: Slot) -> None:
        if slot.powered:
            self._switch(slot, False)
            self.rewire()
            self.settle_power()

    def _switch(self, slot: Slot, on: bool) -> None:
        now_ns = self.clock.now_ns
        slot.powered = slot.pins.listening = on
        for connector in (slot.station, slot.node):
            if connector:
                connector.powered, connector.received = on, []
        if slot.station:
            slot.station.registers, slot.station.odometer, slot.station.answered = {}, 0, {}
        if not on:
            slot.wake_ns = -1
            for pin, wire in slot.outputs.items():
                self.harness.drive(wire, WIRES[pin].rest)
            self.turns.append(Turn(now_ns, slot.name))
            self._on_stop(slot.name)
            return
        fitting, seed = slot.fitting, derive(self._seed, f"{slot.name}/{slot.starts}")
        slot.start(now_ns)
        self.harness.refresh(slot.pins)
        memory = slot.chips.power_on()
        setup = Setup(slot.name, fitting.cab, fitting.addresses, now_ns, seed, memory)
        self.turns.append(Turn(now_ns, slot.name, setup=replace(setup, memory=dict(memory))))
        self._host.power_on(setup)
        self._schedule(slot, now_ns)

    def _schedule(self, slot: Slot, wake_ns: int) -> None:
        slot.wake_ns = wake_ns
        if wake_ns not in self._rounds:
            self._rounds.add(wake_ns)
            self.clock.at(wake_ns, Phase.BLOCKS, self._wake)

    def _wake(self) -> None:
        now_ns = self.clock.now_ns
        self._rounds.remove(now_ns)
        slots, inboxes = [], []
        for slot in self.slots.values():
            if slot.wake_ns != now_ns:
                continue
            if slot.skewed and slot.own_time(now_ns) < slot.asked_ns:
                # Its timer runs on its own clock, which has slowed since the timer was set.
                self._schedule(slot, max(slot.virtual_time(slot.asked_ns), now_ns + 1))
                continue
            inbox = slot.collect(now_ns)
            if slot.hangs:
                slot.lose(inbox)
                self.turns.append(Turn(now_ns, slot.name, inbox))
                self._schedule(slot, now_ns + CYCLE_NS)
            else:
                slots.append(slot)
                inboxes.append((slot.name, inbox))
        for slot, (name, inbox), out in zip(slots, inboxes, self._host.wake(inboxes), strict=True):
            if out.joins:
                self._join(slot, out.joins, now_ns)
            if slot.station and slot.station.talker:
                # The rules then find its replies where they find any other slave's.
                answered, slot.station.answered = slot.station.answered, {}
                out = replace(out, registers=answered, odometer=slot.station.odometer)
            self.turns.append(Turn(now_ns, name, inbox, out))
            self._route(slot, out, now_ns)

    def _join(self, slot: Slot, joins: tuple[str, ...], now_ns: int) -> None:
        station = slot.station
        if CHARACTERS in joins and not (station and station.talker):
            if station is None or slot.fitting.unit.master:
                raise RigError(
                    tr("block {name} asked for characters, but is no RS-485 slave", name=slot.name)
                )
            self.line.admit(station, Talker(slot.name, partial(slot.hear, self._host.hear)), now_ns)
        if CAN in joins and slot.node is None:
            slot.node = self.can.plug(slot.name, now_ns)

    def _route(self, slot: Slot, out: Outbox, now_ns: int) -> None:
        station, node = slot.station, slot.node
        for pin, level in out.levels.items():
            if pin not in slot.outputs:
                message = tr("block {name} drove '{pin}', which is not one of its outputs")
                raise RigError(message.format(name=slot.name, pin=pin))
            self.harness.drive(slot.outputs[pin], level)
        if station:
            if out.registers:
                station.registers.update(out.registers)
            if out.odometer is not None:
                station.odometer = out.odometer
        if out.can:
            if node is None:
                raise RigError(
                    tr("block {name} sent a CAN frame, but is not on that bus", name=slot.name)
                )
            for frame in out.can:
                self.can.send(now_ns, node, frame)
        if out.polls:
            if not slot.fitting.unit.master:
                raise RigError(
                    tr("block {name} polled the line, but is not its master", name=slot.name)
                )
            self.line.poll(now_ns, out.polls)
        if out.memory:
            slot.chips.write(out.memory)
        if out.cassette:
            self.cassette.append(out.cassette)
        for event in out.events:
            self._on_event(slot.name, event)
        slot.woke_ns, slot.asked_ns = now_ns, out.wake_ns
        sleep_ns = slot.virtual_time(out.wake_ns) - now_ns
        if not SHORTEST_SLEEP_NS <= sleep_ns <= LONGEST_SLEEP_NS:
            message = tr("block {name} asked to sleep {sleep_ns} ns, not 0.1 ms to 10 s")
            raise RigError(message.format(name=slot.name, sleep_ns=sleep_ns))
        wake_ns = now_ns + sleep_ns
        if slot.skewed and slot.name == "bs_dps":
            wake_ns = wait_for_pulses(slot, wake_ns)
        self._schedule(slot, wake_ns)
