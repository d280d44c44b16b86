"""From the options of a run to its host, and to the class of each block."""

from collections.abc import Iterable
from contextlib import ExitStack

from blocks.catalogue import IMPLEMENTATIONS
from bus.text import tr
from bus.wiring.units import FITTINGS
from orchestrator.errors import InputError
from orchestrator.hosts import classes
from orchestrator.hosts.arguments import read_block
from orchestrator.hosts.external.endpoints import read_endpoint
from orchestrator.hosts.here.host import InProcessHost
from orchestrator.hosts.mixed import MixedHost
from orchestrator.options import DEFAULT_ENDPOINT, Options
from orchestrator.rack.depot import fitted, stock
from orchestrator.rack.host import Host
from railway.settings import Locomotive


def make_host(options: Options) -> Host:
    """Each kind is imported on use, as most runs need only the local host."""
    options.additions.use()
    with ExitStack() as made:
        host = _local_host(options)
        made.callback(lambda: host.close())
        if options.firmware:
            from orchestrator.hosts.firmware.host import FirmwareHost

            host = MixedHost(host, FirmwareHost(options), options.firmware)
        if options.external:
            from orchestrator.hosts.external.host import ExternalHub

            host = MixedHost(host, ExternalHub.for_run(options), options.external)
        if options.launch:
            from orchestrator.hosts.launched.host import LaunchHub

            host = MixedHost(host, LaunchHub.for_run(options), options.launch)
        made.pop_all()
    return host


def _local_host(options: Options) -> Host:
    if options.mode == "inprocess":
        return InProcessHost(options)
    from orchestrator.hosts.spawned.host import ProcessHost

    return ProcessHost(options)


def implementations(locomotive: Locomotive, options: Options) -> dict[str, str]:
    """Each fitted block's `module:Class`."""
    blocks = fitted(locomotive)
    return {f.name: options.classes.get(f.name) or IMPLEMENTATIONS[f.unit.kind] for f in blocks}


def read_external(names: Iterable[str], locomotive: Locomotive) -> tuple[str, ...]:
    """From `--external` arguments."""
    names = list(names)
    if "all" in names:
        return tuple(fitting.name for fitting in stock(locomotive))
    return tuple(dict.fromkeys(read_block("--external", name) for name in names))


def lacks_own_blocks(options: Options, locomotive: Locomotive) -> bool:
    """Whether the user gave blocks, and a run on this locomotive would try none of them."""
    own = options.own_blocks.keys() - options.add.keys()
    return bool(own) and not any(fitting.name in own for fitting in fitted(locomotive))


def _require_portable(name: str, reference: str) -> None:
    try:
        classes.pack(reference)
    except Exception as error:
        message = tr(
            "{block}: the class {name} cannot be copied to another process ({cause}); "
            "move it to a module, or use the inprocess mode"
        )
        raise InputError(
            message.format(block=name, name=classes.GIVEN[reference].__name__, cause=str(error))
        ) from None


def check_options(options: Options, locomotive: Locomotive | None = None) -> None:
    """Raise InputError, before anything starts, for options that cannot work (on a locomotive)."""
    names = [fitting.name for fitting in fitted(locomotive)] if locomotive else FITTINGS
    flags: dict[str, str] = {}
    for flag, blocks in options.stand_ins.items():
        for name in blocks:
            if name not in names and name not in options.add:
                message = tr("{flag}: {name} is not fitted to this scenario's locomotive")
                raise InputError(message.format(flag=flag, name=name))
            if flags.setdefault(name, flag) != flag:
                message = tr("{name} is given by both {flags} and {flag}; choose one")
                raise InputError(message.format(name=name, flags=flags[name], flag=flag))
    for name, reference in options.classes.items():
        if options.mode == "processes" and reference in classes.GIVEN:
            _require_portable(name, reference)
        elif options.mode == "processes" and reference.startswith("__main__:"):
            message = tr(
                "{flag} {name}={reference}: another process cannot import __main__; move "
                "the class to a module, or use the inprocess mode"
            )
            raise InputError(message.format(flag=flags[name], name=name, reference=reference))
    if not options.external and (options.listen or options.keys):
        raise InputError(tr("--listen and --keys go with --external"))
    if options.board and not options.firmware:
        raise InputError(tr("--board goes with --firmware"))
    read_endpoint("--listen", options.listen or DEFAULT_ENDPOINT, options.keys)
    if options.keys:
        from orchestrator.hosts.external.keys import HUB, read_keys

        read_keys(options.keys, HUB)
