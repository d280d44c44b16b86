"""What a worker does with a campaign's job."""

import os
import sys
from functools import cache, lru_cache
from hashlib import sha256
from importlib.machinery import PathFinder
from importlib.util import find_spec
from types import ModuleType

from bus.text import tr
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.identity.files import LoadedFiles, name_of
from orchestrator.hosts.identity.watch import watching
from orchestrator.hosts.loading import describe, load_class
from orchestrator.options import Options
from orchestrator.release import rig_sha256
from orchestrator.suites.campaign.workers.job import Job, Outcome, failure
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
    for name, source in job.sources.items():
        if name not in sys.modules:
            module = ModuleType(name)
            module.__file__ = _file_of(name)
            sys.modules[name] = module
            sys.path.append(os.getcwd())
            exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
    for reference in Options.from_data(job.options).classes.values():
        load_class(reference)


def answer(job: Job) -> Outcome:
    """What is `fatal` would end any other run too. Raises RigError if only this one failed."""
    if job.rig_sha256 != rig_sha256():
        return {"fatal": tr("a worker has another release of sautk; install the same on all")}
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
        return {
            "fatal": tr("--replace: a worker cannot load the block: {error}", error=describe(error))
        }
    try:
        outcome = _judge_of(job.campaign).judge(job)
    except InputError:
        raise
    except Exception as error:
        outcome = failure(error)
    if "error" in outcome:
        raise RigError(outcome["error"])
    return outcome
