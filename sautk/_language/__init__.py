"""The language of what a person reads.

Everything below the console and the pages speaks English, and stores English. These functions
translate a finished text at the last moment, so a stored run can be shown in either language.
English needs no catalogue, and loads none.
"""

import os
import sys
from functools import cache
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from sautk._language.reading import Translator

ENGLISH: Final = "en"
RUSSIAN: Final = "ru"
LANGUAGES: Final = (ENGLISH, RUSSIAN)
VARIABLE: Final = "SAUTK_LANG"

_chosen: str | None = None


class Verbatim(str):
    """Text that is not to be translated: a user's own, data for a program, or already done."""


def _known(value: str, where: str) -> str:
    if (language := value.strip().lower()) not in LANGUAGES:
        # The command line imports this module before it has made sure that ours is the one found.
        from orchestrator.errors import InputError

        raise InputError(f"{where}: unknown language {value[:60]!r}; use en or ru")
    return language


def choose(value: str, where: str) -> None:
    """Until this is called, the environment decides."""
    global _chosen
    _chosen = _known(value, where)


def current() -> str:
    return _chosen or _known(os.environ.get(VARIABLE) or ENGLISH, VARIABLE)


@cache
def translator(language: str) -> "Translator":
    from sautk._language.catalogue import read_catalogue
    from sautk._language.reading import Translator

    typed = (part for argument in sys.argv[1:] for part in argument.split("=", 1))
    return Translator(read_catalogue(language), typed)


def translate(text: str) -> Verbatim:
    """Messages, alone or joined. What the catalogue does not know stays as it is."""
    if isinstance(text, Verbatim) or current() == ENGLISH:
        return Verbatim(text)
    return Verbatim(translator(current()).translate(text))


def label(text: str) -> Verbatim:
    """A cell or a heading. Here a single word, such as `pass`, is a term and not an id."""
    if isinstance(text, Verbatim) or current() == ENGLISH:
        return Verbatim(text)
    return Verbatim(translator(current()).term(text))


def own(text: str) -> Verbatim:
    """A name or a reason from a file. Only those of the bundled files are translated."""
    return Verbatim(text if current() == ENGLISH else translator(current()).own(text))


def counted(count: int, noun: str, figures: str | None = None) -> Verbatim:
    """Such as `3 runs`. `figures` is the count as it should be written."""
    figures = figures or str(count)
    worded = current() != ENGLISH and translator(current()).counted(figures, noun)
    return Verbatim(worded or f"{figures} {noun}{'' if count == 1 else 's'}")


def in_both(text: str) -> tuple[str, str]:
    """For what shows English and Russian, whatever was chosen."""
    return text, translator(RUSSIAN).term(text)
