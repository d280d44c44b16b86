"""`sautk report`."""

from pathlib import Path
from typing import Annotated

import typer

from bus.text import tr


def command(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR", help="The output of run, verify, conform, campaign or compare."
        ),
    ],
) -> None:
    """Write an output folder's report.html, even for a cut run."""
    from jinja2 import UndefinedError

    from orchestrator.errors import InputError
    from sautk._cli.console import say
    from sautk._report import write_report

    try:
        report = write_report(folder)
    except (LookupError, TypeError, ValueError, AttributeError, UndefinedError) as error:
        cause = tr("{name}: {error}", name=type(error).__name__, error=error)
        raise InputError(
            tr(
                "{folder}: its files are not as sautk writes them ({cause})",
                folder=folder,
                cause=cause,
            )
        ) from None
    say(str(report))
