"""Puts marked text into a language, from its gettext catalogue.

The catalogue is read as it is kept, so that a checkout needs no build step. A translation may write
`{block:term}` where the value is an id, to have it worded as `bus.text.term` would.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from gettext import c2py
from pathlib import Path
from string import Formatter, ascii_letters
from typing import Any, Final

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po

from bus.text import (
    BUNDLED,
    FIELD,
    LIBRARY,
    TERM,
    Joined,
    Marked,
    Text,
    library_text,
    plain,
    simple,
    term,
)

PLACEHOLDER: Final = re.compile(r"\{(\w+)([!:][^{}]*)?\}")
MAX_LIBRARY_TEXT: Final = 500
_LIST: Final = re.compile(r"\w+(?:(?:, |\+)\w+)+")
_ACCENTS: Final = str.maketrans(
    ascii_letters, "åƀçðéƒĝĥîĵķļɱñöþǫŕšţûṽŵẋýžÅƁÇÐÉƑĜĤÎĴĶĻṀÑÖÞǪŔŠŢÛṼŴẊÝŽ"
)


def path_of(language: str) -> Path:
    return Path(__file__).with_name(f"{language}.po")


def read_catalogue(language: str) -> Catalog:
    with path_of(language).open("rb") as file:
        return read_po(file, abort_invalid=True)


def forms(value: Any) -> tuple[str, ...]:
    """An entry's id or translation, as its singular and any plurals."""
    return (value or "",) if isinstance(value, str | None) else tuple(value)


class Translator(Formatter):
    def __init__(self, language: str) -> None:
        """Obsolete entries count too: the folders that earlier releases stored still name them."""
        catalogue = read_catalogue(language)
        self._plural_form = c2py(catalogue.plural_expr)
        self.entries = {
            (entry.context, forms(entry.id)[0]): forms(entry.string)
            for entry in (*catalogue.obsolete.values(), *catalogue)
            if entry.id and all(forms(entry.string)) and not entry.fuzzy
        }

    def translate(self, text: str) -> str:
        """What the catalogue lacks, or what was stored with other values, stays English."""
        if isinstance(text, Joined):
            return self.translate(text.separator).join(map(self.translate, text.parts))
        if not isinstance(text, Text):
            return text
        try:
            return self._worded(text)
        except (LookupError, TypeError, ValueError, ArithmeticError):
            return plain(text)

    def wording(self, text: Text) -> str | None:
        """The catalogue's, with its placeholders."""
        message = " ".join(text.message.split()) if text.context == BUNDLED else text.message
        if found := self.entries.get((text.context, message)):
            return found[self._plural_form(int(text.values["count"])) if text.plural else 0]
        return None

    def for_scripts(self, source: str) -> dict[str, str]:
        """The terms, the fields and the messages that the scripts quote, keyed as in a .mo."""
        quoted = set(source.split('"'))
        return {
            f"{context}\x04{message}" if context else message: translation
            for (context, message), (translation, *_) in self.entries.items()
            if context in (TERM, FIELD) or message in quoted
        }

    def _worded(self, text: Text) -> str:
        if wording := self.wording(text):
            return self._filled(wording, text.values) if text.values else wording
        if text.context == TERM and _LIST.fullmatch(text):
            return re.sub(
                r"\w+", lambda name: self.entries.get((TERM, name[0]), (name[0],))[0], text
            )
        if text.context == LIBRARY and len(text) <= MAX_LIBRARY_TEXT:
            return next(self._library_wordings(text), plain(text))
        if text.values and not has_words(text.message):
            return self._filled(text.message, text.values)
        return plain(text)

    def _filled(self, wording: str, values: dict[str, Any]) -> str:
        """A stored message may be anybody's, so only plain placeholders are filled."""
        return "".join(
            words + ("" if name is None else self._field(values[name], spec or "", conversion))
            for words, name, spec, conversion in self.parse(wording)
        )

    def _field(self, value: Any, spec: str, conversion: str | None) -> str:
        value = simple(value)
        if spec == TERM:
            value, spec = term(str(value)), ""
        if isinstance(value, Marked):
            value = self.translate(value)
        if re.search(r"\d{3}", spec):
            raise ValueError(spec)
        figures = format(self.convert_field(value, conversion), spec)
        # A comma would be read as the decimal mark.
        return figures.replace(",", "\N{NO-BREAK SPACE}") if "," in spec else figures

    @cached_property
    def _library_patterns(self) -> list[tuple[re.Pattern[str], str]]:
        """The longest first, since a shorter one may fit the same text."""

        def pattern(message: str) -> re.Pattern[str]:
            return re.compile(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(message)))

        found = (each for each in self.entries.items() if each[0][0] == LIBRARY)
        wordings = {key[1]: wording[0] for key, wording in found if "{" in key[1]}
        return [(pattern(each), wordings[each]) for each in sorted(wordings, key=len, reverse=True)]

    def _library_wordings(self, text: str) -> Iterator[str]:
        """A library fills its messages in before we see them. A `cause` is another of them."""
        for pattern, wording in self._library_patterns:
            if found := pattern.fullmatch(text):
                values = found.groupdict()
                yield self._filled(wording, values | {"cause": library_text(values.get("cause"))})


def has_words(message: str) -> bool:
    """A message such as `{path}: {cause}` needs no translation."""
    return bool(re.search(r"(?<![\w-])[A-Za-z]", PLACEHOLDER.sub(" ", message)))


class Pseudo(Translator):
    """Accents the English of each message that the catalogue has, and nothing else."""

    def __init__(self, language: str) -> None:
        super().__init__(language)
        for (context, message), (translation, *plurals) in self.entries.items():
            specs = {found[1]: found[0] for found in PLACEHOLDER.finditer(translation)}
            parts = PLACEHOLDER.split(message)
            fields = [*(specs.get(name, "") for name in parts[1::3]), ""]
            words = (part.translate(_ACCENTS) for part in parts[::3])
            accented = "".join(map(str.__add__, words, fields))
            self.entries[context, message] = (accented,) * (1 + len(plurals))
