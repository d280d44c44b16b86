"""The pool of worker processes, in which every suite plays its runs.

It spreads them over the cores, and it keeps a user's class out of the command's own process. Native
code can end a process with any status, so only another process can say that no verdict came.
"""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from functools import partial
from itertools import islice
from threading import Lock
from typing import Any, Final, Self, TypeVar

from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.hosts.keeping import keep_programs
from orchestrator.options import Options, time_limit_s
from orchestrator.suites.pool.worker import POLL_S, Worker, WorkerLost, stop

Key = TypeVar("Key")
Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

TIMEOUT_S: Final = 30.0
"""A worker that gives no sign of life for this long has hung."""
TOO_FEW_TO_SPREAD: Final = 4
MAX_WORKERS: Final = 256


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count(options: Options, jobs: int | None = None) -> int:
    """An external block, like the wall clock, serves one run at a time."""
    return 1 if options.external or options.realtime else min(jobs or cores(), MAX_WORKERS)


class Pool:
    """Work and its outcome travel by pickle. A pool of size 0 does the work in this process.

    A worker keeps the programs that it launches from one job to the next.
    """

    def __init__(self, size: int, debugged: bool = False) -> None:
        """A `debugged` worker has no time limit, and the keyboard if it is the only one."""
        self.size = size
        timeout_s = None if debugged else time_limit_s(TIMEOUT_S)
        self._new_worker = partial(Worker, timeout_s, keyboard=debugged and size == 1)
        self._lock = Lock()
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._closed = False
        self._threads = ThreadPoolExecutor(max(size, 1))
        self._stack = ExitStack()

    @classmethod
    def for_runs(cls, options: Options, runs: int = 1, jobs: int | None = None) -> Self:
        """A few runs are not worth a worker, unless a user's class would share their process."""
        size = min(worker_count(options, jobs), runs if runs > TOO_FEW_TO_SPREAD else 1)
        apart = size > 1 or (options.classes and options.mode == "inprocess")
        return cls(size if apart else 0, debugged=options.watchdog_s is None)

    def __enter__(self) -> Self:
        self._stack.callback(self.close)
        self._stack.enter_context(keep_programs())
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def run(self, work: Callable[[], Outcome], fresh: bool = False) -> Outcome:
        """Raises what `work` raises, or WorkerLost, and that worker is not used again.

        Each thread that is here at once has a worker of its own; a `fresh` one has done no work.
        """
        if not self.size:
            return work()
        worker = self._take(fresh)
        try:
            outcome = worker.do(work)
        except BaseException:
            self._stop([worker])
            raise
        with self._lock:
            self._idle.append(worker)
        return outcome

    def spread(
        self, call: Callable[[Job], Outcome], jobs: Iterable[tuple[Key, Job]]
    ) -> Generator[tuple[Key, Callable[[], Outcome]], None, None]:
        """Makes as many calls at once as there are workers; each is expected to use `run`.

        As a call ends, yields its key and a function that returns its outcome or raises its error.
        Only a few jobs are taken ahead, so that memory stays flat.
        """
        jobs = iter(jobs)
        if not self.size:
            yield from ((key, partial(call, job)) for key, job in jobs)
        pending: dict[Future[Outcome], Key] = {}
        while True:
            for key, job in islice(jobs, 2 * self.size - len(pending)):
                pending[self._threads.submit(call, job)] = key
            if not pending:
                return
            for future in wait(pending, POLL_S, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result

    def map(
        self,
        work: Callable[[Job], Outcome],
        jobs: Sequence[Job],
        if_lost: Callable[[Job, WorkerLost], Outcome] | None = None,
    ) -> Generator[Outcome, None, None]:
        """In the order of the jobs. `if_lost` gives the outcome of one whose worker is lost."""

        def call(job: Job) -> Outcome:
            try:
                return self.run(partial(work, job))
            except WorkerLost as lost:
                if self._closed or not if_lost:
                    raise
                return if_lost(job, lost)

        ended: dict[int, Callable[[], Outcome]] = {}
        with closing(self.spread(call, enumerate(jobs))) as calls:
            for number in range(len(jobs)):
                while number not in ended:
                    ended.update([next(calls)])
                yield ended.pop(number)()

    def _take(self, fresh: bool) -> Worker:
        with self._lock:
            if self._closed:
                raise RigError(tr("the pool is closed"))
            if self._idle and not fresh:
                return self._idle.pop()
            worker = self._new_worker()
            self._all.add(worker)
            return worker

    def _stop(self, workers: list[Worker]) -> None:
        stop(workers)
        with self._lock:
            self._all.difference_update(workers)

    def close(self) -> None:
        """Work that is under way is interrupted, as by Ctrl-C."""
        with self._lock:
            self._closed, workers = True, list(self._all)
        self._stop(workers)
        self._threads.shutdown(cancel_futures=True)
