"""A fixed list of jobs, spread over the cores, with no worker left behind."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Final, TypeVar

from orchestrator.errors import RigError
from orchestrator.hosts.keeping import keep_programs, keep_programs_for_life
from orchestrator.options import Options

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

TOO_FEW_TO_SPREAD: Final = 4
OBJECTS_PER_COLLECTION: Final = 100_000
MAX_WORKERS: Final = 61 if sys.platform == "win32" else 256
"""A process pool on Windows takes no more."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_count(options: Options, jobs: int | None = None) -> int:
    """An external block, like the wall clock, serves one run at a time."""
    return 1 if options.external or options.realtime else min(jobs or cores(), MAX_WORKERS)


def collect_seldom() -> None:
    """For a worker. A run makes hardly any garbage that only the collector could free."""
    gc.freeze()
    gc.set_threshold(OBJECTS_PER_COLLECTION)


def _serve_parent() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
    keep_programs_for_life()
    collect_seldom()


def map_on_cores(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], workers: int | None = None
) -> Generator[Outcome, None, None]:
    """Outcomes come in the order of their jobs. Each worker keeps the programs that it launches."""
    workers = min(workers or cores(), len(jobs), MAX_WORKERS)
    if workers < 2 or len(jobs) <= TOO_FEW_TO_SPREAD:
        with keep_programs():
            yield from map(work, jobs)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        yield from pool.map(work, jobs)
    except BrokenProcessPool:
        raise RigError("a worker process died") from None
    finally:
        pool.shutdown(cancel_futures=True)
