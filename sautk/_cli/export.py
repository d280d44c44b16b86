"""`sautk export`."""

from pathlib import Path
from typing import Annotated

import typer

from sautk._cli.common import DbcOption


def command(
    run_dir: Annotated[Path, typer.Argument(metavar="RUN_DIR", help="A run folder.")],
    to: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="By suffix: .jsonl or .pcapng (both buses); .log, .asc or .blf (CAN); "
            ".dbc (the CAN messages); .lua (a Wireshark dissector).",
        ),
    ],
    dbc: DbcOption = None,
) -> None:
    """Write a run's frames, or their layouts, for other tools."""
    from orchestrator.recording.kept import for_reading
    from sautk._cli.console import complain, say
    from sautk._export import export

    for_reading(run_dir, dbc).use()
    export(run_dir, to, complain)
    say(str(to))
