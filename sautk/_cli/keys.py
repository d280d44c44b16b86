"""`sautk keys`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write them.")],
) -> None:
    """Make the CURVE keys that blocks on other machines need. Existing keys are kept."""
    from orchestrator.hosts.external.keys import FILES, make_keys
    from sautk._cli.console import say_all, table

    made = make_keys(folder)
    needs = [(f"the {side}'s machine needs", " and ".join(FILES[side])) for side in FILES]
    heading = f"Made keys in {folder}" if made else f"Kept the keys that were in {folder}"
    say_all([heading, *table(needs, indent="  ")])
