"""`sautk route`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="A workbook, a CSV or YAML file, or a bundled name."),
    ] = None,
    to: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.xlsx",
            help="Write the route as a workbook to fill in; with no FILE, a short example.",
        ),
    ] = None,
) -> None:
    """Show a route as it was understood, and the rows that were passed over."""
    from orchestrator.errors import InputError
    from orchestrator.files.bundled import bundled, locate
    from orchestrator.recording.folder import write_whole
    from orchestrator.scenario.loader import read_document
    from railway.route import Route
    from sautk._cli.console import inform, say_all, table
    from sautk._route_listing import describe

    if file is None and to is None:
        raise InputError("name a route, or write a template with --to FILE.xlsx")
    if to and to.suffix.lower() != ".xlsx":
        raise InputError(f"--to {to}: the suffix must be .xlsx")
    if to and to.exists():
        raise InputError(
            f"--to {to}: it exists already, and may hold your work; choose another name"
        )
    document = read_document(
        bundled("route")["terminus"] if file is None else locate("route", file)
    )
    route = document.build(Route)
    if file is not None:
        for part in describe(route, document):
            say_all([part] if isinstance(part, str) else table(part, "  "))
    if to:
        from orchestrator.files.tables.template import as_workbook

        try:
            write_whole(to, as_workbook(route))
        except OSError as error:
            raise InputError(f"{to}: cannot write: {error.strerror}") from None
        inform(f"Wrote {to}")
