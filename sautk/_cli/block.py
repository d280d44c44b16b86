"""`sautk block`."""

from typing import Annotated

import typer

from bus.text import tr
from sautk._cli.common import DbcOption, KeysOption, ReplaceOption


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The block, such as bs_dps.")],
    connect: Annotated[
        str, typer.Option(metavar="ENDPOINT", help="Where the hub listens: tcp://HOST:PORT.")
    ],
    keys: KeysOption = None,
    replace: ReplaceOption = None,
    dbc: DbcOption = None,
    wait: Annotated[
        int, typer.Option(min=1, max=86_400, metavar="SECONDS", help="How long to wait for a hub.")
    ] = 300,
) -> None:
    """Run one block here, for a `sautk run --external` elsewhere. Either may start first."""
    from blocks.catalogue import IMPLEMENTATIONS
    from bus.wiring.units import FITTINGS
    from orchestrator.errors import InputError
    from orchestrator.hosts.arguments import read_block, read_replacement
    from orchestrator.hosts.external.endpoints import read_endpoint
    from orchestrator.hosts.external.joining import serve
    from sautk._cli.console import inform

    name = read_block("block", name)
    hub = read_endpoint("--connect", connect, keys)
    if "*" in hub:
        raise InputError(
            tr("--connect {connect}: give the hub's own address and port", connect=connect)
        )
    if dbc:
        from sautk._options import use_additions

        use_additions(dbc)
    reference = read_replacement(name, replace or ()) or IMPLEMENTATIONS[FITTINGS[name].unit.kind]
    inform(tr("{name} is joining the hub at {hub}", name=name, hub=hub))
    serve(name, reference, hub, keys, wait)
