"""`sautk route`."""

from pathlib import Path
from typing import Annotated

import typer

from bus.text import library_text, tr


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
        raise InputError(tr("name a route, or write a template with --to FILE.xlsx"))
    if to and to.suffix.lower() != ".xlsx":
        raise InputError(tr("--to {to}: the suffix must be .xlsx", to=to))
    if to and to.exists():
        raise InputError(
            tr("--to {to}: it exists already, and may hold your work; choose another name", to=to)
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
            raise InputError(
                tr("{to}: cannot write: {cause}", to=to, cause=library_text(error.strerror))
            ) from None
        inform(tr("Wrote {to}", to=to))
