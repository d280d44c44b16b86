"""Update the catalogue from the source, and print what is still to be translated.

Each such message is printed after a tag. To translate it, edit sautk/_language/ru.po, or give
--add a file with a line for each: the tag, a space and the Russian. There {} stands for the next
placeholder and {2} for the second; {:term} and {2:own} say how to treat it. Plural forms are
parted by |, and a lone = keeps the English. A line `+ English => Russian` adds or changes any
message, and `+term green => зелёный` a term.
"""

import argparse
import re
import sys
from hashlib import sha256
from itertools import count, groupby
from pathlib import Path
from typing import Final

from babel.messages.catalog import Catalog
from babel.messages.catalog import Message as Entry

from messages.catalogue import KEPT, forms, merge, mismatched, missing, names, save
from messages.sources import all_messages
from sautk._language import RUSSIAN
from sautk._language.catalogue import path_of, read_file

ROOT: Final = Path(__file__).parents[1]


def _tag(entry: Entry) -> str:
    return sha256(repr((entry.context, forms(entry.id))).encode()).hexdigest()[:5]


def _spelt_out(russian: str, english: str) -> str:
    known, following = names(english), count(1)

    def named(found: re.Match[str]) -> str:
        number = int(found[1] or next(following))
        return f"{{{known[number - 1] if 0 < number <= len(known) else number}{found[2] or ''}}}"

    return english if russian == "=" else re.sub(r"\{(\d*)(:[a-z ]+)?\}", named, russian)


def _add(catalogue: Catalog, lines: list[str]) -> None:
    tagged = {_tag(entry): entry for entry in (*missing(catalogue), *mismatched(catalogue))}
    for line in filter(None, lines):
        tag, _, russian = line.partition(" ")
        if tag.startswith("+"):
            english, _, russian = russian.partition(" => ")
            context = tag[1:] or None
            key = tuple(english.split(" | ")) if " | " in english else english
            entry = catalogue.get(key, context)
            entry = entry or catalogue.add(key, flags=[KEPT], context=context)
        elif not (entry := tagged.get(tag)):
            print(f"No message that lacks a translation has this tag: {line}", file=sys.stderr)
            continue
        parts = russian.split("|") if entry.pluralizable else [russian]
        spelt = tuple(_spelt_out(part, forms(entry.id)[0]) for part in parts)
        entry.string = spelt if entry.pluralizable else spelt[0]
        entry.flags.discard("fuzzy")


def main() -> int:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser("python -m messages", None, __doc__, formatter_class=layout)
    parser.add_argument("--add", metavar="FILE", type=Path, help="translations, in UTF-8")
    added = parser.parse_args().add
    catalogue = merge(read_file(RUSSIAN), all_messages(ROOT))
    if added:
        _add(catalogue, added.read_text(encoding="utf-8").splitlines())
    save(catalogue, path_of(RUSSIAN))
    lacking, wrong = missing(catalogue), list(mismatched(catalogue))
    for place, entries in groupby(lacking, lambda entry: entry.locations[:1]):
        print(f"# {place[0][0] if place else KEPT}")
        for entry in entries:
            print(_tag(entry), " | ".join(forms(entry.id)))
    for entry in wrong:
        print(f"# Other placeholders than the English: {entry.string}\n{_tag(entry)} {entry.id}")
    print(f"# Messages: {len(catalogue)}; to translate: {len(lacking) + len(wrong)}")
    return bool(lacking or wrong)


sys.exit(main())
