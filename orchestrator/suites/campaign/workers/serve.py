"""What a worker does with a campaign's job."""

import os
from functools import cache, lru_cache
from hashlib import sha256
from importlib.machinery import PathFinder
from importlib.util import find_spec

from bus.text import tr
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.classes import import_texts
from orchestrator.hosts.identity.files import LoadedFiles, name_of
from orchestrator.hosts.identity.watch import watching
from orchestrator.hosts.loading import describe, load_class
from orchestrator.options import Options
from orchestrator.release import rig_sha256
from orchestrator.suites.campaign.workers.job import Fatal, Job, Outcome, failure
from orchestrator.suites.campaign.workers.judge import Judge
from orchestrator.suites.pool.serve import report_progress


@lru_cache(maxsize=1)
def _judge_of(campaign: str) -> Judge:
    return Judge(report_progress, branch=True)


@cache
def _file_of(module: str) -> str:
    spec = find_spec(module) or PathFinder.find_spec(module, [os.getcwd()])
    return (spec and spec.origin) or f"{module}.py"


def _load_replacements(job: Job) -> None:
    """A module runs from the text that was sent, so that every worker has the same."""
    import_texts({name: (_file_of(name), text) for name, text in job.sources.items()})
    for reference in Options.from_data(job.options).classes.values():
        load_class(reference)


def answer(job: Job) -> Outcome:
    """Raises Fatal, or RigError if only this run failed."""
    if job.rig_sha256 != rig_sha256():
        raise Fatal(tr("a worker has another release of sautk; install the same on all"))
    options = Options.from_data(job.options)
    options.additions.use()
    with watching(options, rules=True) as files:
        outcome = _play(job)
    sent = {
        name_of(_file_of(n)): sha256(text.encode()).hexdigest() for n, text in job.sources.items()
    }
    return outcome | {"files": LoadedFiles(job.recheck).files | files | sent}


def _play(job: Job) -> Outcome:
    try:
        _load_replacements(job)
    except (Exception, SystemExit) as error:
        message = tr("--replace: a worker cannot load the block: {error}", error=describe(error))
        raise Fatal(message) from None
    try:
        outcome = _judge_of(job.campaign).judge(job)
    except InputError:
        raise
    except Exception as error:
        outcome = failure(error)
    if "error" in outcome:
        raise RigError(outcome["error"])
    return outcome
