"""Brings ru.po up to date with the source, and lists what it still lacks."""

import sys
from collections.abc import Iterable
from io import BytesIO
from typing import Final

from babel.messages.catalog import Catalog, Message
from babel.messages.pofile import write_po

from bus.text import TERM
from sautk._language import RUSSIAN
from sautk._language.catalogue import PLACEHOLDER, forms, path_of, read_catalogue
from sautk._messages.extract import Found, all_messages

_HEADER: Final = """\
# sautk in Russian. `make messages` keeps this file in step with the source.
msgid ""
msgstr ""
"Language: ru\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"
"Plural-Forms: nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && \
(n%100<10 || n%100>=20) ? 1 : 2);\\n"

"""


def updated(catalogue: Catalog, messages: Iterable[Found]) -> Catalog:
    """A message that has left the source becomes obsolete, and still serves stored folders."""
    template = Catalog()
    for context, message in messages:
        template.add(message, context=context)
    for entry in list(catalogue.obsolete.values()):
        if not catalogue.get(entry.id, entry.context):
            catalogue[entry.id] = entry
    catalogue.obsolete.clear()
    catalogue.update(template, no_fuzzy_matching=True)
    return catalogue


def missing(catalogue: Catalog) -> list[Message]:
    return [e for e in catalogue if e.id and (e.fuzzy or not all(forms(e.string)))]


def _placeholders(text: str) -> set[tuple[str, str]]:
    return {(name, spec.removesuffix(f":{TERM}")) for name, spec in PLACEHOLDER.findall(text)}


def mismatched(catalogue: Catalog) -> list[Message]:
    """Those with a form whose placeholders, or their formats, are not the English ones."""
    return [
        entry
        for entry in catalogue
        for wanted in [_placeholders(forms(entry.id)[-1])]
        if entry.id and any(f and _placeholders(f) != wanted for f in forms(entry.string))
    ]


def save(catalogue: Catalog) -> None:
    """Sorted, with no dates, places or wrapping, so that a change touches only its own lines."""
    for entry in (*catalogue, *catalogue.obsolete.values()):
        entry.flags &= {"fuzzy"}
    body = BytesIO()
    write_po(body, catalogue, width=0, no_location=True, omit_header=True, sort_output=True)
    path_of(RUSSIAN).write_bytes(_HEADER.encode() + body.getvalue().rstrip() + b"\n")


def main() -> bool:
    catalogue = updated(read_catalogue(RUSSIAN), all_messages())
    save(catalogue)
    problems = {"No translation": missing(catalogue), "Other placeholders": mismatched(catalogue)}
    for problem, entries in problems.items():
        for entry in entries:
            print(f"{problem}: {entry.id!r}")
    return any(problems.values())


if __name__ == "__main__":
    sys.exit(main())
