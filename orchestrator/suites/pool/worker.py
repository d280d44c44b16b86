"""A worker, as the pool sees it. See `serve` for its own side, and for the messages."""

import io
import pickle
import signal
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, Final, TypeVar, cast

from bus.text import library_text, tr
from orchestrator.errors import RigError
from orchestrator.hosts.spawned import children
from orchestrator.options import time_limit_s
from orchestrator.suites.pool import serve
from railway.user_input.notices import notify

Outcome = TypeVar("Outcome")

POLL_S: Final = 0.5
"""Waits are short because Windows delivers Ctrl-C only between them. Silence is counted in them, so
a command that was suspended does not take its workers for hung."""
START_S: Final = 120.0
SHUTDOWN_S: Final = 5.0
_GONE: Final = "gone"
_FROM_OUTSIDE: Final = (-9, -signal.SIGTERM)


class WorkerLost(RigError):
    """A worker died or hung before it answered."""

    block: str | None = None
    """The user's block that it was running, unless it was killed from outside."""
    t_s = 0
    """The whole second of virtual time in which it last woke that block."""


class Worker:
    def __init__(self, timeout_s: float | None, keyboard: bool) -> None:
        try:
            self.process = children.spawn(
                __package__, [str(timeout_s or 0)], stdout=subprocess.PIPE, keyboard=keyboard
            )
        except OSError as error:
            raise RigError(
                tr("a worker could not start: {cause}", cause=library_text(error.strerror))
            ) from None
        self._timeout_s, self._wait_s = timeout_s, timeout_s and time_limit_s(START_S)
        self._inbox: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        # A large job fills the pipe, and a hung worker would never empty it.
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        Thread(target=self._listen, args=(self.process.stdout,), daemon=True).start()
        Thread(target=self._send, args=(self.process.stdin,), daemon=True).start()

    def _listen(self, pipe: io.RawIOBase) -> None:
        with io.BufferedReader(pipe) as source, suppress(Exception):
            while True:
                self._inbox.put(pickle.load(source))
        self._inbox.put((_GONE, None))

    def _send(self, pipe: io.RawIOBase) -> None:
        job: bytes | None = b""
        with suppress(OSError, ValueError):
            while job is not None:
                rest = memoryview(pickle.dumps(job := self._outbox.get()))
                while rest:
                    rest = rest[pipe.write(rest) :]

    def do(self, work: Callable[[], Outcome]) -> Outcome:
        self._outbox.put(pickle.dumps(work))
        block, t_s = None, 0
        while True:
            kind, content = self._receive()
            if kind == serve.DONE:
                return cast(Outcome, content)
            if kind == serve.RAISED:
                raise content
            if kind == serve.NOTICE:
                notify(content)
            elif kind == serve.CALLING:
                block, t_s = content
            elif kind == _GONE:
                raise self._loss(block, t_s)

    def _receive(self) -> tuple[str, Any]:
        silent_s = 0.0
        while not (self._wait_s and silent_s >= self._wait_s):
            try:
                message = self._inbox.get(timeout=POLL_S)
            except Empty:
                # A process that the block has forked may hold the pipe open.
                if silent_s and self.process.poll() is not None:
                    break
                silent_s += POLL_S
            else:
                self._wait_s = self._timeout_s
                return message
        return _GONE, None

    def _loss(self, block: str | None, t_s: int) -> WorkerLost:
        try:
            status = self.process.wait(2 * POLL_S)
        except subprocess.TimeoutExpired:
            status = None
            lost = WorkerLost(
                tr("the worker hung in block {block}", block=block)
                if block
                else tr("the worker hung")
            )
            self.process.kill()
        else:
            fate = children.fate(self.process)
            lost = WorkerLost(
                tr("the worker died in block {block} ({fate})", block=block, fate=fate)
                if block
                else tr("the worker died ({fate})", fate=fate)
            )
        lost.block, lost.t_s = None if status in _FROM_OUTSIDE else block, t_s
        return lost

    def ask_to_stop(self) -> None:
        self._outbox.put(None)


def stop(workers: Sequence[Worker]) -> None:
    """Each has time to close its run's folder and end the user's programs, and is then killed."""
    try:
        for worker in workers:
            worker.ask_to_stop()
        deadline_s = time.monotonic() + time_limit_s(SHUTDOWN_S)
        for worker in workers:
            with suppress(subprocess.TimeoutExpired):
                worker.process.wait(max(0, deadline_s - time.monotonic()))
    finally:
        children.end(worker.process for worker in workers)
