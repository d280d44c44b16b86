"""The language of what a person reads.

Text is marked where it is written (`bus.text`), and travels and is stored as English with its
marks. The console and the pages translate it at the last moment. English loads no catalogue.
"""

import os
from functools import cache
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from sautk._language.catalogue import Translator

ENGLISH: Final = "en"
RUSSIAN: Final = "ru"
PSEUDO: Final = "pseudo"
"""For developers: marked text gets accents, so that unmarked text stands out."""
VARIABLE: Final = "SAUTK_LANG"

_chosen: str | None = None


def _known(value: str, where: str) -> str:
    if (language := value.strip().lower()) not in (ENGLISH, RUSSIAN, PSEUDO):
        # The command line imports this module before it has made sure that ours are the ones found.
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
    from sautk._language.catalogue import Pseudo, Translator

    return Pseudo(RUSSIAN) if language == PSEUDO else Translator(language)


def translate(text: str) -> str:
    """A plain `str` in the chosen language. Text without marks stays as it is."""
    if type(text) is str or current() == ENGLISH:
        return str.__str__(text)
    return translator(current()).translate(text)


def worded(name: str) -> str:
    """An id as words, such as `no effect`."""
    from bus.text import term

    return translate(term(name, name.replace("_", " ")))


def second_translator() -> "Translator":
    """For what shows English beside another language, whatever was chosen."""
    return translator(RUSSIAN if current() == ENGLISH else current())


def in_both(text: str) -> tuple[str, str]:
    return str.__str__(text), second_translator().translate(text)
