"""One block's study: a seeded sample of its mutants, and its right variants."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from random import Random
from typing import Final

from benchmarks.mutants.corpus import Recording, corpus
from benchmarks.mutants.distortions import distortions
from benchmarks.mutants.labels import reason_for
from benchmarks.mutants.sources import Mutant, source_mutants
from benchmarks.mutants.trial import first_failure
from benchmarks.mutants.variants import variants
from bus.block import Block
from bus.wiring.units import FITTINGS
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.catalogue import cases_for

AFTER_S: Final = 6


@dataclass
class Tally:
    kind: str
    made: int = 0
    tried: int = 0
    caught: int = 0
    by_the_system: int = 0
    """Of the caught: those whose first failed case broke only a rule of the system."""
    survivors: list[str] = field(default_factory=list)
    labelled: list[str] = field(default_factory=list)
    """Further survivors, which a label puts within the sources."""
    right: int = 0
    failed_right: list[str] = field(default_factory=list)
    cpu_s: float = 0

    @property
    def wrong(self) -> int:
        return self.caught + len(self.survivors)


def study(
    kind: str,
    sample: int,
    seed: int = 1,
    foreign: int = 3,
    right: bool = True,
    only: Sequence[str] = ("",),
) -> Tally:
    """Half the sample are distortions and half source mutants, while there are enough of each.

    The title of each has one of `only` in it.
    """
    tally, started_s = Tally(kind), time.process_time()
    if sample:
        recordings = corpus(kind, foreign, seed)
        mutants = _mutants(tally, recordings, Random(f"{seed} {kind}"))
        chosen = (mutant for mutant in mutants if any(text in mutant[0] for text in only))
        for title, block in islice(_loaded(chosen), sample):
            tally.tried += 1
            _judge(tally, title, block, recordings)
    for title, block in variants(kind) if right else ():
        tally.right += 1
        if failure := first_failure(kind, block, cases_for(FITTINGS[kind])):
            tally.failed_right.append(f"{title}: {failure}")
    tally.cpu_s = time.process_time() - started_s
    return tally


def _mutants(tally: Tally, recordings: list[Recording], random: Random) -> Iterator[Mutant]:
    lives = (life for recording in recordings if recording.in_conform for life in recording.lives)
    sorts: list[list[Mutant]] = [
        list(distortions(tally.kind, lives, random)),
        list(source_mutants(tally.kind)),
    ]
    for mutants in sorts:
        tally.made += len(mutants)
        random.shuffle(mutants)
    return filter(None, chain.from_iterable(zip_longest(*sorts)))


def _loaded(mutants: Iterator[Mutant]) -> Iterator[tuple[str, type[Block]]]:
    for title, make in mutants:
        try:
            block = make()
        except Exception:  # It does not even load, so it is no block.
            continue
        yield title, block


def _judge(tally: Tally, title: str, block: type[Block], recordings: list[Recording]) -> None:
    """Runs repeat exactly, so a case in which a mutant's outputs equal ours is not played."""
    difference, untried = None, []
    for recording in recordings:
        differs, excesses = recording.replay(block)
        if excesses and recording.in_conform:
            if _caught(tally, block, _start_then_whole(recording.case, excesses[0].t_s)):
                return
        elif differs and recording.in_conform:
            untried.append(recording.case)
        if excesses and not difference and (sure := recording.confirm(block, excesses)):
            where = f"at {sure.t_s:g} s of '{recording.case.title}'"
            difference = f"{sure.signal} is {sure.value} {where}"
    if difference and not _caught(tally, block, untried):
        if reason := reason_for(title):
            tally.labelled.append(f"{title}: {difference}. {reason}")
        else:
            tally.survivors.append(f"{title}: {difference}")


def _start_then_whole(case: Case, t_s: float) -> list[Case]:
    """What breaks in the start of a run breaks in the whole of it."""
    end_s = round(t_s + AFTER_S)
    steps = [step for step in case.keys["steps"] if step.get("at_s", 0) < end_s]
    start = case._replace(keys=case.keys | {"duration_s": end_s, "steps": steps})
    return [start, case] if end_s < case.keys["duration_s"] else [case]


def _caught(tally: Tally, block: type[Block], cases: list[Case]) -> bool:
    if failure := first_failure(tally.kind, block, cases):
        tally.caught += 1
        tally.by_the_system += failure.startswith("system")
    return failure is not None
