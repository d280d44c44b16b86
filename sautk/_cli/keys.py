"""`sautk keys`."""

from pathlib import Path
from typing import Annotated

import typer

from bus.text import joined, tr


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write them.")],
) -> None:
    """Make the CURVE keys that blocks on other machines need. Existing keys are kept."""
    from orchestrator.hosts.external.keys import FILES, make_keys
    from sautk._cli.console import say_all, table

    made = make_keys(folder)
    needs = [
        (tr("the {side}'s machine needs", side=side), joined(tr(" and "), FILES[side]))
        for side in FILES
    ]
    heading = (
        tr("Made keys in {folder}", folder=folder)
        if made
        else tr("Kept the keys that were in {folder}", folder=folder)
    )
    say_all([heading, *table(needs, indent="  ")])
