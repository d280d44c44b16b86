"""`sautk diagnose`."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from bus.text import joined, term, tr

if TYPE_CHECKING:
    from sautk._diagnosis.answer import Diagnosis

SHOWN_UNITS: Final = 4
SHOWN_CAUSES: Final = 8
_LIKE_A_PATH: Final = re.compile(r"-|.*\.[a-z]\w{1,6}|\S*[/\\]\S*[^\d\s]\S*", re.IGNORECASE)


def command(
    given: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE] [SIGN]...",
            help="A cassette or any capture that `sautk decode` reads; codes; symptoms.",
        ),
    ] = None,
    codes: Annotated[
        list[str] | None, typer.Option(metavar="04-01,06-01", help="All the codes that were shown.")
    ] = None,
    symptoms: Annotated[
        list[str] | None,
        typer.Option(
            "--symptoms",
            "--symptom",
            metavar="TEXT",
            help='In English or Russian, as "the EPK dropped".',
        ),
    ] = None,
    rates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rank by your own failure rates too.")
    ] = None,
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this CAN channel, as the capture names it."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a page, and a scenario for each cause, here."),
    ] = None,
) -> None:
    """Find the likely causes of codes and symptoms, or of what a cassette or a capture shows.

    Exit status: 0 with no sign of a failure, 1 with one.
    """
    import json

    from orchestrator.errors import InputError
    from sautk._cli.console import complain, say, say_all
    from sautk._diagnose import diagnose

    files = [each for each in given or () if os.path.exists(each) or _LIKE_A_PATH.fullmatch(each)]
    if len(files) > 1:
        raise InputError(tr("give one file, not {files}", files=", ".join(files)))
    diagnosis = diagnose(
        files[0] if files else None,
        codes=[*(codes or ()), " ".join(each for each in given or () if each not in files)],
        symptoms=symptoms or (),
        rates=rates,
        channel=channel,
        out=out,
        warn=complain,
    )
    if as_json:
        say(json.dumps(diagnosis.plain(), indent=2))
    else:
        say_all(_lines(diagnosis, out))
    raise typer.Exit(not diagnosis.healthy)


def _lines(diagnosis: "Diagnosis", out: Path | None) -> Iterator[str]:
    from sautk._cli.console import table
    from sautk._diagnosis.wording import outline

    for section in outline(diagnosis, SHOWN_UNITS, SHOWN_CAUSES):
        yield from (section.heading, *section.lines, "")
        for group in section.groups:
            yield "  " + group.heading
            yield from table([(u, n or "", *rest) for u, n, *rest in group.rows], indent="    ")
            for action, outcomes in group.checks:
                yield "    " + tr("Check: {action}", action=action)
                yield from ("      " + numbers + ": " + shows for numbers, shows in outcomes)
            yield ""
    yield from diagnosis.remarks
    if out:
        yield str(out / "report.html")
    if diagnosis.causes and out:
        yield tr(
            "To reproduce the signs of cause 1: {command}",
            command=f"sautk run {out / 'cause-1.yaml'}",
        )
    elif diagnosis.causes:
        yield tr("--out DIR writes every cause, each with a scenario that reproduces its signs.")
    if diagnosis.healthy:
        yield tr("No sign of a failure.")
    firsts = (f["groups"][0]["causes"][0] for f in diagnosis.findings if f["groups"])
    if units := dict.fromkeys(diagnosis.causes[number - 1]["unit"] for number in firsts):
        yield tr("Look first at: {units}", units=joined(", ", map(term, units)))
