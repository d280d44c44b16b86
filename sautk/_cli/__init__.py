"""The command line. Each module that COMMANDS names holds the command of its name.

Those modules import little at the top, so that `sautk --help` stays quick. This one imports none
of our other packages until it knows that no module of the user's hides them.
"""

import os
import signal
import sys
from _thread import interrupt_main
from importlib import import_module
from threading import Timer
from types import FrameType
from typing import Annotated, Final

import typer

import sautk
from sautk._cli.console import complain, inform, tolerate_any_console
from sautk._language import VARIABLE, choose
from sautk._shadowing import refuse_shadows

COMMANDS: Final = (
    *("run", "verify", "campaign", "shrink", "compare", "diff", "cab", "report", "export"),
    *(
        "decode",
        "check",
        "diagnose",
        "cassette",
        "route",
        "list",
        "explain",
        "schema",
        "conform",
        "block",
        "keys",
    ),
)
BAD_INPUT: Final = 2
RIG_FAILED: Final = 3
_FINALISER_S: Final = 0.02


def _show_version(asked: bool) -> None:
    if asked:
        from bus.compiled import BUILD

        print(f"sautk {sautk.__version__} ({BUILD})")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An emulator and test rig for the SAUT-K train-protection system.

    Exit status: 0 all held, 1 a check failed, 2 bad input, 3 the rig itself failed.
    """


def build_app() -> typer.Typer:
    from sautk._cli import help

    app = typer.Typer(
        cls=help.Group,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in COMMANDS:
        app.command(name, cls=help.Command)(import_module(f"sautk._cli.{name}").command)
    return app


def _terminate(number: int, frame: FrameType | None) -> None:
    """SIGTERM, or Ctrl-Break on Windows, ends the run as Ctrl-C does."""
    raise KeyboardInterrupt


def _interrupt_again(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python drops whatever a finaliser raises, even an interrupt that arrived while it ran."""
    if not issubclass(unraisable.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(unraisable)
        return
    # From another thread, since here it would be raised, and dropped, at once.
    timer = Timer(_FINALISER_S, interrupt_main, [signal.SIGTERM])
    timer.daemon = True
    timer.start()


def _catch_interrupts() -> None:
    for number in (signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)):
        signal.signal(number, _terminate)
    sys.unraisablehook = _interrupt_again


def _choose_language() -> None:
    """Blocks' programs do not inherit it, since what they say may be stored."""
    from sautk._cli import help

    variable = os.environ.pop(VARIABLE, None)
    if (option := help.language_in(sys.argv[1:])) is not None:
        choose(option, help.LANG)
    elif variable:
        choose(variable, VARIABLE)


def main() -> None:
    tolerate_any_console()
    _catch_interrupts()
    try:
        refuse_shadows()
    except ImportError as error:
        complain(str(error))
        sys.exit(RIG_FAILED)
    from bus.text import library_text
    from orchestrator.errors import InputError, RigError
    from orchestrator.hosts.inherited import restore_signals, restore_streams
    from railway.user_input import notices
    from sautk._cli import help

    restore_signals()
    restore_streams()
    notices.show_with(inform)
    try:
        _choose_language()
        help.start(build_app())
    except InputError as error:
        complain(str(error))
        sys.exit(BAD_INPUT)
    except RigError as error:
        complain(str(error))
        sys.exit(RIG_FAILED)
    except OSError as error:
        complain(
            f"{error.filename}: " + library_text(error.strerror)
            if error.filename
            else library_text(error)
        )
        sys.exit(RIG_FAILED)
