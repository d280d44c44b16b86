"""Where jobs run. A pool takes a few jobs ahead at a time, so that memory stays flat."""

import os
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Final

from orchestrator.suites.campaign.crew import Crew
from orchestrator.suites.campaign.job import Job, Outcome

Jobs = Iterator[tuple[int, Job]]
Outcomes = Generator[tuple[int, Outcome], None, None]
"""By run number, as they come. Closing it ends every worker."""
POLL_S: Final = 0.5
"""Waits are short because Windows delivers Ctrl-C only between them."""


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def run_locally(jobs: Jobs, workers: int) -> Outcomes:
    crew, threads = Crew(), ThreadPoolExecutor(workers)
    pending: dict[Future[Outcome], int] = {}
    try:
        while True:
            for run, job in islice(jobs, 2 * workers - len(pending)):
                pending[threads.submit(crew.run, job)] = run
            if not pending:
                return
            for future in wait(pending, POLL_S, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
    finally:
        crew.close()
        threads.shutdown(cancel_futures=True)
