"""Plays jobs in a pool, where a run gets one retry.

Dask's workers do the same. A block that crashes or hangs therefore costs the same, and is reported
in the same words, wherever it runs.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Final

from orchestrator.errors import RigError
from orchestrator.options import Options
from orchestrator.suites.campaign.workers.job import Fatal, Job, Outcome
from orchestrator.suites.campaign.workers.serve import answer
from orchestrator.suites.pool import Pool, worker_count

Jobs = Iterator[tuple[int, Job]]
Outcomes = Generator[tuple[int, Outcome], None, None]
"""By run number, as they come."""
Play = Callable[[Jobs], Outcomes]
ATTEMPTS: Final = 2


def attempt(pool: Pool, job: Job) -> Outcome:
    """Nobody here can start an external block again, so with one an error stops the campaign."""
    for number in range(ATTEMPTS):
        try:
            return pool.run(partial(answer, job), fresh=number > 0)
        except RigError as error:
            outcome = {"error": str(error)}
            if isinstance(error, Fatal) or job.options.get("external"):
                raise
    return outcome


@contextmanager
def play_locally(options: Options, jobs: int | None) -> Iterator[Play]:
    """Leaving it ends every worker."""
    with Pool.for_runs(options) if options.external else Pool(worker_count(options, jobs)) as pool:
        yield lambda jobs: ((run, got()) for run, got in pool.spread(partial(attempt, pool), jobs))
