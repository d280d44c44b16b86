"""A fixed list of jobs, spread over the cores, with no worker left behind."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Final, TypeVar

from orchestrator.errors import RigError

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

TOO_FEW_TO_SPREAD: Final = 4


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve_parent() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def map_on_cores(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], workers: int | None = None
) -> Iterator[Outcome]:
    """Outcomes come in the order of their jobs."""
    workers = min(workers or cores(), len(jobs))
    if workers < 2 or len(jobs) <= TOO_FEW_TO_SPREAD:
        yield from map(work, jobs)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        yield from pool.map(work, jobs)
    except BrokenProcessPool:
        raise RigError("a worker process died") from None
    finally:
        pool.shutdown(cancel_futures=True)
