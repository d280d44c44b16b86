"""`sautk campaign`."""

from contextlib import ExitStack
from functools import partial
from typing import Annotated, Final

import typer

from sautk._cli.common import (
    JobsOption,
    NoReportOption,
    OutOption,
    ReplaceOption,
    SeedOption,
    progress,
)
from sautk._cli.console import inform, say_all, table

_STATUS: Final = {"pass": 0, "fail": 1, "error": 3}


def command(
    campaign: Annotated[str, typer.Argument(metavar="CAMPAIGN", help="A file or a bundled name.")],
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Play this many runs, spread over the space.")
    ] = None,
    seed: SeedOption = None,
    jobs: JobsOption = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Play the runs on this Dask cluster.")
    ] = None,
    replace: ReplaceOption = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="Fit this profile to every locomotive.")
    ] = None,
    out: OutOption = None,
    no_report: NoReportOption = False,
) -> None:
    """Explore faults, and print an FMEA table. The same command on the same --out resumes."""
    from orchestrator.errors import RigError
    from orchestrator.hosts.choice import read_replacements
    from orchestrator.recording.folder import claim
    from orchestrator.suites.campaign import cluster, pool
    from orchestrator.suites.campaign.coordinator import conclude, play_missing
    from orchestrator.suites.campaign.plan import load_plan
    from orchestrator.suites.campaign.repeat import quote
    from orchestrator.suites.campaign.store import open_store
    from orchestrator.suites.campaign.terminal import describe

    plan = load_plan(campaign, runs, seed, profile, read_replacements(replace or ()))
    total = plan.space.runs
    for fault, cause in plan.space.left_out.items():
        inform(f"Left out {fault}: {cause}")
    with ExitStack() as stack:
        play = partial(pool.run_locally, workers=jobs or pool.cores())
        if scheduler is not None:
            client = stack.enter_context(cluster.connect(scheduler))
            play = partial(cluster.run_on_cluster, client=client, at_most=jobs)
        folder = claim(out, "campaign", plan.name)
        store = stack.enter_context(open_store(folder, plan.fingerprint, total))
        if store.done:
            inform(f"Resuming: {store.done} of {total} runs are in {folder}")
        try:
            if store.done < total:
                with progress("Runs", total, store.done) as count:
                    play_missing(plan, folder, store, play, count)
            summary = conclude(plan, folder, store)
        except (KeyboardInterrupt, RigError):
            again = f"the same command with --out {quote(str(folder))} goes on"
            inform(f"Stopped with {store.done} of {total} runs kept; {again}")
            raise
        say_all([*describe(summary, table), f"{summary['verdict'].upper()}  {folder}"])
        if not no_report:
            from sautk._report import write_report

            write_report(folder)
    raise typer.Exit(_STATUS[summary["verdict"]])
