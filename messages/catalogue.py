"""Merges the source's messages into a catalogue, and says what is wrong with it."""

from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, Final

from babel.messages.catalog import Catalog
from babel.messages.catalog import Message as Entry
from babel.messages.pofile import write_po

from messages.sources import Message
from messages.templates import shape
from sautk._language.catalogue import OWN, PLACEHOLDER, TERM

KEPT: Final = "kept"
"""The flag of an entry that no source file shows: a term, or the words of a library or the OS."""
_HEADER: Final = """\
# sautk in Russian. `python -m messages` keeps this file in step with the source.
msgid ""
msgstr ""
"Language: ru\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"
"Plural-Forms: nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && \
(n%100<10 || n%100>=20) ? 1 : 2);\\n"

"""


def forms(value: Any) -> tuple[str, ...]:
    """An id or a translation, as its singular and any plurals."""
    return (value or "",) if isinstance(value, str | None) else tuple(value)


def names(text: str) -> list[str]:
    return [name for name, _ in PLACEHOLDER.findall(text)]


def _key(context: str | None, english: Any) -> tuple[Any, ...]:
    return context, *map(shape, forms(english))


def _renamed(entry: Entry, english: str) -> str:
    """Its translation, for a template that differs only in its placeholders' names."""
    new = dict(zip(names(str(entry.id)), names(english), strict=True))
    return PLACEHOLDER.sub(
        lambda found: found[0].replace(found[1], new.get(found[1], found[1]), 1), str(entry.string)
    )


def merge(old: Catalog, messages: Iterable[Message]) -> Catalog:
    """A translated message that has left the source becomes obsolete, and goes on being used."""
    left = {_key(e.context, e.id): e for e in (*old.obsolete.values(), *old) if e.id}
    new = Catalog(locale="ru")
    seen = set()
    for context, english, file in messages:
        if (key := _key(context, english)) in seen:
            continue
        seen.add(key)
        entry = left.pop(key, None)
        if isinstance(english, str):
            string: Any = _renamed(entry, english) if entry else ""
        else:
            string = entry.string if entry else ("",) * new.num_plurals
        fuzzy = ["fuzzy"] if entry and entry.fuzzy else []
        comments = entry.user_comments if entry else ()
        new.add(english, string, [(file, None)], fuzzy, user_comments=comments, context=context)
    for key, entry in left.items():
        if KEPT in entry.flags:
            new.add(entry.id, entry.string, (), [KEPT], (), entry.user_comments, context=key[0])
        elif all(forms(entry.string)):
            new.obsolete[key] = Entry(entry.id, entry.string, context=entry.context)
    return new


def missing(catalogue: Catalog) -> list[Entry]:
    return [e for e in catalogue if e.id and (e.fuzzy or not all(forms(e.string)))]


def mismatched(catalogue: Catalog) -> Iterator[Entry]:
    """Those whose translation has other placeholders than the English, or of an unknown kind."""
    nouns = (e.id[0].removeprefix("{count} ") for e in catalogue if e.pluralizable)
    manners = {"", TERM, OWN, *nouns}
    for entry in (*catalogue, *catalogue.obsolete.values()):
        wanted = set(names(forms(entry.id)[0]))
        for form in filter(None, forms(entry.string) if entry.id else ()):
            unknown = {manner for _, manner in PLACEHOLDER.findall(form)} - manners
            if unknown or set(names(form)) != wanted:
                yield entry
                break


def save(catalogue: Catalog, path: Path) -> None:
    """With no dates, line numbers or wrapping, so that a change touches only its own lines."""
    for entry in (*catalogue, *catalogue.obsolete.values()):
        entry.flags &= {KEPT, "fuzzy"}
    body = BytesIO()
    write_po(body, catalogue, width=0, omit_header=True, include_lineno=False)
    path.write_bytes(_HEADER.encode() + body.getvalue().rstrip() + b"\n")
