"""`sautk compare`."""

from typing import Annotated, Any

import typer

from bus.text import bundled_text, labelled, term, tr, tr_in
from sautk._cli.common import NoReportOption, OutOption, ScenarioArgument, SeedOption

_COLUMNS = (
    *(tr("profile"), tr("top speed"), tr("ends"), tr("past red"), tr("service brakings")),
    *(tr_in("how many", "EPK drops"), tr("verdict")),
)


def command(
    scenario: ScenarioArgument,
    more: Annotated[list[str] | None, typer.Argument(metavar="", hidden=True)] = None,
    profiles: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME...", help="Between commas or spaces. Default: all six."),
    ] = None,
    seed: SeedOption = None,
    out: OutOption = None,
    no_report: NoReportOption = False,
) -> None:
    """Compare how one scenario ends under several systems."""
    from orchestrator.recording.folder import occupy
    from orchestrator.recording.narrative import harm_with_cause
    from orchestrator.suites.compare import compare, read_profiles
    from sautk._api import prepare
    from sautk._cli.console import say_all, table

    loaded, names = prepare(scenario, seed), read_profiles([*(profiles or ()), *(more or ())])
    with occupy(out, "compare", "compare") as folder:
        rows = compare(loaded, names, folder)["rows"]
        if not no_report:
            from sautk._report import write_report

            write_report(folder)
    notes = [
        tr(
            "{profile}: {steps_left_out} steps left out, for parts that it does not have",
            profile=row["profile"],
            steps_left_out=row["steps_left_out"],
        )
        for row in rows
        if row["steps_left_out"]
    ]
    notes += (labelled(row["profile"], harm_with_cause(h)) for row in rows for h in row["harm"])
    where = folder if no_report else folder / "report.html"
    say_all(
        [
            bundled_text(loaded.name),
            "",
            *table([_COLUMNS, *map(_row, rows)]),
            "",
            *notes,
            str(where),
        ]
    )
    raise typer.Exit(any(row["verdict"] != "pass" for row in rows))


def _row(row: dict[str, Any]) -> tuple[object, ...]:
    return (
        row["profile"],
        tr("{greatest_kmh:.0f} km/h", greatest_kmh=row["greatest_kmh"]),
        (
            tr("standing at {end_m:.0f} m", end_m=row["end_m"])
            if row["standing"]
            else tr("moving at {end_m:.0f} m", end_m=row["end_m"])
        ),
        tr("{overrun_m:.0f} m", overrun_m=row["overrun_m"]) if row["overrun_m"] else "-",
        row["service_brakings"],
        row["epk_drops"],
        term(row["verdict"]),
    )
