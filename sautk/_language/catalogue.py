"""A language's gettext catalogue, read as it is kept, so that a checkout needs no build step."""

import re
from collections.abc import Callable
from gettext import c2py
from pathlib import Path
from typing import Final, NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po

PLACEHOLDER: Final = re.compile(r"\{(\w+)(?::([a-z ]+))?\}")
"""A translation may say what a placeholder holds: a `term`, a user's `own` text, or a count of a
noun that has a plural entry, as in `{count:run}`."""
TERM: Final = "term"
"""The context of single words, which are translated only where they are known to be no ids."""
OWN: Final = "own"
BUNDLED: Final = "bundled"
"""The context of the names and reasons in the bundled files."""
SCRIPT: Final = "script"
"""The context of what the reports' scripts say."""
FIELD: Final = "field"
"""The context of an event's keys. Each is a template that words the key with its value."""
CAB: Final = "cab."
"""Before the key of each of the cab page's words, as its context."""


class Catalogue(NamedTuple):
    contexts: dict[str, dict[str, str]]
    """From English to the translation, for each context. Most messages have the empty one."""
    plurals: dict[str, tuple[str, ...]]
    """The forms of `{count} run` and the like, by the English noun."""
    plural_form: Callable[[int], int]


def path_of(language: str) -> Path:
    return Path(__file__).with_name(f"{language}.po")


def read_file(language: str) -> Catalog:
    with path_of(language).open("rb") as file:
        return read_po(file, abort_invalid=True)


def read_catalogue(language: str) -> Catalogue:
    """Obsolete entries count too: the folders that earlier releases stored still hold them."""
    entries = read_file(language)
    contexts: dict[str, dict[str, str]] = {}
    plurals: dict[str, tuple[str, ...]] = {}
    for entry in (*entries.obsolete.values(), *entries):
        if not (entry.id and entry.string) or entry.fuzzy:
            continue
        if isinstance(entry.id, str):
            contexts.setdefault(entry.context or "", {})[entry.id] = str(entry.string)
        elif all(entry.string):
            plurals[entry.id[0].removeprefix("{count} ")] = tuple(entry.string)
    return Catalogue(contexts, plurals, c2py(entries.plural_expr))
