"""`sautk conform`."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from bus.text import bundled_text, joined, term, tr
from sautk._cli import common


@common.with_block_options
def command(
    *,
    block: Annotated[str, typer.Argument(metavar="BLOCK", help="The block, such as bs_dps.")],
    blocks: common.LocalBlocks,
    external: Annotated[
        str | None, typer.Option(metavar="BLOCK", help="Wait for the block to join from outside.")
    ] = None,
    listen: common.ListenOption = None,
    keys: common.KeysOption = None,
    watchdog: common.WatchdogOption = True,
    fail_fast: Annotated[
        bool, typer.Option("--fail-fast", help="Stop at the first case that breaks a rule.")
    ] = False,
    explore: Annotated[
        float | None,
        typer.Option(metavar="MINUTES", help="Then go on with new random runs for this long."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="The seed of those runs. Default: a new one."),
    ] = None,
    jobs: common.JobsOption = None,
    waive: common.WaiveOption = None,
    rules: common.RulesOption = None,
    out: common.OutOption = None,
    no_report: common.NoReportOption = False,
) -> None:
    """Exercise every rule that one block answers for, and write an acceptance record."""
    from bus.wiring.units import FITTINGS
    from orchestrator.hosts.arguments import read_block
    from orchestrator.hosts.keeping import keep_programs
    from orchestrator.suites.conform import record
    from orchestrator.suites.conform.catalogue import cases_for
    from sautk import __version__
    from sautk._cli.console import say_all
    from sautk._options import read_options

    fitting = FITTINGS[read_block("conform", block)]
    options = read_options(
        **blocks,
        external=[read_block("--external", external)] if external else None,
        listen=listen,
        keys=keys,
        watchdog=watchdog,
        waive=waive,
        rules=rules,
        only=fitting.name,
    )
    cases, search = cases_for(fitting), record.search_for(explore, seed)
    with common.output("conform", out, "conform", f"conform-{fitting.name}") as folder:
        record.clear(folder, options)
        with keep_programs():
            with common.progress(tr("cases"), len(cases)) as count:
                result = record.conform(fitting, cases, options, jobs, fail_fast, count, search)
            record.save_scenarios(folder, result, cases, options, jobs)
        record.write(folder, result | {"version": __version__})
        if not no_report:
            from sautk._report import write_report

            write_report(folder)
    say_all(_lines(result, folder))
    raise typer.Exit(result["verdict"] != "pass")


def _lines(result: dict[str, Any], folder: Path) -> Iterator[str]:
    from orchestrator.rules.rule import BROKEN, HELD, NOT_EXERCISED, WAIVED
    from orchestrator.suites.coverage.tally import coverage_line
    from sautk._cli.summary import verdict_line

    rules, cases = result["rules"], result["cases"]
    for rule in (
        rule for outcome in (WAIVED, BROKEN) for rule in rules if rule["outcome"] == outcome
    ):
        mark = tr("FAIL") if rule["outcome"] == BROKEN else term(WAIVED)
        answers = (
            term(rule["block"])
            if rule["block"]
            else term("system") + " (" + term(rule["laid_to"]) + ")"
        )
        yield (
            mark
            + f"  {rule['id']}  "
            + joined(", ", (answers, term(rule["source"]), rule["clause"]))
        )
        yield ("      " + rule["sentence"])
        title, t_s = cases[rule["case"] - 1]["title"], rule["t_s"]
        if "scenario" in rule:
            where = tr(
                "found in '{title}'; at {t_s:g} s of the scenario below:", title=title, t_s=t_s
            )
        else:
            where = tr("in '{title}' at {t_s:g} s:", title=title, t_s=t_s)
        yield "      " + where
        yield ("      " + rule["evidence"])
        yield "      " + (rule.get("command") or bundled_text(rule["reason"]))
    counts = Counter(rule["outcome"] for rule in rules)
    if result["complete"] and counts[NOT_EXERCISED]:
        yield tr("Not exercised:")
        yield from (("      " + rule["id"]) for rule in rules if rule["outcome"] == NOT_EXERCISED)
    held = sum(case["verdict"] == "pass" for case in cases)
    if not_run := sum(case["verdict"] == "not_run" for case in cases):
        yield tr("Cases not run: {not_run}", not_run=not_run)
    yield (
        tr(
            "Rules: {held} held, {broken} broken, {waived} waived, {idle} not exercised",
            held=counts[HELD],
            broken=counts[BROKEN],
            waived=counts[WAIVED],
            idle=counts[NOT_EXERCISED],
        )
    )
    yield coverage_line(result["coverage"])
    if explored := result["explored"]:
        yield tr(
            "Explored: {runs} new runs of seed {seed}", runs=explored["runs"], seed=explored["seed"]
        )
    source = tr("built in") if result["given_by"] == "built_in" else result["source"]
    tally = tr(
        "{block} ({source}): {held} of {count} cases held",
        block=result["block"],
        source=source,
        held=held,
        count=len(cases),
    )
    yield verdict_line(result["verdict"], tally + f"  {folder}")
