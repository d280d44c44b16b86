"""`sautk run`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sautk._cli.common import (
    Mode,
    ModeOption,
    MqttCaOption,
    MqttOption,
    NoReportOption,
    OutOption,
    ReplaceOption,
    ScenarioArgument,
    SeedOption,
)

if TYPE_CHECKING:
    from orchestrator.session import Attachment


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


def command(
    scenario: ScenarioArgument,
    mode: ModeOption = Mode.PROCESSES,
    seed: SeedOption = None,
    out: OutOption = None,
    no_report: NoReportOption = False,
    realtime: Annotated[bool, typer.Option("--realtime", help="Keep to the wall clock.")] = False,
    replace: ReplaceOption = None,
    external: Annotated[
        list[str] | None,
        typer.Option(metavar="BLOCK", help="Wait for this block to join from outside, or `all`."),
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help="Where external blocks join.")
    ] = None,
    keys: Annotated[
        Path | None, typer.Option(metavar="DIR", help="CURVE keys from `sautk keys`.")
    ] = None,
    can: Annotated[
        str | None,
        typer.Option(metavar="INTERFACE:CHANNEL", help="Bridge CAN to python-can, in real time."),
    ] = None,
    serial: Annotated[
        str | None,
        typer.Option(metavar="PORT", help="Bridge RS-485 to a serial port or `pty`, in real time."),
    ] = None,
    mqtt: MqttOption = None,
    mqtt_ca: MqttCaOption = None,
    watchdog: Annotated[
        bool, typer.Option(help="End the run if a block hangs. Turn it off to debug a block.")
    ] = True,
    log_level: Annotated[
        LogLevel, typer.Option(case_sensitive=False, help="What is logged to standard error.")
    ] = LogLevel.WARNING,
) -> None:
    """Run a scenario, and print its timeline and verdict."""
    from orchestrator.errors import RigError
    from orchestrator.hosts.choice import check_options, read_external, read_replacements
    from orchestrator.options import WATCHDOG_S, Options
    from orchestrator.recording.folder import claim
    from orchestrator.session import run_scenario
    from sautk._api import prepare
    from sautk._cli.summary import print_run

    loaded = prepare(scenario, seed)
    options = Options(
        mode=mode.value,
        replace=read_replacements(replace or ()),
        external=read_external(external or (), loaded.locomotive),
        listen=listen,
        keys=keys,
        watchdog_s=WATCHDOG_S if watchdog else None,
        realtime=realtime or bool(can or serial),
        log_level=log_level.value,
    )
    check_options(options, loaded.locomotive)
    attachments = _attachments(can, serial, mqtt, mqtt_ca)
    folder = claim(out, "run", Path(scenario).stem)
    try:
        result = run_scenario(loaded, options, folder, attachments)
    except RigError as error:
        raise RigError(f"{error}; `sautk report {folder}` shows the run so far") from None
    if not no_report:
        from sautk._report import write_report

        write_report(folder)
    print_run(folder, result)
    raise typer.Exit(result["verdict"] != "pass")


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
