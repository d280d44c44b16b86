"""Cuts a record's signs into episodes: the signs that began together."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from typing import Final

from sautk._diagnosis.signs import CIRCUMSTANCES, Log, Span

TOGETHER_S: Final = 10
"""A sign that begins within this time of the last belongs with it."""
CLEAR_S: Final = 5
FLAPS: Final = 3


@dataclass
class Episode:
    spans: list[Span]
    """In order of their start, without the circumstances."""
    circumstances: list[Span] = field(repr=False)
    end_s: float
    """The record's."""

    @property
    def from_s(self) -> float:
        return self.spans[0].from_s

    @property
    def to_s(self) -> float | None:
        """None if it lasts to the record's end."""
        last_s = max(self.end_s if span.to_s is None else span.to_s for span in self.spans)
        return last_s if last_s < self.end_s - CLEAR_S else None

    @property
    def signs(self) -> frozenset[str]:
        from_s, to_s = self.from_s - TOGETHER_S / 2, self.spans[-1].from_s + TOGETHER_S
        signs = {span.sign for span in self.spans}
        for span in self.circumstances:
            if span.from_s <= to_s and (span.to_s is None or span.to_s >= from_s):
                signs.add(span.sign)
        if self.to_s is not None:
            signs.add("cleared")
        if any(span.times >= FLAPS for span in self.spans):
            signs.add("flapping")
        return frozenset(signs)


def whole(logs: Iterable[Log]) -> Episode:
    """All the signs as one episode, which may be empty."""
    logs = list(logs)
    spans = sorted((span for log in logs for span in log.spans), key=lambda span: span.from_s)
    return Episode(
        [span for span in spans if span.sign not in CIRCUMSTANCES],
        [span for span in spans if span.sign in CIRCUMSTANCES],
        max((log.end_s for log in logs), default=0.0),
    )


def cut(logs: Iterable[Log]) -> list[Episode]:
    everything, episodes, last_s = whole(logs), list[Episode](), -inf
    for span in everything.spans:
        if span.from_s - last_s > TOGETHER_S:
            episodes.append(Episode([], everything.circumstances, everything.end_s))
        episodes[-1].spans.append(span)
        # What began in a gap of the record shows only after it.
        gap = span.sign in ("restart", "record_gap")
        last_s = max(last_s, (gap and span.to_s) or span.from_s)
    return episodes
