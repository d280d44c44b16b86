"""From episodes to findings: each is one failure, with the causes that fit it, in groups."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from math import fsum
from typing import Final

from sautk._diagnosis.dictionary import Entry
from sautk._diagnosis.episodes import Episode
from sautk._diagnosis.fit import Match, Observed, matches
from sautk._diagnosis.signs import CIRCUMSTANCES

SECOND_FAILURE: Final = 0.005
"""How much less likely two failures at once are than one (ours)."""
RIVAL: Final = 0.1
"""Where signs come and go, a cause within this share of the likeliest may claim the later ones."""
LATE_S: Final = 20
WORTH_LISTING: Final = 0.003
MAX_GROUPS: Final = 3
MIN_UNITS: Final = 3
"""Further groups are listed until there are this many units."""


@dataclass
class Finding:
    observed: Observed
    times: list[tuple[float, float | None]] = field(default_factory=list)
    """When it began and ended, each time."""
    alone: bool = True
    """False if no single failure fitted its episode, which was then divided."""
    groups: list[list[Match]] = field(default_factory=list)

    @property
    def listed(self) -> list[Match]:
        return [match for group in self.groups for match in group]


def _total(observed: Observed) -> float:
    return sum(m.weight for m in matches(observed) if m.explained >= observed.firm)


def _explains(observed: Observed, sign: str) -> bool:
    return any(m.explained >= observed.firm | {sign} for m in matches(observed))


def _divide(observed: Observed) -> list[Observed]:
    """Into the signs of one failure each, unless one failure explains them better."""
    firm, found = observed.firm, matches(observed)
    parts = [m for m in found if not m.explained >= firm and not m.absent - CIRCUMSTANCES]
    if not found or (not parts and _total(observed)):
        return [observed]
    first = max(parts or found, key=lambda match: len(match.explained & firm)).explained & firm
    pieces = [observed.only(first), *_divide(observed.only(firm - first))]
    apart = _total(pieces[0])
    for piece in pieces[1:]:
        apart *= SECOND_FAILURE * _total(piece)
    return [observed] if _total(observed) > apart else pieces


def _continues(earlier: Episode, later: Episode, sources: tuple[str, ...]) -> bool:
    """Whether these are the late signs of a failure that still lasts."""
    if earlier.to_s is not None and later.from_s > earlier.to_s + LATE_S:
        return False
    found, signs = matches(Observed(earlier.signs, sources)), later.signs - CIRCUMSTANCES
    return any(
        signs <= {sign for play in m.entry.plays if not play.beside for sign in play.shown(sources)}
        for group in _grouped(found)[:1]
        for m in found
        if m.entry.unit == group[0].entry.unit
        or ("flapping" in earlier.signs and m.weight >= RIVAL * found[0].weight)
    )


def find(episodes: list[Episode], sources: tuple[str, ...], typed: Observed) -> list[Finding]:
    """What was typed belongs to the last episode whose cause could give it too."""
    kept: list[Episode] = []
    for episode in episodes:
        if earlier := next((e for e in kept[-3:] if _continues(e, episode, sources)), None):
            earlier.spans += episode.spans
        else:
            kept.append(episode)
    timed = [(Observed(e.signs, sources), [(e.from_s, e.to_s)]) for e in kept]
    for at in reversed(range(len(timed) if typed.seen | typed.denied else 0)):
        both = Observed(timed[at][0].seen | typed.seen, sources, typed.told, typed.denied)
        if len(_divide(both)) == 1 and all(_explains(both, sign) for sign in typed.seen):
            timed[at], typed = (both, timed[at][1]), Observed(frozenset())
            break
    if typed.seen:
        timed.append((typed, []))
    findings: dict[frozenset[str], Finding] = {}
    for observed, times in timed:
        pieces = _divide(observed)
        for piece in pieces:
            findings.setdefault(piece.firm, Finding(piece, alone=len(pieces) == 1)).times += times
    return list(findings.values())


def rank(
    findings: list[Finding], rates: dict[Entry, float] | None, fitted: set[str] | None
) -> None:
    """Fills in the groups, from the modes that this locomotive can have."""
    blamed: set[str] = set()

    def weighed(match: Match) -> Match:
        """Of two failures that are needed together, the one that is not yet known goes first."""
        weight = match.fit * rates[match.entry] if rates else match.weight
        known = match.play.beside and match.entry.unit in blamed
        return match._replace(weight=weight / 2 if known else weight)

    for finding in findings:
        found = [m for m in matches(finding.observed) if m.explained >= finding.observed.firm]
        found = [m for m in found if fitted is None or m.entry.extras <= fitted]
        least = WORTH_LISTING * found[0].weight if found else 0
        found = [m for m in found if m.weight >= least or not m.absent - CIRCUMSTANCES]
        finding.groups = list(_listed(_grouped(map(weighed, found))))
        blamed.update(group[0].entry.unit for group in finding.groups[:1])


def _grouped(found: Iterable[Match]) -> list[list[Match]]:
    """Causes that would have shown the same are one group, in which a unit's stand together."""
    groups: dict[frozenset[str], dict[str, list[Match]]] = defaultdict(lambda: defaultdict(list))
    for match in sorted(found, key=lambda match: -match.weight):
        groups[match.absent - CIRCUMSTANCES][match.entry.unit].append(match)
    ordered = (list(chain(*sorted(units.values(), key=_unlikeliness))) for units in groups.values())
    return sorted(ordered, key=_unlikeliness)


def _unlikeliness(found: list[Match]) -> float:
    return -fsum(match.weight for match in found)


def _listed(groups: list[list[Match]]) -> Iterator[list[Match]]:
    units: set[str] = set()
    for at, group in enumerate(groups):
        new = {match.entry.unit for match in group} - units
        if not at or (len(units) < MIN_UNITS and (new or at < MAX_GROUPS)):
            units |= new
            yield group
