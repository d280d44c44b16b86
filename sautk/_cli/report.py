"""`sautk report`."""

from pathlib import Path
from typing import Annotated

import typer

from bus.text import labelled, tr


def command(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="DIR|FILE",
            help="The output of run, verify, conform, campaign or compare; a cassette; a capture.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="For a file: the page's folder. Default: a new one in runs/."
        ),
    ] = None,
) -> None:
    """Write report.html for an output folder, even a cut run's, or for a cassette or capture."""
    from jinja2 import UndefinedError

    from orchestrator.errors import InputError
    from sautk._cli.console import complain, say
    from sautk._report import write_report

    if folder.is_file():
        from sautk._report.record import diagnose_to_folder

        say(str(diagnose_to_folder(out, folder, complain)[1]))
        return
    if out is not None:
        raise InputError(tr("--out is for a cassette or a capture; a folder keeps its own report"))
    try:
        report = write_report(folder)
    except (LookupError, TypeError, ValueError, AttributeError, UndefinedError) as error:
        cause = labelled(type(error).__name__, error)
        message = tr("{folder}: its files are not as sautk writes them ({cause})")
        raise InputError(message.format(folder=folder, cause=cause)) from None
    say(str(report))
