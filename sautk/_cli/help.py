"""Typer's help and its own errors, in the chosen language, and `--lang` for every command."""

import io
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any, Final

import typer
from typer.core import TyperCommand, TyperGroup

from bus.text import joined, library_text, tr
from sautk._cli.console import inform
from sautk._language import ENGLISH, current, translate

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


_USAGE_WORDS: Final = {
    "[OPTIONS]": tr("[OPTIONS]"),
    "COMMAND": tr("COMMAND"),
    "[ARGS]...": tr("[ARGS]..."),
}
_HEADINGS: Final = {text: text for text in (tr("Options"), tr("Commands"), tr("Arguments"))}
_NOTES: Final = re.compile(r"(.*?)(?:(\s*)\[((?:default: |required|\S*x[<>]=).*)\])?", re.DOTALL)
"""Typer puts these after an option's help."""


def _option_help(text: str) -> str:
    sentence, gap, notes = (part or "" for part in _NOTES.fullmatch(text).groups())  # type: ignore[union-attr]
    said = library_text(sentence) if sentence.startswith("Show this message") else tr(sentence)
    return said + (
        gap + "[" + joined("; ", map(library_text, notes.split("; "))) + "]" if notes else ""
    )


class _Formatter(_FORMATTER):  # type: ignore[misc]
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        words = joined(" ", (_USAGE_WORDS.get(word, word) for word in args.split(" ")))
        super().write_usage(prog, translate(words), translate(tr("Usage") + ": "))

    def write_heading(self, heading: str) -> None:
        super().write_heading(translate(_HEADINGS.get(heading, heading)))

    def write_dl(self, rows: Iterable[tuple[str, str]], *rest: Any, **named: Any) -> None:
        worded = [(name, translate(_option_help(text))) for name, text in rows]
        super().write_dl(worded, *rest, **named)


class _Context(typer.Context):
    formatter_class = _Formatter


def paragraphs(docstring: str) -> list[str]:
    return [tr(" ".join(part.split())) for part in docstring.split("\n\n")]


def _description(text: str | None) -> str | None:
    if not text or current() == ENGLISH:
        return text
    return "\n\n".join(map(translate, paragraphs(text)))


def _with_language(
    lang: str = typer.Option(None, LANG, metavar="en|ru", expose_value=False),
) -> None:
    """Typer makes an option only from a function's signature."""


def _language_option() -> Any:
    app = typer.Typer(add_completion=False)
    app.command()(_with_language)
    option: Any = typer.main.get_command(app).params[0]
    option.help = tr("The language of all that is shown. Default: SAUTK_LANG, or en.")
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
        inform(joined("\n", map(library_text, text.getvalue().splitlines())))
        sys.exit(error.exit_code)
    except typer.Abort:
        inform(tr("Aborted!"))
        sys.exit(1)
