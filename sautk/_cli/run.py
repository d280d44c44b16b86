"""`sautk run`."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final

import typer

from bus.text import term, tr
from sautk._cli import common
from sautk._cli.console import complain, inform, say_all
from sautk._language import translate

if TYPE_CHECKING:
    from orchestrator.options import Options
    from orchestrator.scenario.model import Scenario
    from orchestrator.session import Attachment
    from orchestrator.suites.many import Entry, Player

_MARKS: Final = {
    "pass": tr("ok"),
    "expected_hazard": tr("hazard"),
    "fail": tr("FAIL"),
    "skipped": term("skipped"),
    "error": tr("ERROR"),
    "bad_input": tr("ERROR"),
}
_STATUS: Final = {"pass": 0, "fail": 1, "bad_input": 2, "error": 3}


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


@common.with_block_options
def command(
    *,
    scenarios: Annotated[
        list[str],
        typer.Argument(
            metavar="SCENARIO...",
            help="Files, run folders or bundled names; a folder of scenarios; or `all`.",
        ),
    ],
    mode: common.ModeOption = common.Mode.PROCESSES,
    seed: common.SeedOption = None,
    out: common.OutOption = None,
    no_report: common.NoReportOption = False,
    list_rules: common.ListRulesOption = False,
    realtime: Annotated[bool, typer.Option("--realtime", help="Keep to the wall clock.")] = False,
    blocks: common.OwnBlocks,
    strict: common.StrictOption = False,
    waive: common.WaiveOption = None,
    rules: common.RulesOption = None,
    jobs: common.JobsOption = None,
    can: Annotated[
        str | None,
        typer.Option(metavar="INTERFACE:CHANNEL", help="Bridge CAN to python-can, in real time."),
    ] = None,
    serial: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="Bridge RS-485 to a serial port or `pty`, in real time."),
    ] = None,
    mqtt: common.MqttOption = None,
    mqtt_ca: common.MqttCaOption = None,
    watchdog: common.WatchdogOption = True,
    log_level: Annotated[
        LogLevel, typer.Option(case_sensitive=False, help="What is logged to standard error.")
    ] = LogLevel.WARNING,
) -> None:
    """Run a scenario, and print its timeline and verdict.

    With several, print a verdict for each. Those that lack your block are skipped.
    """
    from orchestrator.hosts.choice import check_options
    from orchestrator.suites import many
    from sautk._api import prepare
    from sautk._options import read_options, use_additions

    sources = many.expand(
        scenarios, lambda path: inform(tr("Left out {path}: it is not a scenario", path=path))
    )
    use_additions(blocks["dbc"], blocks["add"], scenarios[0] if sources is None else None)
    single = prepare(scenarios[0], seed) if sources is None else None
    options = read_options(
        **blocks,
        mode=mode.value,
        source=scenarios[0] if single else None,
        watchdog=watchdog,
        waive=waive,
        rules=rules,
        strict=strict,
        realtime=realtime or bool(can or serial),
        log_level=log_level.value,
        locomotive=single.locomotive if single else None,
    )
    attach = partial(_attachments, can, serial, mqtt, mqtt_ca)
    report = None if no_report else common.write_report
    if single:
        check_options(options, single.locomotive)
        _run_one(single, options, attach, out, Path(scenarios[0]).stem, report, list_rules)
    else:
        entries = many.load(sources or (), partial(prepare, seed=seed))
        many.require_playable(entries, options)
        with common.output("run", out, many.KIND, "scenarios") as folder:
            _run_many(entries, many.Player(options, folder, attach, report), 1 if mqtt else jobs)


def _run_one(
    scenario: "Scenario",
    options: "Options",
    attach: "Callable[[], list[Attachment]]",
    out: Path | None,
    name: str,
    report: Callable[[Path], None] | None,
    list_rules: bool,
) -> None:
    from orchestrator.errors import RigError
    from orchestrator.hosts.commands import command_line
    from orchestrator.suites.many import write_single_junit
    from orchestrator.suites.pool import Pool
    from orchestrator.suites.pool.worker import WorkerLost
    from orchestrator.suites.runner import record_loss
    from sautk._cli.summary import print_run

    pool = Pool.for_runs(options)
    if not pool.size:
        attach = attach().copy  # Opened now, a wrong port leaves no folder behind.
    with common.output("run", out, "run", name, clear=False) as folder:
        try:
            with pool:
                result = pool.run(partial(_play, scenario, options, folder, attach))
        except RigError as error:
            if isinstance(error, WorkerLost):
                record_loss(folder, scenario, options, error)
            show = command_line("report", folder)
            raise RigError(
                tr("{error}; `{show}` shows the run so far", error=error, show=show)
            ) from None
        write_single_junit(folder, name, result)
        if report:
            report(folder)
        print_run(folder, result, list_rules)
    raise typer.Exit(result["verdict"] != "pass")


def _play(
    scenario: "Scenario", options: "Options", folder: Path, attach: "Callable[[], list[Attachment]]"
) -> dict[str, Any]:
    from orchestrator.recording.folder import clear_verdict
    from orchestrator.session import run_scenario

    attachments = attach()
    clear_verdict(folder)
    return run_scenario(scenario, options, folder, attachments)


def _run_many(entries: "list[Entry]", player: "Player", jobs: int | None) -> None:
    from orchestrator.harm.tally import in_brief
    from orchestrator.hosts.commands import command_line
    from orchestrator.recording.narrative import harm_with_cause
    from orchestrator.suites.many import MAX_ERRORS_IN_A_ROW, play_all
    from sautk._cli.summary import verdict_line

    width = max(len(translate(mark)) for mark in _MARKS.values())

    def show(row: dict[str, Any]) -> None:
        notes = list(row["problems"])
        if row["verdict"] == "skipped":
            message = tr("its locomotive has no {own_blocks}")
            notes.append(message.format(own_blocks=", ".join(player.options.own_blocks)))
        if row["steps_not_reached"] and not row["problems"]:
            template = tr("steps not reached: {steps_not_reached}")
            notes.append(
                template.format(steps_not_reached=", ".join(map(str, row["steps_not_reached"])))
            )
        if row["problems"] and row["folder"]:
            again = command_line("run", player.folder / row["folder"], options=player.options)
            notes.append(tr("Repeat: {command}", command=again))
        notes += (
            tr("Harm: {harm}", harm=harm_with_cause(harm))
            for harm in row["harm"]
            if not row["problems"]
        )
        mark = _MARKS["expected_hazard" if row["expected_hazard"] else row["verdict"]]
        heading = f"{translate(mark):<{width}}  {row['name']}"
        say_all([heading, *(" " * (width + 2) + note for note in notes)])

    summary = play_all(entries, player, jobs, show)
    counts, verdict = summary["counts"], summary["verdict"]
    if left := counts["not_run"]:
        message = tr("stopped after {max_errors_in_a_row} errors in a row; not run: {left}")
        complain(message.format(max_errors_in_a_row=MAX_ERRORS_IN_A_ROW, left=left))
    passed, failed, skipped = counts["pass"], counts["fail"], counts["skipped"]
    message = tr("{passed} passed, {failed} failed, {skipped} skipped")
    tally = message.format(passed=passed, failed=failed, skipped=skipped)
    if unjudged := len(entries) - passed - failed - skipped:
        message = tr("{passed} passed, {failed} failed, {skipped} skipped, {unjudged} not judged")
        tally = message.format(passed=passed, failed=failed, skipped=skipped, unjudged=unjudged)
    word = verdict if verdict in ("pass", "fail") else "error"
    counted = f"{translate(tally)}  {player.folder}"
    say_all(["", verdict_line(word, counted, [*in_brief(summary["harm"])])])
    raise typer.Exit(_STATUS[verdict])


def _attachments(
    can: str | None, serial: str | None, mqtt: str | None, mqtt_ca: Path | None
) -> "list[Attachment]":
    attachments: list[Attachment] = []
    if can:
        from orchestrator.links.bench.can_bridge import CanBridge

        attachments.append(CanBridge(can))
    if serial:
        from orchestrator.links.bench.serial_bridge import SerialBridge

        attachments.append(SerialBridge(serial))
    if mqtt:
        from orchestrator.links.ground.link import GroundLink

        attachments.append(GroundLink(mqtt, mqtt_ca))
    return attachments
