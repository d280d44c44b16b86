"""Minimal cut sets: faults that do harm together, and none if any one of them is dropped."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from orchestrator.suites.campaign.fmeda.extra import order
from orchestrator.suites.campaign.fmeda.naming import Mode
from orchestrator.suites.campaign.fmeda.rows import gravity
from orchestrator.suites.campaign.results.records import harm_by_faults
from orchestrator.suites.campaign.results.store import Record
from orchestrator.suites.campaign.spaces.variants import Pick, pick_of

Known = Callable[[Pick], Record | None]


def _same(fault: Record, other: Record) -> bool:
    return bool((fault["name"], fault["with"]) == (other["name"], other["with"]))


def _trials(record: Record) -> Iterator[list[list[Record]]]:
    """Smaller sets of its faults, a stage at a time.

    The run has found, for each harm, the faults without which it is gone. They are tried first,
    and one that every harm needs is never dropped.
    """
    faults, likely, needed = record["faults"], [], list(record["faults"])
    for harm in harm_by_faults(record):
        sets = [[f for f in faults if any(_same(f, c) for c in s)] for s in harm["absent_without"]]
        each_needed = [each[0] for each in sets if len(each) == 1]
        needed = [fault for fault in needed if fault in each_needed]
        likely += [each_needed] if each_needed else [[fault] for each in sets for fault in each]
    yield [each for each in likely if len(each) < len(faults)]
    for fault in faults:
        if fault not in needed:
            yield [[other for other in faults if other is not fault]]


def reduce(record: Record, known: Known) -> Iterator[Record | Pick]:
    """Yields the runs of a harmful run's minimal cut sets, and those that must be played first."""
    for stage in _trials(record) if len(record["faults"]) > 1 else ():
        picks = [pick_of(record, faults) for faults in stage]
        found = [known(pick) for pick in picks]
        if not all(found):
            yield from (pick for pick, each in zip(picks, found, strict=True) if not each)
            return
        if harmful := [each for each in found if each and harm_by_faults(each)]:
            for each in harmful:
                yield from reduce(each, known)
            return
    yield record


def declared(record: Record) -> bool:
    """False if its harm fails the run."""
    kinds = {harm["kind"] for harm in harm_by_faults(record)}
    return all(each["expected"] for each in record["failures"] if each["check"] in kinds)


@dataclass
class CutSet:
    example: Record
    """The worst, of those that no hazard declares if there are any."""
    runs: int = 0


class CutSets:
    def __init__(self) -> None:
        self._found: dict[tuple[Mode, ...], CutSet] = {}

    def add(self, modes: tuple[Mode, ...], record: Record) -> None:
        kept = self._found.setdefault(modes, CutSet(record))
        kept.runs += 1
        kept.example = min(kept.example, record, key=lambda r: (declared(r), gravity(r), order(r)))

    def minimal(self) -> list[tuple[tuple[Mode, ...], CutSet]]:
        """Not one that holds another, which needed fewer of the same faults on some other trip."""
        kept: list[tuple[tuple[Mode, ...], CutSet]] = []
        for modes, found in sorted(self._found.items(), key=lambda item: (len(item[0]), item[0])):
            faults = found.example["faults"]
            smaller = (each.example["faults"] for fewer, each in kept if len(fewer) < len(modes))
            if not any(all(any(_same(f, g) for g in faults) for f in each) for each in smaller):
                kept.append((modes, found))
        return sorted(kept, key=lambda item: (len(item[0]), gravity(item[1].example)))
