"""The rack of blocks and the railway on one clock, with the scenario's steps and faults.

Each 100 ms cycle runs in this order: the train moves, steps and faults act, the level wires are
set, the blocks wake, and the locomotive obeys their outputs and is sampled.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, Final

from bus.text import tr
from bus.timebase import CYCLE_NS, SECOND, next_cycle_ns, to_ns
from orchestrator.engine.actions import ACTIONS, Parts
from orchestrator.engine.script import Script
from orchestrator.faults.injector import Injector
from orchestrator.rack import depot
from orchestrator.rack.clock import Phase
from orchestrator.rack.host import Host
from orchestrator.rack.outsider import Outsider
from orchestrator.rack.rack import Rack
from orchestrator.randomness import stream
from orchestrator.recording.batch import Batch, Event, Observer, Press, Sample, csv_rows
from orchestrator.recording.timeline import Timeline
from orchestrator.scenario.model import MAX_STEPS, Scenario
from orchestrator.scenario.steps import Step
from railway.drivers import DRIVERS
from railway.equipment import Equipment
from railway.track import Track
from railway.user_input.schema import Misplaced, build
from railway.world import World

BATCH_NS: Final = 2 * SECOND
"""Observers get the record at least this often."""
_CODE_NAMES: Final = ("none", "red_yellow", "yellow", "green")
_CHANNELS: Final = ("1.1", "1.2", "2.1", "2.2")


class Emulator:
    def __init__(self, scenario: Scenario, host: Host, observers: Sequence[Observer]) -> None:
        locomotive, seed = scenario.locomotive, scenario.seed
        self.scenario, self.observers = scenario, list(observers)
        self.timeline = Timeline()
        memories = depot.program(locomotive, Track(scenario.route))
        self.rack = Rack(depot.fitted(locomotive), memories, host, seed, self._hear, self._stopped)
        harness, streams = self.rack.harness, partial(stream, seed)
        self.world = World(harness, locomotive, scenario.train, scenario.route, streams)
        self.equipment = Equipment(harness, locomotive, scenario.unix_s, streams("satellites"))
        self.injector = Injector(self.rack, self.world, seed, self.note)
        self.live_steps: list[Step] = []
        """Those given through `act`."""
        self.sample: Sample | None = None
        """The latest."""
        self.end_ns = next_cycle_ns(to_ns(scenario.duration_s))
        self._driver = DRIVERS[scenario.driver](self.world, streams("driver"))
        self.script = Script(scenario.steps, self._take)
        self.outside = Outsider(self.rack, "outside")
        self._parts = Parts(self.rack, self.world, self.equipment, self.injector, self.outside)
        self._samples: list[Sample] = []
        self._lamps = harness.levels["dps_lamps"]
        self._details: dict[str, Any] | None = None
        self.next_cycle_ns = 0
        self.rack.clock.at(0, Phase.MOVE, self._begin_cycle)

    @property
    def now_ns(self) -> int:
        return self.rack.clock.now_ns

    @property
    def over(self) -> bool:
        return self.next_cycle_ns > self.end_ns

    def advance(self, until_ns: int) -> None:
        """Run up to and including `until_ns`, or to the end of the scenario."""
        self.rack.clock.run(min(until_ns, self.end_ns))

    def act(self, action: dict[str, Any]) -> Step:
        """Take a step, given without its trigger, in the next cycle. Raises `Misplaced`."""
        step = build(Step, {**action, "at_s": self.next_cycle_ns / SECOND})
        step.check(self.scenario.locomotive, self.scenario.route)
        if len(self.live_steps) + len(self.scenario.steps) >= MAX_STEPS:
            raise Misplaced((), tr("too many steps; the limit is {max_steps}", max_steps=MAX_STEPS))
        self.live_steps.append(step)
        self.script.add(step)
        return step

    def finish(self) -> None:
        """End the run, with the next cycle if it is not over."""
        self.end_ns = min(self.end_ns, max(self.next_cycle_ns, CYCLE_NS))
        self.advance(self.end_ns)
        self.rack.drain_buses()
        self.flush()

    def as_played(self) -> Scenario:
        """The scenario that replays this run as it would be if it were finished now."""
        end_ns = min(self.end_ns, max(self.next_cycle_ns, CYCLE_NS))
        steps = (*self.scenario.steps, *self.live_steps)
        return self.scenario.model_copy(update={"steps": steps, "duration_s": end_ns / SECOND})

    def note(self, event: Event) -> None:
        self.timeline.add(self.now_ns, event)

    def flush(self) -> None:
        """Hand the observers what has been recorded since the last time."""
        line, can, timeline = self.rack.line, self.rack.can, self.timeline
        recorded = self._samples, timeline.events, line.log, can.log, can.errors
        batch = Batch(self.now_ns, *recorded, b"".join(self.rack.cassette), csv_rows(self._samples))
        self._samples, timeline.events, line.log, can.log, can.errors = [], [], [], [], []
        batch.turns, self.rack.turns = self.rack.turns, []
        batch.signals = line.take_signals()
        pressed = self.world.cab.pressed
        batch.presses = [Press(ns / SECOND, until / SECOND, name) for ns, until, name in pressed]
        pressed.clear()
        self.rack.cassette.clear()
        for observer in self.observers:
            observer.observe(batch)

    def _take(self, step: Step) -> None:
        if not (step.inject or step.clear):
            keys = {k: v for k, v in step.plain().items() if k not in ("at_s", "at_m")}
            self.note({"kind": "step", "action": step.action, **keys})
        ACTIONS[step.action](self._parts, getattr(step, step.action), step)

    def _hear(self, block: str, event: Event) -> None:
        self.timeline.add(self.now_ns, event, block)

    def _stopped(self, block: str) -> None:
        self.timeline.block_stopped(self.now_ns, block)

    def _begin_cycle(self) -> None:
        rack, world, injector, now_ns = self.rack, self.world, self.injector, self.now_ns
        if now_ns:
            world.advance(now_ns)
            while world.radio_frames:
                self.outside.send(world.radio_frames.pop(0))
            if world.moving_block and world.moving_block.advance():
                self.note({"kind": "train_ahead", "at_m": world.moving_block.tail_m})
        if injector.live:
            injector.switch(now_ns)
        self.script.take_due(now_ns, world.motion.position_m)
        if not rack.mains_on:
            rack.mains_on = True
            rack.settle_power()
        self._driver.drive(now_ns)
        world.present(now_ns)
        if now_ns % SECOND == 0:
            frame = self.equipment.each_second(now_ns, world.motion.position_m)
            if frame:
                self.outside.send(frame)
            self.outside.discard_received()
        if injector.live:
            injector.work()
        self.next_cycle_ns = now_ns + CYCLE_NS
        rack.clock.at(now_ns, Phase.SAMPLE, self._end_cycle)
        rack.clock.at(self.next_cycle_ns, Phase.MOVE, self._begin_cycle)

    def _end_cycle(self) -> None:
        world, now_ns, levels = self.world, self.now_ns, self.rack.harness.levels
        world.obey(now_ns)
        motion, brakes, wire = world.motion, world.brakes, world.cab.wire
        speed_kmh, permitted_kmh, distance_m, aspect = levels[wire["screen"]]
        self.sample = Sample(
            now_ns / SECOND,
            motion.position_m,
            motion.speed_ms * 3.6,
            speed_kmh,
            permitted_kmh,
            distance_m,
            aspect,
            levels[wire["cab_signal"]],
            world.traction_cut,
            world.service_brake,
            world.epk.powered,
            world.epk.vented or brakes.emergency,
            brakes.pipe_mpa,
            brakes.equalising_mpa,
            brakes.cylinder_mpa,
            brakes.main_reservoir_mpa,
            world.pulling,
            _CODE_NAMES[world.rail_code],
            "saut" if levels["switch_saut"] else "als",
            motion.on_stand,
        )
        self._samples.append(self.sample)
        if (
            levels[wire["screen_details"]] is not self._details
            or levels["dps_lamps"] != self._lamps
        ):
            self._note_indications(levels[wire["screen_details"]], levels["dps_lamps"])
        if now_ns % BATCH_NS == 0:
            self.flush()

    def _note_indications(self, details: dict[str, Any] | None, lamps: tuple[bool, ...]) -> None:
        shown, before = ((each or {}).get("codes", ()) for each in (details, self._details))
        if shown != before:
            self.note({"kind": "display", "codes": " ".join(map(str, shown))})
        if lamps != self._lamps:
            lit = (name for name, on in zip(_CHANNELS, lamps, strict=False) if on)
            self.note({"kind": "dps_lamps", "lit": " ".join(lit)})
        self._details, self._lamps = details, lamps
