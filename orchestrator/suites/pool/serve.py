"""A worker's own side. It ends as soon as its standard input closes, so it outlives no pool.

All messages are pickled. In come jobs, each the pickle of a function, and at last None. Out go
pairs of a kind and its content.
"""

import _thread
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from functools import cache
from queue import SimpleQueue
from typing import Any, BinaryIO, Final

from orchestrator.hosts.here.host import InProcessHost
from orchestrator.hosts.inherited import detach
from orchestrator.hosts.keeping import keep_programs
from railway.user_input import notices

ALIVE: Final = "alive"
CALLING: Final = "calling"
"""A user's block is about to run, with its name and the second. Sent only as these change."""
NOTICE: Final = "notice"
DONE: Final = "done"
RAISED: Final = "raised"

BEAT_S: Final = 0.25
OBJECTS_PER_COLLECTION: Final = 100_000
"""A run makes hardly any garbage that only the collector could free."""


class _Server:
    def __init__(self, sink: BinaryIO, timeout_s: float) -> None:
        self._sink, self._timeout_s = sink, timeout_s
        self._nowhere = os.open(os.devnull, os.O_WRONLY)
        self._lock = threading.RLock()
        self._jobs: SimpleQueue[bytes | None] = SimpleQueue()
        self._busy = self.reports_progress = False
        self._beaten_s = 0.0
        self._calling: tuple[str, int] | None = None

    def listen(self, source: BinaryIO) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._jobs.put(job := pickle.load(source))
                if job is None and self._busy:
                    _interrupt()
        os._exit(1)

    def pulse(self) -> None:
        while True:
            time.sleep(BEAT_S)
            if not self.reports_progress:
                self.beat()

    def beat(self) -> None:
        with self._lock:
            if self._busy and time.monotonic() - self._beaten_s > BEAT_S:
                self._beaten_s = time.monotonic()
                if limit_s := 2 * self._timeout_s:
                    # This ends even an orphan that is stuck where no Python thread can run.
                    faulthandler.dump_traceback_later(limit_s, exit=True, file=self._nowhere)
                self.send(ALIVE)

    def announce(self, block: str, t_s: int) -> None:
        if self._calling != (block, t_s):
            self._calling = block, t_s
            self.send(CALLING, self._calling)

    def send(self, kind: str, content: Any = None) -> None:
        message = pickle.dumps((kind, content))
        with self._lock:
            try:
                self._sink.write(message)
                self._sink.flush()
            except OSError:
                os._exit(1)

    def serve(self) -> None:
        while job := self._jobs.get():
            self._busy, self.reports_progress = True, False
            if not self._jobs.empty():
                return
            self._calling, self._beaten_s = None, 0.0
            self.beat()
            answer = _do(job)
            with self._lock:
                self._busy = False
                faulthandler.cancel_dump_traceback_later()
            self.send(*answer)


_freeze_once: Final = cache(gc.freeze)


def _do(job: bytes) -> tuple[str, Any]:
    try:
        work = pickle.loads(job)
        _freeze_once()
        return DONE, work()
    except Exception as error:
        error.add_note(f"In a worker:\n{''.join(traceback.format_tb(error.__traceback__))}")
        return RAISED, error


def _interrupt() -> None:
    """A real signal also ends a blocking call."""
    if sys.platform == "win32":
        _thread.interrupt_main()
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def _shut_down(number: int, frame: object) -> None:
    """Once only: a worker that has the keyboard hears both Ctrl-C and its pool."""
    signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


_server: _Server | None = None


def report_progress() -> None:
    """Once a job has called this, its worker counts as hung unless the job keeps calling it."""
    if _server:
        _server.reports_progress = True
        _server.beat()


def main() -> None:
    global _server
    sys.path += sys.argv[2:]
    # The pipes move aside, so that a block that prints or reads cannot disturb them.
    source, sink = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if keyboard := source.readline().strip():
        with suppress(OSError):
            os.dup2(int(keyboard) if keyboard.isdigit() else os.open(keyboard, os.O_RDONLY), 0)
    else:
        detach()
    server = _server = _Server(sink, float(sys.argv[1]))
    InProcessHost.announce, InProcessHost.supervised = server.announce, True
    notices.show_with(lambda text: server.send(NOTICE, text))
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    with suppress(KeyboardInterrupt), keep_programs():
        signal.signal(signal.SIGINT, _shut_down)
        threading.Thread(target=server.listen, args=(source,), daemon=True).start()
        threading.Thread(target=server.pulse, daemon=True).start()
        server.serve()
