"""Finds the cause of each harm, by playing the run again without a suspect."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from functools import cache
from typing import Any, Final, NamedTuple, TypeVar

from bus.text import joined, tr
from orchestrator.faults.base import Fault
from orchestrator.harm.harm import OVER_KMH, PASSED_RED, Harm
from orchestrator.harm.suspects import Suspect, of_fault

MAX_FAULTS_TOLD_APART: Final = 12
FAILURE_COSTS_S: Final = 13
"""SAUT answers a failure with the EPK: 5 s to drop it, and 8 s of whistle (1.2.12)."""
UNEXPLAINED: Final = tr("nothing outside SAUT explains it")
NOT_TRIED: Final = tr("not known, since the run was cut short")

T = TypeVar("T", bound=Hashable)
Replay = Callable[[frozenset[Suspect]], list[Harm] | None]
"""The harm of the same run without those suspects; None if it could not be played."""


class Blame(NamedTuple):
    cause: str
    outside: bool = False
    """Something outside SAUT's promise explains all of it."""
    faults: Sequence[Sequence[Fault]] = ()
    """Each is a least set of faults without which there is no such harm."""

    def record(self) -> dict[str, Any]:
        sets = [[{"name": f.name, "with": f.plain()} for f in each] for each in self.faults]
        return {"cause": self.cause, "outside_promise": self.outside, "absent_without": sets}


def untried(harm: Harm) -> Blame:
    """As far as it is known without a replay."""
    return Blame(harm.excuse or NOT_TRIED, outside=bool(harm.excuse))


def least_sets(faults: Collection[T], gone: Callable[[frozenset[T]], bool]) -> list[list[T]]:
    """Each fault whose removal alone is enough; if none is, one least set that is.

    Something is known to be `gone` once all of them are removed.
    """
    if not 1 < len(faults) <= MAX_FAULTS_TOLD_APART:
        return [list(faults)]
    if alone := [[fault] for fault in faults if gone(frozenset([fault]))]:
        return alone
    needed = list(faults)
    for fault in faults:
        if len(needed) > 2 and gone(frozenset(needed) - {fault}):
            needed.remove(fault)
    return [needed]


class Inquiry:
    """`exact` is false if the replay has our blocks in place of some that it cannot start."""

    def __init__(self, replay: Replay, faults: Iterable[tuple[float, Fault]], exact: bool) -> None:
        """Each fault comes with the time of its injection."""
        self._replay, self._faults, self._exact = cache(replay), list(faults), exact

    def blame(self, harm: Harm) -> Blame:
        if harm.excuse:
            return untried(harm)
        faults = {of_fault(fault): fault for t_s, fault in self._faults if t_s <= harm.until_s}
        faultless = frozenset(faults)
        if not (self._exact or self._as_bad(harm, frozenset())):
            return Blame(UNEXPLAINED)
        if outside := self._circumstances(harm):
            unsupervised = any(each.out_of_circuit for each in outside)
            if unsupervised or not faults or self._as_bad(harm, faultless):
                return Blame(joined("; ", (each.cause for each in outside)), outside=True)
            return _of_faults(faults, lambda removed: not self._as_bad(harm, removed))
        # Faults and circumstances may each be enough. Then the faults are tried without the latter.
        for aside in (frozenset[Suspect](), harm.suspects) if faults else ():
            if self._gone(harm, aside | faultless):
                return _of_faults(faults, lambda removed: self._gone(harm, aside | removed))  # noqa: B023
        return Blame(UNEXPLAINED)

    def _circumstances(self, harm: Harm) -> list[Suspect]:
        """Those without which there is no such harm, if there are any."""
        suspects = sorted(harm.suspects, key=lambda each: (not each.out_of_circuit, each.cause))
        if not (suspects and self._gone(harm, harm.suspects)):
            return []
        return least_sets(suspects, lambda removed: self._gone(harm, removed))[0]

    def _again(self, harm: Harm, removed: frozenset[Suspect]) -> list[Harm] | None:
        found = self._replay(removed)
        return found and [h for h in found if (h.kind, h.subject) == (harm.kind, harm.subject)]

    def _gone(self, harm: Harm, removed: frozenset[Suspect]) -> bool:
        """What is left of it, if anything, has a circumstance of its own."""
        found = self._again(harm, removed)
        return found is not None and all(h.excuse or h.suspects - harm.suspects for h in found)

    def _as_bad(self, harm: Harm, removed: frozenset[Suspect]) -> bool:
        """To within what SAUT's own answer to a failure may cost."""
        return any(
            harm.overrun_m <= each.overrun_m + harm.speed_kmh / 3.6 * FAILURE_COSTS_S
            if harm.kind == PASSED_RED
            else harm.speed_kmh <= each.speed_kmh + OVER_KMH
            for each in self._again(harm, removed) or ()
        )


def _of_faults(faults: dict[Suspect, Fault], gone: Callable[[frozenset[Suspect]], bool]) -> Blame:
    sets = [[faults[suspect] for suspect in each] for each in least_sets(faults, gone)]
    names = " + ".join(dict.fromkeys(fault.name for each in sets for fault in each))
    return Blame(tr("the fault {names}", names=names), faults=sets)
