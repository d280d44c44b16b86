"""From the options of a run to its host, and to the class of each block."""

from collections.abc import Iterable

from blocks.catalogue import IMPLEMENTATIONS
from orchestrator.errors import InputError
from orchestrator.hosts.arguments import read_block
from orchestrator.hosts.arguments import read_replacements as read_replacements
from orchestrator.hosts.external.endpoints import read_endpoint
from orchestrator.hosts.here.host import InProcessHost
from orchestrator.options import DEFAULT_ENDPOINT, Options
from orchestrator.rack.depot import fitted
from orchestrator.rack.host import Host
from railway.settings import Locomotive


def make_host(options: Options) -> Host:
    if not options.external:
        return _local_host(options)
    from orchestrator.hosts.external.host import ExternalHub
    from orchestrator.hosts.mixed import MixedHost

    hub = ExternalHub(options)
    return MixedHost(_local_host(options), hub, options.external)


def _local_host(options: Options) -> Host:
    if options.mode == "inprocess":
        return InProcessHost(options)
    from orchestrator.hosts.spawned.host import ProcessHost

    return ProcessHost(options)


def implementations(locomotive: Locomotive, options: Options) -> dict[str, str]:
    """Each fitted block's `module:Class`."""
    blocks = fitted(locomotive)
    return {f.name: options.replace.get(f.name, IMPLEMENTATIONS[f.unit.kind]) for f in blocks}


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
        from orchestrator.hosts.external.keys import HUB, read_keys

        read_keys(options.keys, HUB)
