"""Typer's help and its own errors, in the chosen language, and `--lang` for every command."""

import io
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Final

import typer
from typer.core import TyperCommand, TyperGroup

from sautk._cli.console import inform
from sautk._language import ENGLISH, current, label, translate

LANG: Final = "--lang"
# Newer versions of Typer bring their own click, and neither offers these two classes by name.
_FORMATTER: Final[Any] = typer.Context.formatter_class
_CLICK_ERROR: Final[Any] = typer.BadParameter.__mro__[2]


def language_in(arguments: Sequence[str]) -> str | None:
    """The last `--lang`. It is needed before Typer parses, since Typer's errors are translated."""
    found = None
    for argument, following in zip(arguments, [*arguments[1:], None], strict=False):
        if argument == "--":
            break
        if argument == LANG and following is not None:
            found = following
        elif argument.startswith(f"{LANG}="):
            found = argument.removeprefix(f"{LANG}=")
    return found


class _Formatter(_FORMATTER):  # type: ignore[misc]
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        words = " ".join(label(word) if word.isupper() else word for word in args.split(" "))
        super().write_usage(prog, words, f"{label('Usage')}: ")

    def write_heading(self, heading: str) -> None:
        super().write_heading(label(heading))

    def write_dl(self, rows: Iterable[tuple[str, str]], *rest: Any, **named: Any) -> None:
        super().write_dl([(name, translate(text)) for name, text in rows], *rest, **named)


class _Context(typer.Context):
    formatter_class = _Formatter


def _description(text: str | None) -> str | None:
    if not text or current() == ENGLISH:
        return text
    return "\n\n".join(translate(" ".join(part.split())) for part in text.split("\n\n"))


def _with_language(
    lang: str = typer.Option(None, LANG, metavar="en|ru", expose_value=False),
) -> None:
    """Typer makes an option only from a function's signature."""


def _language_option() -> Any:
    app = typer.Typer(add_completion=False)
    app.command()(_with_language)
    option: Any = typer.main.get_command(app).params[0]
    option.help = "The language of all that is shown. Default: SAUTK_LANG, or en."
    return option


_LANGUAGE_OPTION: Final = _language_option()


class Command(TyperCommand):
    context_class = _Context

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.help, self.params = _description(self.help), [*self.params, _LANGUAGE_OPTION]


class Group(TyperGroup):
    context_class = _Context

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.help, self.params = _description(self.help), [*self.params, _LANGUAGE_OPTION]


def start(app: typer.Typer) -> None:
    """As Typer would start it, but with its errors passed through the console."""
    try:
        sys.exit(app(prog_name="sautk", standalone_mode=False))
    except _CLICK_ERROR as error:
        text = io.StringIO()
        error.show(text)
        inform(text.getvalue().removesuffix("\n"))
        sys.exit(error.exit_code)
    except typer.Abort:
        inform(label("Aborted!"))
        sys.exit(1)
