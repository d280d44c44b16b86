"""From pieces of text and holes to the templates that the catalogue lists."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from sautk._language.catalogue import PLACEHOLDER

_HOLE: Final = "\0"
_LOOSE_START: Final = re.compile(r"^(?:\s{2,}|[\s\0]*[;:,.] +|\0+\s{2,}|#+ | (?=[(\0]))")
_LOOSE_END: Final = re.compile(r"(?:\s{2,}\0*|[;:,] ?)$")
_WORDS: Final = re.compile(r"(?<![\w.\-/=\0])(?:[A-Za-z][a-z]+|[a-z]|km/h|MPa)(?![\w=\0]|\.\w)")
_CODE: Final = re.compile(r"\(\?|\\[swd]|\w\|\w|\)\?|^<[?\w].*>$")
"""A regular expression, or markup."""
_COMMAND: Final = re.compile(r"sautk [a-z\0]+(?: (?:\0|-|[A-Z]{2}).*)?")


class Hole(NamedTuple):
    name: str


Piece = str | Hole


def template(pieces: Iterable[Piece]) -> Iterator[str]:
    """One for each line. Separators at its ends are dropped, since the translator finds those.

    A piece that begins or ends with one space is meant to be glued on, and gets a hole there.
    """
    pieces = list(pieces)
    names = iter([piece.name for piece in pieces if isinstance(piece, Hole)])
    for line in "".join(_HOLE if isinstance(p, Hole) else p for p in pieces).split("\n"):
        holes = [next(names) for _ in range(line.count(_HOLE))]
        if loose := _LOOSE_START.match(line):
            line, holes = line[loose.end() :], holes[loose[0].count(_HOLE) :]
        line = _LOOSE_END.sub("", line)
        if line.startswith("(") and line.endswith(")") and line.count("(") == 1:
            line = line[1:-1]
        if line.startswith(" "):
            line, holes = _HOLE + line, ["before", *holes]
        if line.endswith(" "):
            line, holes = line + _HOLE, [*holes[: line.count(_HOLE)], "after"]
        yield _named(line, holes)


def _named(line: str, holes: list[str]) -> str:
    """Holes that touch become one, and a name that recurs is numbered."""
    uses: Counter[str] = Counter()

    def placeholder(run: re.Match[str]) -> str:
        name = holes[line.count(_HOLE, 0, run.start())]
        uses[name] += 1
        return f"{{{name}{uses[name] if uses[name] > 1 else ''}}}"

    return re.sub(f"{_HOLE}+", placeholder, line)


def shape(text: str) -> str:
    """What is left of a template without its placeholders' names."""
    return PLACEHOLDER.sub(_HOLE, text)


def is_message(text: str) -> bool:
    """Several words, or a word and a hole. A single word may be an id, and is left to the terms."""
    bare = shape(text)
    is_code = _COMMAND.fullmatch(bare) or _CODE.search(bare)
    return " " in bare and bool(_WORDS.search(bare)) and not is_code
