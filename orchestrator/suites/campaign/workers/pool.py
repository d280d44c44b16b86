"""Where jobs run. A pool takes a few jobs ahead at a time, so that memory stays flat."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Final

from orchestrator.hosts.keeping import keep_programs
from orchestrator.suites.campaign.workers.crew import Crew
from orchestrator.suites.campaign.workers.job import Job, Outcome
from orchestrator.suites.campaign.workers.judge import Judge

Jobs = Iterator[tuple[int, Job]]
Outcomes = Generator[tuple[int, Outcome], None, None]
"""By run number, as they come."""
Pool = Callable[[Jobs], Outcomes]
POLL_S: Final = 0.5
"""Waits are short because Windows delivers Ctrl-C only between them."""


@contextmanager
def local_pool(workers: int) -> Iterator[Pool]:
    """Leaving it ends every worker."""
    crew, threads = Crew(), ThreadPoolExecutor(workers)

    def play(jobs: Jobs) -> Outcomes:
        pending: dict[Future[Outcome], int] = {}
        while True:
            for run, job in islice(jobs, 2 * workers - len(pending)):
                pending[threads.submit(crew.run, job)] = run
            if not pending:
                return
            for future in wait(pending, POLL_S, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()

    try:
        yield play
    finally:
        crew.close()
        threads.shutdown(cancel_futures=True)


@contextmanager
def own_pool() -> Iterator[Pool]:
    """One run at a time, in this process: an external block joins only one rig, and only once.

    Nobody here can start it again, so a run that ends in an error stops the campaign.
    """
    judge = Judge()

    def play(jobs: Jobs) -> Outcomes:
        return ((run, judge.judge(job)) for run, job in jobs)

    with keep_programs():
        yield play
