"""Finds the templates that a finished text could have come from, and what filled them.

There is no regular expression for a template: its words are looked up in an index, and its
literal parts are placed with `str.find`, a bounded number of ways.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final, NamedTuple

from sautk._language.catalogue import PLACEHOLDER

MAX_PLACINGS: Final = 8
MAX_TRIES: Final = 200
_WORD: Final = re.compile(r"[A-Za-z]+")
_UNIT: Final = re.compile(r" ?(?:(?:[mµun]?s|[mk]?m|min|h|t|MPa|Hz|V|[KMG]i?B)\b|[%‰])(?!')")
_QUANTITY: Final = re.compile(r"(?:[^A-Za-z]|inf|nan|(?<=\d)e(?=[-+]))+")

Span = tuple[int, int]


class Pattern(NamedTuple):
    literals: tuple[str, ...]
    """Before, between and after the placeholders."""
    names: tuple[str, ...]
    translation: str

    @classmethod
    def of(cls, english: str, translation: str) -> "Pattern":
        parts = PLACEHOLDER.split(english)
        return cls(tuple(parts[::3]), tuple(parts[1::3]), translation)

    def quotes(self, number: int) -> bool:
        """Whether that placeholder stands alone in quotes, as users' text does."""
        before, after = self.literals[number][-1:], self.literals[number + 1][:1]
        return before == after and before in ("'", '"', "`")

    def placings(self, text: str) -> Iterator[tuple[Span, ...]]:
        """The ways in which the whole text fits: for each, where every placeholder lies."""
        first, last = self.literals[0], self.literals[-1]
        start, end = len(first), len(text) - len(last)
        if start <= end and text.startswith(first) and text.endswith(last):
            tried = islice(self._place(text, 0, start, end), MAX_TRIES)
            yield from islice(filter(None, tried), MAX_PLACINGS)

    def _place(self, text: str, number: int, start: int, end: int) -> Iterator[tuple[Span, ...]]:
        """A dead end yields an empty tuple, so that the caller's bound counts it."""
        after = self.literals[number + 1]
        is_quantity = _UNIT.match(after)
        if number + 1 == len(self.names):
            fits = not is_quantity or _QUANTITY.fullmatch(text, start, end)
            yield ((start, end),) if fits else ()
            return
        stop = text.find(after, start, end)
        while stop >= 0 and (not is_quantity or _QUANTITY.fullmatch(text, start, stop)):
            for rest in self._place(text, number + 1, stop + len(after), end):
                yield rest and ((start, stop), *rest)
            stop = text.find(after, stop + 1, end)
        yield ()


def _whole_words(pattern: Pattern) -> list[str]:
    """Those that no placeholder touches, since it might add letters to them."""
    return [
        word for word in re.findall("[A-Za-z\0]+", "\0".join(pattern.literals)) if word.isalpha()
    ]


class Index:
    """Each pattern is filed under the rarest of its words."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        worded = [(pattern, _whole_words(pattern)) for pattern in patterns]
        uses = Counter(word for _, words in worded for word in words)
        self._filed: defaultdict[str, list[Pattern]] = defaultdict(list)
        for pattern, words in worded:
            self._filed[min(words, key=uses.__getitem__, default="")].append(pattern)

    def candidates(self, text: str) -> Iterator[Pattern]:
        for word in dict.fromkeys(("", *_WORD.findall(text))):
            yield from self._filed.get(word, ())
