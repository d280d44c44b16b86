"""`sautk schema`."""

from enum import StrEnum
from typing import Annotated

import typer


class Kind(StrEnum):
    SCENARIO = "scenario"
    ROUTE = "route"
    CAMPAIGN = "campaign"


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of file.")] = Kind.SCENARIO,
) -> None:
    """Print a file format's JSON Schema, for editors."""
    import json

    from sautk._cli.console import say
    from sautk._schema import schema_of

    say(json.dumps(schema_of(kind.value), indent=2))
