"""From the options of a run to its host, and to the class of each block."""

import re
from collections.abc import Iterable

from blocks.catalogue import IMPLEMENTATIONS
from orchestrator.depot import fitted
from orchestrator.errors import InputError
from orchestrator.hosts.base import Host
from orchestrator.hosts.endpoints import read_endpoint
from orchestrator.hosts.inprocess import InProcessHost
from orchestrator.options import DEFAULT_ENDPOINT, START_S, Options
from orchestrator.scenario.names import BLOCKS
from railway.settings import Locomotive


def make_host(options: Options) -> Host:
    if not options.external:
        return _local_host(options)
    from orchestrator.hosts.external import ExternalHub
    from orchestrator.hosts.mixed import MixedHost

    hub = ExternalHub(options)
    return MixedHost(_local_host(options), hub, options.external)


def _local_host(options: Options) -> Host:
    if options.mode == "inprocess":
        return InProcessHost(options)
    from orchestrator.hosts.processes import ProcessHost

    return ProcessHost(options)


def implementations(locomotive: Locomotive, options: Options) -> dict[str, str]:
    """Each fitted block's `module:Class`."""
    blocks = fitted(locomotive)
    return {f.name: options.replace.get(f.name, IMPLEMENTATIONS[f.unit.kind]) for f in blocks}


def read_block(place: str, name: str) -> str:
    try:
        return BLOCKS.read(name)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def read_replacements(pairs: Iterable[str]) -> dict[str, str]:
    """From `BLOCK=module:Class` arguments. Each class is known to load."""
    replace: dict[str, str] = {}
    for pair in pairs:
        block, _, reference = pair.partition("=")
        if not re.fullmatch(r"\w+(\.\w+)*:\w+", reference) or ".py:" in reference:
            raise InputError(
                f"--replace {pair}: write BLOCK=module:Class, as bs_dps=my_dps:MyDps for my_dps.py "
                "in the working folder"
            )
        name = read_block(f"--replace {pair}", block)
        if replace.setdefault(name, reference) != reference:
            raise InputError(f"--replace {pair}: {name} is replaced twice")
    for name, reference in replace.items():
        from orchestrator.hosts.probe import require_loadable

        require_loadable(name, reference, START_S)
    return replace


def read_replacement(name: str, pairs: Iterable[str]) -> str | None:
    """For a command that is about one block."""
    replace = read_replacements(pairs)
    if others := replace.keys() - {name}:
        raise InputError(f"--replace: this command is about {name}, not {min(others)}")
    return replace.get(name)


def read_external(names: Iterable[str], locomotive: Locomotive) -> tuple[str, ...]:
    """From `--external` arguments."""
    names = list(names)
    if "all" in names:
        return tuple(fitting.name for fitting in fitted(locomotive))
    return tuple(dict.fromkeys(read_block("--external", name) for name in names))


def check_options(options: Options, locomotive: Locomotive) -> None:
    """Raise InputError, before anything starts, for options that cannot work on this locomotive."""
    names = [fitting.name for fitting in fitted(locomotive)]
    for flag, blocks in (("--replace", options.replace), ("--external", options.external)):
        for name in blocks:
            if name not in names:
                raise InputError(f"{flag}: {name} is not fitted to this scenario's locomotive")
    for name, reference in options.replace.items():
        if name in options.external:
            raise InputError(f"{name} is both replaced and external; choose one")
        if options.mode == "processes" and reference.startswith("__main__:"):
            raise InputError(
                f"--replace {name}={reference}: another process cannot import __main__; "
                "move the class to a module, or use the inprocess mode"
            )
    if not options.external and (options.listen or options.keys):
        raise InputError("--listen and --keys go with --external")
    read_endpoint("--listen", options.listen or DEFAULT_ENDPOINT, options.keys)
    if options.keys:
        from orchestrator.hosts.keys import HUB, read_keys

        read_keys(options.keys, HUB)
