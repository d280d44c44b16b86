"""Runs of one trip are the same until their first fault, so that opening is played only once.

The worker keeps the faultless trip paused, and forks itself to play each run from there. A fork
copies all of the rig, the blocks and the rules without any of them knowing. It cannot copy a
block's process, nor what a user's class may hold outside this one, so those runs are played whole,
as all are on a system other than Linux.
"""

import gc
import json
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from math import ceil, inf
from typing import Any, Final, NoReturn

from bus.text import marked_again, tr, with_marks
from bus.timebase import SECOND, next_cycle_ns, to_ns
from orchestrator.engine.emulator import BATCH_NS
from orchestrator.errors import RigError
from orchestrator.options import Options, time_limit_s
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.session import Session
from orchestrator.suites.campaign.workers.job import DIED, Only, Outcome, failure
from orchestrator.suites.campaign.workers.marks import Marks
from orchestrator.suites.pool import TIMEOUT_S
from orchestrator.suites.trips import Ending, play_out

WORTH_A_FORK_NS: Final = 4 * SECOND
ONE_CYCLE_M: Final = 20
"""Farther than any train runs in a cycle."""

Sum = Callable[[dict[str, Any], Marks], Outcome]
"""From a run's result and marks to what the worker answers."""


class Run:
    """A session that is under way, until `finish`."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        ending: Ending | None,
        beat: Callable[[], None],
        only: Only,
    ) -> None:
        self.marks, self.ending = Marks(beat), ending
        self._stack, session = ExitStack(), Session(scenario, options, None, [self.marks], only)
        self.session = self._stack.enter_context(session)
        self.session.beat = lambda: self.marks.beat()

    def finish(self) -> tuple[dict[str, Any], Marks]:
        with self._stack:
            play_out(self.session, self.ending) if self.ending else self.session.play()
        return self.session.result, self.marks


def _first_ns(steps: Sequence[Step]) -> float:
    return min((next_cycle_ns(to_ns(s.at_s or 0)) for s in steps if not s.at_m), default=inf)


def can_branch(options: Options, steps: Sequence[Step]) -> bool:
    early = _first_ns(steps) < WORTH_A_FORK_NS or any(abs(s.at_m or inf) < 1 for s in steps)
    whole = early or options.own_blocks or options.mode == "processes"
    return sys.platform == "linux" and bool(steps) and not whole


class Opening:
    """A faultless run that only goes forward. It holds no thread, file or process."""

    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        ending: Ending | None,
        beat: Callable[[], None],
        only: Only,
    ) -> None:
        self._scenario, self._only = scenario, only
        self._run = Run(scenario, replace(options, watchdog_s=None), ending, beat, only)
        self._least_m = self._most_m = 0.0
        self._settled = False

    def serves(self, scenario: Scenario, steps: Sequence[Step], only: Only) -> bool:
        """Whether it is this trip's, and none of the steps would have been taken by now."""
        in_time = self._run.session.rig.next_cycle_ns <= _first_ns(steps)
        same = scenario is self._scenario and only == self._only
        return same and in_time and not self._near(steps, 0)

    def _near(self, steps: Sequence[Step], within_m: float) -> bool:
        low_m, high_m = self._least_m - within_m, self._most_m + within_m
        return any(step.at_m and low_m <= step.at_m <= high_m for step in steps)

    def _advance(self, steps: Sequence[Step]) -> None:
        rig, ending, first_ns = self._run.session.rig, self._run.ending, _first_ns(steps)
        while rig.next_cycle_ns < first_ns and not (rig.over or self._settled):
            if self._near(steps, ONE_CYCLE_M):
                return
            rig.advance(rig.next_cycle_ns)
            position_m = rig.world.motion.position_m
            self._least_m = min(self._least_m, position_m)
            self._most_m = max(self._most_m, position_m)
            # With more steps a trip ends no sooner than without them.
            self._settled = bool(ending and not rig.now_ns % BATCH_NS and ending.reached(rig))

    def branch(self, steps: Sequence[Step], sum_up: Sum) -> Outcome:
        """Play a copy to the end, with these steps."""
        if sys.platform != "linux":
            raise RigError(tr("a run can be copied only on Linux"))
        self._advance(steps)
        reading, writing = os.pipe()
        with warnings.catch_warnings():
            # The copy touches nothing that the worker's other threads use.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
        if not child:
            os.close(reading)
            self._play_copy(steps, sum_up, writing)
        os.close(writing)
        line = b""
        with open(reading, "rb") as lines:
            for line in lines:  # noqa: B007
                self._run.marks.beat()
        os.waitpid(child, 0)
        outcome: Outcome = (
            marked_again(json.loads(line)) if line.endswith(b"}\n") else {"error": DIED}
        )
        return outcome

    def _play_copy(self, steps: Sequence[Step], sum_up: Sum, pipe: int) -> NoReturn:
        def beat() -> None:
            """A copy that makes no progress is ended by the system, even as an orphan."""
            if sys.platform == "linux":
                signal.alarm(ceil(time_limit_s(TIMEOUT_S)))
            os.write(pipe, b"\n")

        try:
            # A collection would touch, and so copy, every page of the worker.
            gc.freeze()
            self._run.marks.beat = beat
            try:
                self._run.session.add_steps(steps)
                outcome = sum_up(*self._run.finish())
            except Exception as error:
                outcome = failure(error)
            with open(pipe, "wb") as sink:
                sink.write(json.dumps(with_marks(outcome)).encode() + b"\n")
        finally:
            os._exit(0)
