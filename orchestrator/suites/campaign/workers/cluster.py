"""Runs jobs on a Dask cluster. The scheduler and the workers need sautk, but none of our files."""

import logging
import re
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from threading import Lock, Timer
from typing import Any, Final
from uuid import uuid4

from bus.text import tr
from orchestrator.errors import InputError, RigError
from orchestrator.extras import needing
from orchestrator.hosts.loading import describe
from orchestrator.suites.campaign.workers.job import DIED, Job, Outcome
from orchestrator.suites.campaign.workers.local import ATTEMPTS, Jobs, Outcomes, Play, attempt
from orchestrator.suites.pool import MAX_WORKERS, Pool
from orchestrator.suites.pool.worker import POLL_S

CONNECT_S: Final = 10
NO_WORKERS_S: Final = 60
IDLE_S: Final = 5
"""A Dask worker ends a campaign's processes once they have had no job for this long."""

_lock: Final = Lock()
_pools: Final[dict[str, Pool]] = {}
_users: Final[Counter[str]] = Counter()
_timers: Final[dict[str, Timer]] = {}


def perform(job: Job) -> Outcome:
    """The task that runs on a Dask worker."""
    campaign = job.campaign
    with _lock:
        pool = _pools.setdefault(campaign, Pool(MAX_WORKERS))
        _users[campaign] += 1
        if campaign in _timers:
            _timers.pop(campaign).cancel()
    try:
        return attempt(pool, job)
    finally:
        with _lock:
            _users[campaign] -= 1
            if not _users[campaign]:
                timer = _timers[campaign] = Timer(IDLE_S, _close, [campaign])
                timer.daemon = True
                timer.start()


def _close(campaign: str) -> None:
    with _lock:
        if not _users[campaign] and campaign in _pools:
            _pools.pop(campaign).close()
            _timers.pop(campaign, None)
            del _users[campaign]


@contextmanager
def _unlogged() -> Iterator[None]:
    """Dask logs tracebacks for what we report in one line."""
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


@contextmanager
def connect(address: str) -> Iterator[Any]:
    parts = re.fullmatch(r"((tcp|tls|wss?)://)?([\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})", address)
    if not parts or int(parts[4]) > 65_535:
        raise InputError(tr("--scheduler {address}: write tcp://HOST:PORT", address=address))
    with needing("cluster"):
        import distributed
    open_client: Any = distributed.Client
    with _unlogged():
        try:
            client = open_client(address, timeout=CONNECT_S)
        except OSError:
            raise RigError(
                tr("--scheduler {address}: no Dask scheduler answers there", address=address)
            ) from None
        except Exception as error:
            raise RigError(
                tr("--scheduler {address}: {error}", address=address, error=describe(error))
            ) from None
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=CONNECT_S)


@contextmanager
def play_on_cluster(address: str, at_most: int | None) -> Iterator[Play]:
    with connect(address) as client:
        yield partial(_run_on_cluster, client, at_most)


def _run_on_cluster(client: Any, at_most: int | None, jobs: Jobs) -> Outcomes:
    """Dask itself moves the jobs of a lost worker to another."""
    try:
        yield from _run(jobs, client, at_most)
    except (InputError, RigError):
        raise
    except Exception as error:
        cause = describe(error) if client.status == "running" else tr("the scheduler was lost")
        raise RigError(tr("the cluster failed: {cause}", cause=cause)) from None


def _run(jobs: Jobs, client: Any, at_most: int | None) -> Outcomes:
    import distributed

    wait: Any = distributed.wait
    pending: dict[Any, tuple[int, Job, int]] = {}
    counted_s, had_workers_s, threads = 0.0, time.monotonic(), 0

    def submit(run: int, job: Job, tries: int) -> None:
        pending[client.submit(perform, job, key=f"sautk-{uuid4().hex}")] = run, job, tries

    while True:
        if (now_s := time.monotonic()) - counted_s > 2 * POLL_S:
            counts = client.sync(client.scheduler.ncores, callback_timeout=NO_WORKERS_S)
            counted_s, threads = now_s, sum(counts.values())
            had_workers_s = now_s if threads else had_workers_s
            if now_s - had_workers_s > NO_WORKERS_S:
                message = tr("the cluster has had no worker for {no_workers_s} s")
                raise RigError(message.format(no_workers_s=NO_WORKERS_S))
        for run, job in islice(jobs, max(0, (at_most or 2 * threads + 1) - len(pending))):
            submit(run, job, 1)
        if not pending:
            return
        with suppress(TimeoutError):
            wait(list(pending), POLL_S, "FIRST_COMPLETED")
        for future in [each for each in pending if each.done()]:
            run, job, tries = pending.pop(future)
            try:
                outcome = future.result(timeout=NO_WORKERS_S)
            except TimeoutError:
                # Its worker was lost with the answer, and Dask is running it again.
                pending[future] = run, job, tries
                continue
            except distributed.KilledWorker:
                if tries < ATTEMPTS:
                    submit(run, job, tries + 1)
                    continue
                outcome = {"error": DIED}
            yield run, outcome
