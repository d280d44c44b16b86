"""`sautk campaign`."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from bus.text import tr
from sautk._cli import common
from sautk._cli.console import inform, say_all

if TYPE_CHECKING:
    from orchestrator.options import Options
    from orchestrator.suites.campaign.workers.local import Play

_STATUS: Final = {"pass": 0, "fail": 1, "error": 3}
LONG_RUNS: Final = 200


@common.with_block_options
def command(
    *,
    campaign: Annotated[str, typer.Argument(metavar="CAMPAIGN", help="A file or a bundled name.")],
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Play this many runs, spread over the space.")
    ] = None,
    mode: common.ModeOption = common.Mode.INPROCESS,
    seed: common.SeedOption = None,
    jobs: common.JobsOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play the runs on this Dask cluster.")
    ] = None,
    blocks: common.OwnBlocks,
    waive: common.WaiveOption = None,
    rules: common.RulesOption = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fit this profile to every locomotive.")
    ] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Fail if any run is worse than in this earlier campaign."),
    ] = None,
    tolerance_m: Annotated[
        float,
        typer.Option(metavar="M", min=0, help="With --baseline: a margin may shrink by this."),
    ] = 10,
    tolerance_kmh: Annotated[
        float,
        typer.Option(metavar="KMH", min=0, help="With --baseline: a margin may shrink by this."),
    ] = 2,
    tolerance_s: Annotated[
        float,
        typer.Option(metavar="S", min=0, help="With --baseline: a sign may come this much later."),
    ] = 1,
    rates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your failure rates, to weigh the coverage.")
    ] = None,
    pair_runs: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Extra runs that search for dangerous pairs."),
    ] = None,
    out: common.OutOption = None,
    no_report: common.NoReportOption = False,
    list_rules: common.ListRulesOption = False,
) -> None:
    """Explore faults or generated trips. The same command on the same --out resumes."""
    from bus.compiled import BUILD
    from orchestrator.errors import RigError
    from orchestrator.faults.rates import load_rates
    from orchestrator.hosts.commands import quote
    from orchestrator.recording.folder import clear_verdict
    from orchestrator.suites.campaign.baseline import Baseline, Tolerance
    from orchestrator.suites.campaign.coordinator import (
        AnalysisOptions,
        conclude,
        play_missing,
        require_same_blocks,
        require_same_runs,
    )
    from orchestrator.suites.campaign.plan import load_plan
    from orchestrator.suites.campaign.results.store import open_store
    from sautk._cli.campaign_summary import describe, harm_in_brief
    from sautk._cli.summary import verdict_line
    from sautk._options import read_options

    options = read_options(**blocks, mode=mode.value, waive=waive, rules=rules)
    tolerance = Tolerance(tolerance_m, tolerance_kmh, tolerance_s)
    earlier = Baseline(baseline, tolerance, out) if baseline else None
    plan = load_plan(campaign, runs, seed, profile, options, earlier)
    require_same_runs(plan)
    failure_rates = load_rates(rates, list(options.add)) if rates else None
    total = plan.space.runs
    for fault, cause in plan.space.left_out.items():
        inform(tr("Left out {fault}: {cause}", fault=fault, cause=cause))
    for label in plan.skipped:
        inform(tr("Skipped '{label}': it has none of your blocks", label=label))
    with (
        _player(options, jobs, scheduler) as play,
        common.output("campaign", out, "campaign", plan.name, clear=False) as folder,
        open_store(folder, plan) as store,
    ):
        require_same_blocks(plan, folder, store, play)
        clear_verdict(folder)
        if store.done:
            message = tr("Resuming: {done} of {total} runs are in {folder}")
            inform(message.format(done=store.done, total=total, folder=folder))
            for name in options.external:
                template = tr(
                    "{name} is external, so sautk cannot tell whether it has changed since"
                )
                inform(template.format(name=name))
        if BUILD == "plain" and scheduler is None and total - store.done >= LONG_RUNS:
            inform(
                tr("The compiled build is faster: install with SAUTK_COMPILE=1, or run `make fast`")
            )
        try:
            if store.done < total:
                with common.progress(tr("Runs"), total, store.done) as count:
                    play_missing(plan, folder, store, play, count)
            with common.progress(tr("Extra runs for the FMEDA"), None) as count:
                asked = AnalysisOptions(failure_rates, pair_runs, count)
                summary = conclude(plan, folder, store, play, asked)
        except (KeyboardInterrupt, RigError):
            message = tr(
                "Stopped with {done} of {total} runs kept; the same command with --out "
                "{folder} goes on"
            )
            inform(message.format(done=store.done, total=total, folder=quote(str(folder))))
            raise
        last = verdict_line(summary["verdict"], folder, [*harm_in_brief(summary)])
        say_all([*describe(summary, list_rules), last])
        if no_report:
            from sautk._report.fmeda.workbook import write_workbook

            write_workbook(folder, summary)
        else:
            common.write_report(folder)
    raise typer.Exit(_STATUS[summary["verdict"]])


def _player(
    options: "Options", jobs: int | None, scheduler: str | None
) -> "AbstractContextManager[Play]":
    from orchestrator.errors import InputError
    from orchestrator.suites.campaign.workers import cluster, local

    if options.external and scheduler is not None:
        raise InputError(
            tr("an external block cannot serve a cluster; use --launch with --scheduler")
        )
    if scheduler is not None:
        return cluster.play_on_cluster(scheduler, jobs)
    return local.play_locally(options, jobs)
