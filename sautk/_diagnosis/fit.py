"""How well each entry of the dictionary fits what was seen.

A play fits by the product of a factor for each sign on which it differs, and an entry by the
weighted mean of its plays. The factors are ours.
"""

from functools import lru_cache
from math import prod
from typing import Final, NamedTuple

from orchestrator.codes import CAB_OF_ADDRESS
from sautk._diagnosis.dictionary import Entry, Play, entries, shares
from sautk._diagnosis.signs import CIRCUMSTANCES, is_code

UNEXPLAINED: Final = 1e-3
"""It was seen, and the mode never gives it."""
ABSENT: Final = 0.03
"""It was not seen, and the mode always gives it."""
SOMETIMES: Final = 0.15
"""Only some of the mode's plays differ on it."""
CIRCUMSTANCE: Final = 0.4
EXTRA_FITTED: Final = 0.2
"""The chance of a second cab or a PM6, where no sign tells of one."""
_LINK_MESSAGES: Final = {"decoder_lost", "lost:mpd_n", "lost:bs_sn", "flapping"}
"""Who tells of one lost link would tell of another, and that it comes and goes."""
_SECOND_CAB_OR_PM6: Final = {2, *(a for a, cab in CAB_OF_ADDRESS.items() if cab == 2)}


class Observed(NamedTuple):
    seen: frozenset[str]
    sources: tuple[str, ...] = ()
    """The records that were read: what they lack did not happen."""
    told: frozenset[str] = frozenset()
    """Those of the signs that a person told. People list every code, but not every symptom."""
    denied: frozenset[str] = frozenset()

    @property
    def firm(self) -> frozenset[str]:
        """What a cause has to explain."""
        return self.seen - CIRCUMSTANCES or self.told

    def only(self, signs: frozenset[str]) -> "Observed":
        return self._replace(seen=signs, told=self.told & signs, denied=frozenset())


class Match(NamedTuple):
    entry: Entry
    play: Play
    """The one that fits best."""
    fit: float
    weight: float
    """The fit, by how likely the mode is."""
    explained: frozenset[str]
    absent: frozenset[str]
    """What it would also have shown."""


def may_not_be_fitted(sign: str) -> bool:
    address = sign[:2] if is_code(sign) else sign.removeprefix("unanswered:")
    if address.isdigit():
        return int(address) in _SECOND_CAB_OR_PM6
    return sign.startswith(("lost:", "silent:")) and sign.endswith("_2")


@lru_cache(maxsize=256)
def matches(observed: Observed) -> list[Match]:
    """Of the entries that explain something, the likeliest first."""
    found = (
        _match(entry, share, observed) for entry, share in zip(entries(), shares(), strict=True)
    )
    return sorted(filter(None, found), key=lambda match: -match.weight)


def _match(entry: Entry, share: float, observed: Observed) -> Match | None:
    seen, sources, told, denied = observed
    views = (*sources, "cab") if told else sources
    possible = [play.shown(views) for play in entry.plays]
    known = frozenset[str]().union(*possible)
    if known.isdisjoint(observed.firm):
        return None
    always = frozenset.intersection(*(s for s in possible if not s.isdisjoint(observed.firm)))

    def factor(sign: str) -> float:
        if sign in CIRCUMSTANCES and sign not in told | denied:
            return CIRCUMSTANCE
        if sign in seen:
            return SOMETIMES if sign in known else UNEXPLAINED
        return ABSENT if sign in always else SOMETIMES

    def would_tell(sign: str) -> bool:
        if is_code(sign):
            return "display_blank" not in told or any(map(is_code, told))
        if sign in _LINK_MESSAGES:
            return not told.isdisjoint(_LINK_MESSAGES)
        return sign == "epk" and not all(map(is_code, told))

    scored = []
    for play, signs in zip(entry.plays, possible, strict=True):
        if signs.isdisjoint(observed.firm):
            continue
        expected = play.shown(sources) if sources else frozenset(filter(would_tell, signs))
        absent = (expected - seen) | (signs & denied)
        if play.trip != "running" and not any(map(may_not_be_fitted, seen)):
            absent = frozenset(sign for sign in absent if not may_not_be_fitted(sign))
        # Any failure may pass.
        fit = prod(map(factor, sorted((seen - signs - {"cleared"}) | absent)))
        scored.append((fit, play, absent))
    _, play, absent = max(scored, key=lambda each: each[0])
    fit = sum(each[0] * each[1].weight for each in scored)
    share *= EXTRA_FITTED if entry.extras and not any(map(may_not_be_fitted, seen)) else 1
    return Match(entry, play, fit, share * fit, seen & known, absent)
