"""`sautk verify`."""

from typing import Annotated, Any

import typer

from bus.text import joined, term, tr
from sautk._cli import common
from sautk._language import translate

_COLUMNS = (
    *(tr("address"), tr("code"), tr("meaning"), tr("cause"), tr("observed")),
    *(tr("found in"), tr("reaction"), tr("verdict")),
)


@common.with_block_options
def command(
    *,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CASE", help="A code (01-11), a function (V5) or a table (B, V)."),
    ] = None,
    mode: common.ModeOption = common.Mode.INPROCESS,
    blocks: common.OwnBlocks,
    watchdog: common.WatchdogOption = True,
    out: common.OutOption = None,
    jobs: common.JobsOption = None,
    no_report: common.NoReportOption = False,
    profile: Annotated[
        str, typer.Option(metavar="NAME", help="Only saut_k has an Appendix Б.")
    ] = "saut_k",
) -> None:
    """Verify SAUT-K's diagnostic codes and lost functions.

    These are Appendices Б and В of its manual.
    """
    from orchestrator.errors import InputError, RigError
    from orchestrator.hosts.choice import check_options
    from orchestrator.suites.verify import runner
    from railway.settings import Locomotive
    from sautk._cli.console import say_all, table
    from sautk._cli.summary import verdict_line
    from sautk._options import read_options

    if profile != "saut_k":
        message = tr("Appendices Б and В belong to SAUT-K; '{profile}' has none to verify")
        raise InputError(message.format(profile=profile))
    cases = runner.select(only or ())
    options = read_options(**blocks, mode=mode.value, watchdog=watchdog)
    check_options(options, Locomotive(cabs=2, pm6=True))
    with common.output("verify", out, "verify", "verify") as folder:
        try:
            with common.progress(tr("runs"), len(runner.trials_of(cases))) as count:
                result = runner.verify(cases, options, jobs, count)
        except RigError as error:
            runner.write_error(folder, error)
            raise
        runner.write(folder, result)
        if not no_report:
            common.write_report(folder)
    failed = [row for row in result["cases"] if row["problems"]]
    say_all(
        [
            tr("Appendix Б and table В.1 of СГМА.660119.001 РЭ, which belong to SAUT-K alone"),
            "",
            *table([_COLUMNS, *map(_row, result["cases"])]),
            "",
            *(
                tr(
                    "{id}: {problems}\n  {command}",
                    id=row["id"],
                    problems=joined("; ", row["problems"]),
                    command=row["command"],
                )
                for row in failed
            ),
            verdict_line(
                result["verdict"],
                tr("{count} of {total}", count=len(cases) - len(failed), total=len(cases))
                + f"  {folder}",
            ),
        ]
    )
    raise typer.Exit(bool(failed))


def _row(case: dict[str, Any]) -> tuple[object, ...]:
    from textwrap import shorten

    return (
        case["address"] or "-",
        case["code"] or case["id"].partition("-")[0],
        shorten(translate(case["meaning"]), 64, placeholder="..."),
        shorten(translate(case["cause"]), 64, placeholder="..."),
        joined(" ", map(term, case["observed"])) or "-",
        "-"
        if case["detection_s"] is None
        else tr("{detection_s:.1f} s", detection_s=case["detection_s"]),
        term(case["reaction"] or "-"),
        term("pass") if case["verdict"] == "pass" else tr("FAIL"),
    )
