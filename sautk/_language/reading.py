"""Translates a finished English text by finding out how it was put together.

A text is a message of the catalogue, or a template whose placeholders hold texts, or two texts
with a separator between them, as in `file:line: key: cause`. Of all the readings, the one that
leaves the least unexplained wins. Quoted text is never looked into, and neither a single word
nor a text that no reading explains is changed, so ids, keys, paths and commands come through.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Final, NamedTuple

from sautk._language.catalogue import BUNDLED, FIELD, OWN, PLACEHOLDER, SCRIPT, TERM, Catalogue
from sautk._language.patterns import Index, Pattern, Span

MAX_CHARACTERS: Final = 4000
"""A longer line is data, not a message."""
MAX_STEPS: Final = 4000
"""Parts of one line that are read. Beyond this, only whole messages are still found."""
MAX_DEPTH: Final = 60
_REMEMBERED: Final = 4096

_LETTER: Final = re.compile(r"[A-Za-z]")
_QUOTED: Final = re.compile(r"""(?<!\w)(?:'.{0,300}?'|".{0,300}?"|`.{0,300}?`)(?!\w)""")
_SEPARATOR: Final = re.compile(
    r"[;:,] +|(?<=[.?!]) +(?=[^a-z])|\s{2,}|(?P<remark> )(?=[(\[])| [·|] |\t"
)
_MARGINS: Final = re.compile(r"([\s;:,#]*)(.*[^\s;:,])?(.*)", re.DOTALL)
_PROSE: Final = re.compile(r"(?<!\S)[A-Za-z]{2,}(?= [a-z]+(?!\S))")
"""A word before another: unlike an id or a path, that is a sign of something not understood."""
_LISTED: Final = re.compile(r"(, |\+)")
_BRACKETS: Final = ("()", "[]")


class Reading(NamedTuple):
    unexplained: float
    """Letters that were left as they were, and a little for each doubt."""
    text: str


def _letters(text: str) -> int:
    return len(_LETTER.findall(text))


class Translator:
    def __init__(self, catalogue: Catalogue, typed: Iterable[str] = ()) -> None:
        """`typed` is what the user wrote, such as paths. It is treated as if it stood in quotes."""
        self._catalogue = catalogue
        spaced = sorted((re.escape(text) for text in typed if " " in text.strip()), reverse=True)
        self.untouchable = re.compile("|".join((*spaced, _QUOTED.pattern)))
        self.messages = self.context("")
        templates = (each for each in self.messages.items() if PLACEHOLDER.search(each[0]))
        counts = (
            Pattern(("", f" {noun}{ending}"), ("count",), f"{{count:{noun}}}")
            for noun in catalogue.plurals
            for ending in ("", "s")
        )
        self.index = Index((*counts, *(Pattern.of(*each) for each in templates)))
        self._line = lru_cache(_REMEMBERED)(lambda line: _Line(self, line).translated())

    def context(self, name: str) -> dict[str, str]:
        return self._catalogue.contexts.get(name, {})

    def contexts(self, prefix: str) -> dict[str, dict[str, str]]:
        found = self._catalogue.contexts.items()
        return {name.removeprefix(prefix): each for name, each in found if name.startswith(prefix)}

    def for_scripts(self) -> dict[str, str]:
        return self.context(TERM) | self.context(SCRIPT)

    def translate(self, text: str) -> str:
        return "\n".join(
            line if len(line) > MAX_CHARACTERS else self._line(line) for line in text.split("\n")
        )

    def known_terms(self, text: str) -> str | None:
        """Of a term, or of a list that holds nothing but terms."""
        terms = self.context(TERM)
        if text in terms:
            return terms[text]
        parts = _LISTED.split(text)
        if all(part in terms for part in parts[::2]):
            return "".join(terms.get(part, part) for part in parts)
        return None

    def term(self, text: str) -> str:
        return self.known_terms(text) or self._fields(text) or self.translate(text)

    def _fields(self, text: str) -> str | None:
        """Of an event that is told as its keys and values, such as `press k20, for_s 2`."""
        worded = []
        for key, _, value in (field.partition(" ") for field in text.split(", ")):
            wording = self.context(FIELD).get(f"{key} {{value}}")
            if not (wording and value) or (" " in value and not self._fields(value)):
                return None
            worded.append(wording.replace("{value}", self.term(value)))
        return ", ".join(worded)

    def own(self, text: str) -> str:
        return self.context(BUNDLED).get(" ".join(text.split()), text)

    def counted(self, figures: str, noun: str) -> str | None:
        forms, digits = self._catalogue.plurals.get(noun), re.sub(r"\s", "", figures)
        if not (forms and re.fullmatch("[0-9]{1,18}", digits)):
            return None
        return forms[self._catalogue.plural_form(int(digits))].replace("{count}", figures)


class _Line:
    """The search for one line's best reading. Each stretch of it is read once."""

    def __init__(self, translator: Translator, line: str) -> None:
        self._translator, self._line = translator, line
        self._quoted = {
            inside
            for quote in translator.untouchable.finditer(line)
            for inside in range(quote.start() + 1, quote.end())
        }
        self._separators = [
            found for found in _SEPARATOR.finditer(line) if found.start() not in self._quoted
        ]
        self._read: dict[Span, Reading] = {}
        self._steps = self._depth = 0

    def translated(self) -> str:
        return self._best(0, len(self._line)).text

    def _best(self, start: int, end: int) -> Reading:
        if (start, end) in self._read:
            return self._read[start, end]
        text = self._line[start:end]
        if text in self._translator.messages:
            return Reading(0, self._translator.messages[text])
        best = Reading(_letters(text), text)
        self._steps += 1
        if best.unexplained and self._steps <= MAX_STEPS and self._depth < MAX_DEPTH:
            self._depth += 1
            for reading in self._readings(start, end, text):
                if reading.unexplained < best.unexplained:
                    best = reading
                if not best.unexplained:
                    break
            self._depth -= 1
        self._read[start, end] = best
        return best

    def _readings(self, start: int, end: int, text: str) -> Iterator[Reading]:
        for pattern in self._translator.index.candidates(text):
            for spans in pattern.placings(text):
                if filled := self._fill(pattern, [(start + a, start + b) for a, b in spans]):
                    yield filled
        margins = _MARGINS.match(text)
        assert margins
        if margins[1] or margins[3]:
            yield self._framed(start, start + margins.end(1), start + margins.start(3), end)
            return
        for before, after in self._between(start, end):
            left = self._best(start, before)
            right = self._best(after, end)
            joined = left.text + self._line[before:after] + right.text
            yield Reading(left.unexplained + right.unexplained, joined)
        if text[0] + text[-1] in _BRACKETS:
            yield self._framed(start, start + 1, end - 1, end)
        elif text[-1] == ".":
            yield self._framed(start, start, end - 1, end)

    def _between(self, start: int, end: int) -> list[Span]:
        """A remark in brackets stands apart only at the end: elsewhere it is part of a phrase."""
        closed = self._line[end - 1] in ")]"
        inside = (each for each in self._separators if start < each.start() and each.end() < end)
        return [each.span() for each in inside if closed or not each["remark"]]

    def _framed(self, start: int, inner_start: int, inner_end: int, end: int) -> Reading:
        inner = self._best(inner_start, inner_end)
        text = self._line[start:inner_start] + inner.text + self._line[inner_end:end]
        return Reading(inner.unexplained, text)

    def _fill(self, pattern: Pattern, spans: list[Span]) -> Reading | None:
        """None where the pattern's words only happen to occur in the text."""
        manners = dict(PLACEHOLDER.findall(pattern.translation))
        values: dict[str, str] = {}
        unexplained, prose = 0.0, 0
        for number, (name, (start, end)) in enumerate(zip(pattern.names, spans, strict=True)):
            text = self._line[start:end]
            manner = manners.get(name)
            if pattern.quotes(number):
                # Our own words stand in quotes only where the translation says so.
                values[name] = self._translator.term(text) if manner == TERM else text
            elif manner == OWN and not (start in self._quoted and end in self._quoted):
                values[name] = self._translator.own(text)
            elif start in self._quoted or end in self._quoted:
                return None
            elif manner == TERM and (terms := self._translator.known_terms(text)):
                values[name] = terms
            elif manner and manner != TERM:
                if not (amount := self._translator.counted(text, manner)):
                    return None
                values[name] = amount
            else:
                part = self._best(start, end)
                values[name] = part.text
                # A message more often ends at a separator than holds one in a placeholder.
                doubts = len(self._between(start, end)) + (not text)
                unexplained += part.unexplained + doubts / 100
                prose += sum(map(len, _PROSE.findall(_QUOTED.sub("", part.text))))
        if prose and prose >= _letters("".join(pattern.literals)):
            return None
        text = PLACEHOLDER.sub(lambda found: values[found[1]], pattern.translation)
        return Reading(unexplained, text)
