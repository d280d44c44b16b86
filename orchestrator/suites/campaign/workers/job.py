"""What a worker is sent. It holds all that a run needs, so no file has to be shared."""

import os
import tokenize
from importlib.machinery import PathFinder
from importlib.util import find_spec
from typing import Any, Final, NamedTuple

from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.hosts.loading import describe

Outcome = dict[str, Any]
"""What a worker answers: a run's findings and the user's `files`, or its `error`."""
Only = tuple[str, ...] | None
"""The kinds of block whose rules are judged beside the safety checks; None for all."""
DIED: Final = tr("the worker died")


class Fatal(RigError):
    """It would end any other run too, so it stops the campaign."""


class Job(NamedTuple):
    campaign: str
    """New for each command, since a worker keeps the user's code that it has loaded."""
    rig_sha256: str
    base: str
    """The scenario without the campaign's faults, as JSON."""
    steps: list[dict[str, Any]]
    open_ended: bool
    """The trip was generated, so its duration is only a bound."""
    options: dict[str, Any]
    sources: dict[str, str]
    recheck: tuple[str, ...] = ()
    """Files to hash too, where the blocks run."""
    only: Only = None


def failure(error: Exception) -> Outcome:
    cause = (
        str(error)
        if isinstance(error, RigError)
        else tr("the rig failed: {error}", error=describe(error))
    )
    return {"error": cause}


def own_sources(replace: dict[str, str]) -> dict[str, str]:
    """The text of each `--replace` module that is one file. Packages must be installed."""
    sources = {}
    for module in {reference.partition(":")[0] for reference in replace.values()}:
        if "." in module:
            continue
        try:
            spec = find_spec(module) or PathFinder.find_spec(module, [os.getcwd()])
            if spec and not spec.submodule_search_locations and str(spec.origin).endswith(".py"):
                with tokenize.open(str(spec.origin)) as file:
                    sources[module] = file.read()
        except (OSError, SyntaxError, ValueError):
            continue  # The worker will say why it cannot be imported.
    return sources
