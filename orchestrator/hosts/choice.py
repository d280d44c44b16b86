"""From the options of a run to its host, and to the class of each block."""

import re
from collections.abc import Iterable

from blocks.catalogue import IMPLEMENTATIONS
from orchestrator.depot import fitted
from orchestrator.errors import InputError
from orchestrator.hosts.base import Host
from orchestrator.hosts.inprocess import InProcessHost
from orchestrator.options import Options
from orchestrator.scenario.names import BLOCKS
from railway.settings import Locomotive


def make_host(options: Options) -> Host:
    if options.mode == "inprocess":
        return InProcessHost(options.watchdog_s)
    from orchestrator.hosts.processes import ProcessHost

    return ProcessHost(options.watchdog_s)


def implementations(locomotive: Locomotive, options: Options) -> dict[str, str]:
    """Each fitted block's `module:Class`."""
    blocks = fitted(locomotive)
    return {f.name: options.replace.get(f.name, IMPLEMENTATIONS[f.unit.kind]) for f in blocks}


def read_replacements(pairs: Iterable[str]) -> dict[str, str]:
    """From `BLOCK=module:Class` arguments."""
    replace = {}
    for pair in pairs:
        block, _, reference = pair.partition("=")
        if not re.fullmatch(r"[\w.]+:\w+", reference):
            raise InputError(f"--replace {pair}: write BLOCK=module:Class")
        try:
            replace[BLOCKS.read(block)] = reference
        except ValueError as error:
            raise InputError(f"--replace {pair}: {error}") from None
    return replace


def check_options(options: Options, locomotive: Locomotive) -> None:
    """Raise InputError, before anything starts, for options that cannot work on this locomotive."""
    names = [fitting.name for fitting in fitted(locomotive)]
    for name in options.replace:
        if name not in names:
            raise InputError(f"--replace: {name} is not fitted to this scenario's locomotive")


def read_external(names: Iterable[str], locomotive: Locomotive) -> tuple[str, ...]:
    """From `--external` arguments."""
    if "all" in names:
        return tuple(fitting.name for fitting in fitted(locomotive))
    try:
        return tuple(map(BLOCKS.read, names))
    except ValueError as error:
        raise InputError(f"--external: {error}") from None
