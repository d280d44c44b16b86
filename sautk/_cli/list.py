"""`sautk list`."""

from enum import StrEnum
from typing import Annotated

import typer


class Subject(StrEnum):
    SCENARIOS = "scenarios"
    ROUTES = "routes"
    LOCOMOTIVES = "locomotives"
    CAMPAIGNS = "campaigns"
    FAULTS = "faults"
    CODES = "codes"
    RULES = "rules"


def command(subject: Annotated[Subject, typer.Argument(case_sensitive=False)]) -> None:
    """List what is bundled, the faults, the diagnostic codes, or the rules."""
    from sautk import _listings
    from sautk._cli.console import say_all, table

    say_all(table(_listings.LISTINGS[subject.value]()))
