"""What to do next: the checks whose outcomes differed when the dictionary was played."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Final, NamedTuple

from bus.text import tr
from sautk._diagnosis.fit import Match, Observed, may_not_be_fitted
from sautk._diagnosis.record import SOURCES
from sautk._diagnosis.signs import CIRCUMSTANCES, is_code

MAX_CHECKS: Final = 3
OTHER_UNIT: Final = 5
"""Parting two units is worth this many pairs within one."""
_ACTIONS: Final = {
    "lamps": tr("Move off, and look at the four lamps of BS-DPS (1.4.8)"),
    "power_cycle": tr("Switch the system off and on, and read the display at a standstill"),
    "moving_off": tr("Switch the system off and on, move off, and read the display"),
    "other_cab": tr("Drive from the other cab, if there is one"),
    "wires": tr("Look for a block without supply, or a wire that is open or stuck"),
    "cassette": tr("Diagnose the cassette"),
    "can": tr("Log CAN, and diagnose the log"),
    "rs485": tr("Log the RS-485 line, and diagnose the log"),
}
"""The easiest first."""


class Check(NamedTuple):
    action: str
    outcomes: list[frozenset[str]]
    """What it shows, for each of the causes."""


def parting(causes: Sequence[Match], observed: Observed) -> list[Check]:
    """The few checks that part the most of these causes."""
    small = not any(map(may_not_be_fitted, observed.seen))

    def outcome(match: Match, check: str) -> frozenset[str]:
        if check in SOURCES:
            signs = match.play.shown((check,)) - CIRCUMSTANCES
        else:
            signs = frozenset(match.entry.checks.get(check, "").split())
        if any(map(is_code, signs)):
            signs -= {"speed_blank", "no_generator"}
        hidden = small and check != "other_cab"
        return frozenset(sign for sign in signs if not (hidden and may_not_be_fitted(sign)))

    def unparted(checks: list[Check]) -> float:
        """The weight of the pairs that have the same outcomes."""
        alike: dict[object, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for at, match in enumerate(causes):
            alike[tuple(c.outcomes[at] for c in checks)][match.entry.unit].append(match.weight)
        return sum(
            OTHER_UNIT * _pairs([sum(weights) for weights in units.values()])
            + sum(map(_pairs, units.values()))
            for units in alike.values()
        )

    left = [
        Check(action, [outcome(match, check) for match in causes])
        for check, action in _ACTIONS.items()
        if check not in observed.sources
    ]
    chosen: list[Check] = []
    while len(chosen) < MAX_CHECKS and (before := unparted(chosen)):
        gains = [before - unparted([*chosen, check]) for check in left]
        if max(gains) <= before * 1e-9:
            break
        # An easy check is preferred to one that is only a little better.
        chosen.append(
            next(c for c, gain in zip(left, gains, strict=True) if gain >= max(gains) / 2)
        )
    return chosen


def _pairs(weights: list[float]) -> float:
    return sum(one * other for at, one in enumerate(weights) for other in weights[:at])
