"""The run behind the page, in a thread of its own.

The page never touches the rig. It reads the latest `state`, which is replaced whole, and queues
commands, which are carried out between cycles. So no browser can hold the run up.
"""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, Queue
from typing import Annotated, Any, Final

from pydantic import Field

from bus.timebase import CYCLE_S, MS, SECOND, next_cycle_ns, to_ns
from orchestrator.options import Options
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.session import Attachment, Session
from railway.user_input.schema import Flag, Misplaced, Model, Number, Whole, build
from sautk._cab import active
from sautk._cab.journal import Journal
from sautk._cab.monitor import Monitor
from sautk._cab.reasons import Reasons
from sautk._cab.view import MAX_DRAWN, View
from sautk._language import in_both

SHIFT_S: Final = 12 * 3600
"""Every scenario is extended to last at least this long."""
MAX_COMMANDS: Final = 64
PUBLISH_S: Final = 0.05
CATCH_UP_S: Final = 0.2
"""Time lost beyond this is not made up, so a busy machine never makes the train leap."""
ASSISTANT_REST_NS: Final = 1500 * MS
_LOOK_UP_S: Final = 0.1


class Command(Model):
    act: dict[str, Any] | None = None
    """A scenario step without its trigger."""
    paused: Flag | None = None
    cycles: Annotated[Whole, Field(ge=1, le=6000)] | None = None
    """Run this many at once, and pause."""
    speed: Annotated[Number, Field(ge=0.1, le=100)] | None = None
    assistant: Flag | None = None
    """Press РБ whenever it is asked for."""


class Trip:
    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        folder: Path | None,
        attachments: Sequence[Attachment] = (),
        *,
        paused: bool = False,
        pause_at_end: bool = False,
    ) -> None:
        # What the author expected no longer holds once someone else drives.
        changes = {"duration_s": max(scenario.duration_s, SHIFT_S), "expect": (), "hazards": ()}
        self._journal, self._monitor, self._reasons = Journal(), Monitor(), Reasons()
        self._why: list[str] = []
        observers = [self._journal, self._monitor, self._reasons, *attachments]
        self.session = Session(scenario.model_copy(update=changes), options, folder, observers)
        self.layout: dict[str, Any] = {}
        self.state: dict[str, Any] = {}
        """Empty until the first cycle has run."""
        self.error: BaseException | None = None
        self._pause_ns = next_cycle_ns(to_ns(scenario.duration_s)) if pause_at_end else -1
        self._paused, self._speed, self._assistant = paused, 1.0, False
        self._owed_cycles = self._assistant_free_ns = 0
        self._due_s = self._published_s = 0.0
        self._jobs: Queue[tuple[Callable[[], Any], Future[Any]]] = Queue(MAX_COMMANDS)
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="trip", daemon=True)

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """Finish the run and end its processes."""
        self._stopping = True
        while self.running:
            self._thread.join(_LOOK_UP_S)

    def obey(self, command: Command) -> "Future[None]":
        """Raises `queue.Full`. The future fails with `Misplaced` if the step is wrong."""
        return self._queue(partial(self._obey, command))

    def as_played(self) -> "Future[Scenario]":
        return self._queue(self._as_played)

    def _as_played(self) -> Scenario:
        return self.session.rig.as_played().model_copy(update={"duration_s": self._end_ns / SECOND})

    @property
    def _end_ns(self) -> int:
        """The trip ends with the cycle that was last shown, unless a step waits for the next."""
        rig = self.session.rig
        waits = rig.live_steps and to_ns(rig.live_steps[-1].at_s or 0) > rig.now_ns
        return min(rig.end_ns, rig.next_cycle_ns if waits or not rig.now_ns else rig.now_ns)

    def _queue(self, job: Callable[[], Any]) -> "Future[Any]":
        future: Future[Any] = Future()
        self._jobs.put_nowait((job, future))
        return future

    def _run(self) -> None:
        try:
            with self.session:
                self._view = View(self.session)
                self.layout = self._view.layout()
                self._cycle()
                while not (self._stopping or self.session.rig.over):
                    self._work_until_due()
                self.session.rig.end_ns = self._end_ns
        except BaseException as error:
            self.error = error

    def _work_until_due(self) -> None:
        idle = self._paused and not self._owed_cycles
        wait_s = 0.0 if self._owed_cycles else self._due_s - time.monotonic()
        with suppress(Empty):
            job, future = self._jobs.get(timeout=_LOOK_UP_S if idle else max(0.0, wait_s))
            if future.set_running_or_notify_cancel():
                try:
                    outcome = job()
                except Misplaced as error:
                    future.set_exception(error)
                else:
                    self._publish()
                    future.set_result(outcome)
        if self._owed_cycles or (not self._paused and time.monotonic() >= self._due_s):
            self._cycle()

    def _obey(self, command: Command) -> None:
        if command.act is not None and not self._repeats_a_fault(command.act):
            self.session.rig.act(command.act)
        if command.speed is not None:
            self._speed = command.speed
        if command.assistant is not None:
            self._assistant = command.assistant
        if command.paused is not None:
            self._paused, self._owed_cycles, self._due_s = command.paused, 0, time.monotonic()
        if command.cycles:
            self._paused = True
            self._owed_cycles += command.cycles

    def _repeats_a_fault(self, action: dict[str, Any]) -> bool:
        """As a double click does, or a second page."""
        step = build(Step, {**action, "at_s": 0})
        return bool(step.inject) and any(
            step.fault == f for f, _ in active.coming(self.session.rig)
        )

    def _cycle(self) -> None:
        rig = self.session.rig
        if self._assistant and rig.now_ns >= self._assistant_free_ns:
            if rig.world.cab.sees("attention") or rig.world.cab.sees("vigilance_lamp"):
                self._assistant_free_ns = rig.now_ns + ASSISTANT_REST_NS
                with suppress(Misplaced):
                    rig.act({"press": "rb"})
        self.session.cycle()
        told = {line.partition(": ")[2] for line in self._why}
        self._why = self._reasons.update(rig)
        for line in self._why:
            if line.partition(": ")[2] not in told:
                self._journal.add(rig.now_ns / SECOND, "reason", line)
        self._owed_cycles = max(0, self._owed_cycles - 1)
        if rig.now_ns == self._pause_ns:
            self._paused, self._owed_cycles = True, 0
        now_s = time.monotonic()
        self._due_s = max(self._due_s, now_s - CATCH_UP_S) + CYCLE_S / self._speed
        if now_s - self._published_s >= PUBLISH_S or (self._paused and not self._owed_cycles):
            self._publish()

    def _publish(self) -> None:
        self._published_s = time.monotonic()
        notes = active.notes(self.session.rig, self._reasons.codes)[:MAX_DRAWN]
        self.state = {
            **self._view.state(),
            "why": [in_both(line) for line in self._why],
            "notes": [in_both(line) for line in notes],
            "paused": self._paused,
            "speed": self._speed,
            "assistant": self._assistant,
            "at_scenario_end": self.session.rig.now_ns == self._pause_ns,
            "journal": tuple(self._journal.entries),
            "traffic": self._monitor.traffic(),
        }
