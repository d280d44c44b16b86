"""Worker processes, and the rule that a run gets one retry.

The local pool and Dask's workers both run jobs through a crew. A block that crashes or hangs
therefore costs the same, and is reported in the same words, wherever it runs.
"""

import io
import json
import subprocess
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import Final

from orchestrator.errors import RigError
from orchestrator.hosts.spawned import children
from orchestrator.suites.campaign.workers.job import DIED, Job, Outcome

ATTEMPTS: Final = 2
PATIENCE_S: Final = 30.0
"""A worker whose run makes no progress for this long has hung."""
START_S: Final = 120.0


class Worker:
    def __init__(self, patience_s: float) -> None:
        try:
            self._process = children.spawn(
                "orchestrator.suites.campaign.workers.serve",
                [str(patience_s)],
                stdout=subprocess.PIPE,
            )
        except OSError as error:
            raise RigError(f"a worker could not start: {error.strerror}") from None
        self._patience_s, self._wait_s = patience_s, START_S
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def _listen(self, source: io.RawIOBase) -> None:
        with io.BufferedReader(source) as lines:
            for line in lines:
                self._lines.put(line)
        self._lines.put(b"")

    def _send(self, job: Job) -> None:
        with suppress(OSError, ValueError):
            rest = memoryview(json.dumps(job).encode() + b"\n")
            while rest and self._process.stdin:
                rest = rest[self._process.stdin.write(rest) :]

    def ask(self, job: Job) -> Outcome:
        # A large job fills the pipe, and a hung worker would never empty it.
        Thread(target=self._send, args=(job,), daemon=True).start()
        try:
            while (line := self._lines.get(timeout=self._wait_s)) == b"\n":
                self._wait_s = self._patience_s
        except Empty:
            return {"error": "the worker hung"}
        outcome: Outcome = json.loads(line) if line.endswith(b"\n") else {"error": DIED}
        return outcome

    def end(self) -> None:
        children.end([self._process])


class Crew:
    """Has as many workers as there are threads in `run` at once."""

    def __init__(self, patience_s: float = PATIENCE_S) -> None:
        self._patience_s = patience_s
        self._lock = Lock()
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._closed = False

    def run(self, job: Job) -> Outcome:
        for attempt in range(ATTEMPTS):
            worker = self._take(fresh=attempt > 0)
            outcome = worker.ask(job)
            if "class" in outcome:
                with self._lock:
                    self._idle.append(worker)
                break
            self._dismiss(worker)
            if "fatal" in outcome:
                break
        return outcome

    def _take(self, fresh: bool) -> Worker:
        with self._lock:
            if self._closed:
                raise RigError("the campaign has ended")
            if self._idle and not fresh:
                return self._idle.pop()
            worker = Worker(self._patience_s)
            self._all.add(worker)
            return worker

    def _dismiss(self, worker: Worker) -> None:
        worker.end()
        with self._lock:
            self._all.discard(worker)

    def close(self) -> None:
        with self._lock:
            self._closed, workers = True, list(self._all)
        for worker in workers:
            self._dismiss(worker)
