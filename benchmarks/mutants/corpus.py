"""What our block was handed, and what it put out, in many runs; and the same for a mutant."""

import signal
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from random import Random
from typing import Any, Final

from benchmarks.mutants.signals import Changes, signals_of
from benchmarks.mutants.slack import Excess, first_excesses
from benchmarks.mutants.trial import reference_to
from blocks.catalogue import IMPLEMENTATIONS
from bus.block import Block, Inbox, Outbox, Setup
from bus.timebase import SECOND
from bus.wiring.units import FITTINGS
from orchestrator.engine.emulator import BATCH_NS, Emulator
from orchestrator.errors import RigError
from orchestrator.files.bundled import bundled as bundled_names
from orchestrator.hosts.here.host import InProcessHost
from orchestrator.options import Options
from orchestrator.rack.depot import fitted
from orchestrator.recording.batch import Batch, Observer
from orchestrator.scenario.loader import scenario_from
from orchestrator.suites.conform.case import Case, bundled, keys_of
from orchestrator.suites.conform.catalogue import cases_for, fit
from orchestrator.suites.trips import Ending, generate

FOREIGN_SEED: Final = 1000
"""Of the trips that `conform` never plays."""
LONGEST_S: Final = 200
HANG_S: Final = 10
SOON_S: Final = 1


@dataclass
class Life:
    """From one power-on to the next."""

    setup: Setup
    turns: list[tuple[Inbox, Outbox]] = field(default_factory=list)

    @cached_property
    def signals(self) -> dict[str, Changes]:
        return signals_of((inbox.now_ns, out) for inbox, out in self.turns)


@dataclass
class Recording(Observer):
    kind: str
    case: Case
    in_conform: bool
    mutant: type[Block] | None = None
    """It is played in our block's place."""

    @cached_property
    def lives(self) -> list[Life]:
        self._lives: list[Life] = []
        scenario, host, ending = scenario_from(self.case.keys), InProcessHost(Options()), Ending()
        blocks = {f.name: IMPLEMENTATIONS[f.unit.kind] for f in fitted(scenario.locomotive)}
        host.launch(blocks | ({self.kind: reference_to(self.mutant)} if self.mutant else {}))
        rig = Emulator(scenario, host, [self])
        while not (rig.over or (self.case.trip and ending.reached(rig))):
            rig.advance(rig.now_ns + BATCH_NS)
        rig.finish()
        host.close()
        return [life for life in self._lives if life.turns]

    def observe(self, batch: Batch) -> None:
        for turn in batch.turns:
            if turn.block == self.kind and turn.setup:
                self._lives.append(Life(turn.setup))
            elif turn.block == self.kind and turn.inbox and turn.out:
                self._lives[-1].turns.append((turn.inbox, turn.out))

    def replay(self, block: type[Block]) -> tuple[bool, list[Excess]]:
        """Whether its outputs differ from ours at all; and where, beyond what is allowed."""
        differs = False
        for life in self.lives:
            outs: list[tuple[int, Outbox]] = []
            try:
                _wake(block, life, outs)
                if all(mine == ours for (_, mine), (_, ours) in zip(outs, life.turns, strict=True)):
                    continue
                excesses = self._excesses(life, signals_of(outs), outs[-1][0])
            except Exception as error:
                now_ns = outs[-1][0] if outs else life.setup.now_ns
                excesses = [Excess(now_ns / SECOND, "the block", repr(error))]
            if excesses:
                return True, excesses
            differs = True
        return differs, []

    def confirm(self, block: type[Block], excesses: list[Excess]) -> Excess | None:
        """The first of these that shows again, as soon, with the block in the rig.

        In a replay nothing answers the block: a step that it orders and ours did not is never made.
        """
        try:
            lives = replace(self, mutant=block).lives
        except RigError:
            return excesses[0]
        again = [
            excess
            for ours, theirs in zip(self.lives, lives, strict=False)
            for excess in self._excesses(ours, theirs.signals, theirs.turns[-1][0].now_ns)
        ]
        for excess in excesses:
            if any(e.signal == excess.signal and abs(e.t_s - excess.t_s) < SOON_S for e in again):
                return excess
        return None

    def _excesses(self, ours: Life, theirs: dict[str, Changes], end_ns: int) -> list[Excess]:
        end_s = min(end_ns, ours.turns[-1][0].now_ns) / SECOND
        found = first_excesses(self.kind, ours.signals, theirs, end_s, ours.setup.now_ns / SECOND)
        return sorted(found, key=itemgetter(0))


def _hang(*_: Any) -> None:
    raise TimeoutError("it hangs")


def _wake(block: type[Block], life: Life, outs: list[tuple[int, Outbox]]) -> None:
    signal.signal(signal.SIGVTALRM, _hang)
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_S)
    try:
        wake = block(life.setup).wake
        for inbox, _ in life.turns:
            outs.append((inbox.now_ns, wake(inbox)))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def corpus(kind: str, foreign: int, seed: int) -> list[Recording]:
    """All of conform's cases, then this many bundled scenarios and as many trips that it lacks."""
    cases = cases_for(FITTINGS[kind])
    others = (fit(case, FITTINGS[kind]) for case in _foreign(foreign, seed, cases))
    return [
        *(Recording(kind, case, True) for case in cases),
        *(Recording(kind, case, False) for case in others if case),
    ]


def _foreign(count: int, seed: int, known: list[Case]) -> Iterator[Case]:
    titles, names = {case.title for case in known}, sorted(bundled_names("scenario"))
    Random(seed).shuffle(names)
    unknown = (case for case in map(bundled, names) if case.title not in titles)
    for number, case in zip(range(count), unknown, strict=False):
        yield case._replace(
            keys=case.keys | {"duration_s": min(case.keys["duration_s"], LONGEST_S)}
        )
        trip = generate(FOREIGN_SEED + seed, number)
        yield Case(trip.name, keys_of(trip), trip=True)
