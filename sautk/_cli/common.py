"""Arguments and options that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Final, TypedDict

import typer

COUNTS_A_LINE: Final = 50


class Mode(StrEnum):
    PROCESSES = "processes"
    INPROCESS = "inprocess"


ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A file, a run folder or a bundled name.")
]
ModeOption = Annotated[
    Mode, typer.Option(case_sensitive=False, help="One process for each block, or all in this one.")
]
SeedOption = Annotated[
    int | None, typer.Option(metavar="N", help="Use this seed instead of the file's.")
]
OutOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The output folder. Default: a new one in runs/.")
]
ReplaceOption = Annotated[
    list[str] | None,
    typer.Option(metavar="BLOCK=module:Class", help="Run your own Python class as this block."),
]
ListenOption = Annotated[
    str | None, typer.Option(metavar="ENDPOINT", help="Where external blocks join.")
]
KeysOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="CURVE keys from `sautk keys`.")
]
WatchdogOption = Annotated[
    bool, typer.Option(help="End the run if a block hangs. Turn it off to debug a block.")
]
WaiveOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Rules that may be broken: a list of {rule, reason}."),
]
RulesOption = Annotated[
    list[Path] | None,
    typer.Option(metavar="FILE.py", help="Also judge by your own rules, written with sautk.rules."),
]
DbcOption = Annotated[
    list[Path] | None, typer.Option(metavar="FILE", help="Your own CAN messages, as a DBC file.")
]
StrictOption = Annotated[
    bool, typer.Option("--strict", help="Also fail a run in which a step was never reached.")
]
JobsOption = Annotated[
    int | None, typer.Option(min=1, max=256, metavar="N", help="Workers. Default: one a core.")
]
MqttOption = Annotated[
    str | None, typer.Option(metavar="URL", help="MPD-N's broker, or `embedded`.")
]
MqttCaOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The certificate to trust for the broker.")
]
ListRulesOption = Annotated[
    bool, typer.Option("--list-rules", help="Also name each rule that was not exercised.")
]
NoReportOption = Annotated[bool, typer.Option("--no-report", help="Write no report.html.")]


class LocalBlocks(TypedDict):
    """The options that give the user's blocks, named as `read_options` takes them."""

    replace: ReplaceOption
    launch: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BLOCK=COMMAND",
            help="Start your own program as this block. "
            "{endpoint} in COMMAND is where it connects.",
        ),
    ]
    firmware: Annotated[
        list[str] | None,
        typer.Option(metavar="BLOCK=IMAGE", help="Run this AVR firmware image as this block."),
    ]
    board: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="The firmware's board. Default for bs_dps: bs-dps-2014."
        ),
    ]
    dbc: DbcOption
    add: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=module:Class", help="Put your own Python class on CAN as one more node."
        ),
    ]


class OwnBlocks(LocalBlocks):
    external: Annotated[
        list[str] | None,
        typer.Option(metavar="BLOCK", help="Wait for this block to join from outside, or `all`."),
    ]
    listen: ListenOption
    keys: KeysOption


def with_block_options(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups of options, so this puts each field of `blocks` in its place."""
    parameters = list(signature(command).parameters.values())
    at = [each.name for each in parameters].index("blocks")
    fields = parameters[at].annotation.__annotations__
    parameters[at : at + 1] = (
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in fields.items()
    )

    @wraps(command)
    def run(**given: object) -> None:
        command(blocks={name: given.pop(name) for name in fields}, **given)

    run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return run


def write_report(folder: Path) -> None:
    from sautk import _report

    _report.write_report(folder)


@contextmanager
def output(
    command: str, out: Path | None, kind: str, name: str, clear: bool = True
) -> Iterator[Path]:
    """The command's folder, to itself. If the rig fails, junit.xml says how."""
    from orchestrator.errors import RigError
    from orchestrator.recording.folder import JUNIT, occupy
    from orchestrator.suites.junit import Case, write_junit

    with occupy(out, kind, name, clear) as folder:
        try:
            yield folder
        except RigError as error:
            with suppress(RigError):
                write_junit(
                    folder / JUNIT, f"sautk {command}", [Case(command, name, None, str(error))]
                )
            raise


@contextmanager
def progress(label: str, total: int | None, done: int = 0) -> Iterator[Callable[[], None]]:
    """Yields a function that counts one more. A terminal gets a bar; a log, a line a tenth.

    Without a `total` both get a line now and then.
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from sautk._cli.console import inform
    from sautk._language import translate

    console = Console(stderr=True)
    if console.is_terminal and total:
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with Progress(*columns, console=console, transient=True) as bar:
            task = bar.add_task(translate(label), total=total, completed=done)
            yield lambda: bar.advance(task)
        return

    def count() -> None:
        nonlocal done
        done += 1
        if not total:
            if done % COUNTS_A_LINE == 1:
                inform(label + f": {done}")
        elif done * 10 // total != (done - 1) * 10 // total:
            inform(label + f": {done}/{total}")

    yield count
