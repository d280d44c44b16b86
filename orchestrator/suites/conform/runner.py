"""Plays a block's cases on every core, and keeps what the rule book says of that block."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from bus.block import CHARACTERS
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.hosts.identity.files import Files
from orchestrator.hosts.identity.watch import watching
from orchestrator.hosts.loading import load_class
from orchestrator.options import Options
from orchestrator.recording.batch import Batch, Observer
from orchestrator.rules.book import all_rules
from orchestrator.rules.rule import BROKEN, NOT_EXERCISED, USER
from orchestrator.rules.verdict import DECLARED, Record, not_judged
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import Session
from orchestrator.suites.conform.case import Case
from orchestrator.suites.coverage.bins import bins_for, is_own
from orchestrator.suites.coverage.meter import Filled, Meter, merge
from orchestrator.suites.pool import Pool
from orchestrator.suites.pool.worker import WorkerLost
from orchestrator.suites.runner import crash_of, play_case
from orchestrator.suites.trips import play_out


class Outcome(NamedTuple):
    rules: list[Record]
    """The block's rules and the system's, as far as their moment came."""
    duration_s: float
    error: str | None = None
    """How the block crashed, hung or broke the protocol."""
    repeated: bool | None = None
    """Whether a second run gave the same trace, if there was one."""
    by_characters: bool = False
    files: Files | None = None
    """Those of the user's code that the block had loaded by the end."""
    filled: Filled | None = None
    """The bins that it added, if they were measured."""

    @property
    def broken(self) -> list[str]:
        return [rule["id"] for rule in self.rules if rule["outcome"] == BROKEN]

    @property
    def failed(self) -> bool:
        return bool(self.error or self.broken or self.repeated is False)


class Measure(NamedTuple):
    """Asks for a case's coverage."""

    known: Filled
    whole: bool = False
    """As for `Meter`."""
    drive: Callable[[Session, Meter], None] | None = None
    """Plays the session, in place of the case's own steps."""


class _Signs(Observer):
    """Whether the block, as it starts, asks to work by characters."""

    def __init__(self, block: str) -> None:
        self.by_characters = False
        self._block, self._batches = block, 0

    def observe(self, batch: Batch) -> None:
        self._batches += 1
        for turn in batch.turns if self._batches < 4 else ():
            if turn.block == self._block and turn.out:
                self.by_characters |= CHARACTERS in turn.out.joins


def play_all(
    block: str, cases: Sequence[Case], options: Options, jobs: int | None, filled: Filled
) -> Generator[Outcome, None, None]:
    """In the cases' order, each adding its bins to `filled`."""
    work = _Work(block, options, {})
    with Pool.for_runs(options, len(cases), jobs) as pool:
        for outcome in pool.map(work, cases, lambda _, lost: outcome_of_loss(pool, options, lost)):
            merge(filled, outcome.filled or {})
            work.known = dict(filled)
            yield outcome


@dataclass
class _Work:
    """It is sent anew with each case, and so spares the worker what earlier ones have filled."""

    block: str
    options: Options
    known: Filled

    def __call__(self, case: Case) -> Outcome:
        return play_watched(self.block, self.options, Measure(self.known), case)


def play_watched(block: str, options: Options, measure: Measure, case: Case) -> Outcome:
    with watching(options) as files:
        outcome = play(block, options, case, measure)
    return outcome._replace(files=files)


def outcome_of_loss(pool: Pool, options: Options, lost: WorkerLost) -> Outcome:
    return Outcome([], lost.t_s, crash_of(lost), files=pool.run(partial(_imported, options)))


def _imported(options: Options) -> Files:
    options.additions.use()
    with watching(options) as files:
        for reference in options.classes.values():
            load_class(reference)
    return files


def play(block: str, options: Options, case: Case, measure: Measure | None = None) -> Outcome:
    """Raises RigError if the block never starts."""
    kind, signs = FITTINGS[block].unit.kind, _Signs(block)
    run = partial(_run, block, case, options, signs)
    result = run(judged := (kind,) if case.forced else (kind, "bs_sn"), measure)
    error, repeated = result["error"], None
    own, system = _answered_for(kind, case, result["rules"])
    if any("evidence" in rule for rule in system) and not error:
        # Only now does it matter what the other blocks did, so only now are they judged.
        whole = run(None)
        ours = (rule for rule in whole["rules"] if rule["source"] != USER)
        blamed = {rule["block"] for rule in ours if rule["outcome"] == BROKEN}
        error, system = whole["error"], system if blamed <= {kind, None} else []
    if case.twice and not error:
        again = run(judged)
        error, repeated = again["error"], again["trace_sha256"] == result["trace_sha256"]
    facts = result["duration_s"], error, repeated, signs.by_characters
    return Outcome(own + system, *facts, filled=result.get("filled"))


def _answered_for(kind: str, case: Case, rules: list[Record]) -> tuple[list[Record], list[Record]]:
    """The block's own rules, and those of the system's that it could be blamed for.

    BS-SN makes the system what it is. Any other block's tolerances only add to its neighbours', so
    just the safety checks count against it.
    """
    judged = [rule for rule in rules if rule["outcome"] != NOT_EXERCISED or not_judged(rule)]
    system = [
        rule
        for rule in (() if case.forced else judged)
        if rule["block"] is None and rule["source"] != USER and rule.get("reason") != DECLARED
        if UNITS[kind].master or all_rules()[rule["id"]].check
    ]
    return [rule for rule in judged if is_own(kind, rule["block"], rule["source"])], system


def _run(
    block: str,
    case: Case,
    options: Options,
    signs: _Signs,
    only: tuple[str, ...] | None,
    measure: Measure | None = None,
) -> Record:
    scenario, fitting, meter = scenario_from(case.keys, case.title), FITTINGS[block], None
    if measure:
        options.additions.use()
        bins = bins_for(fitting.unit.kind, all_rules(options.rule_files))
        single = scenario.locomotive.mode == "single"
        meter = Meter(fitting, bins, single, measure.known, measure.whole)
    observers = [signs, meter] if meter else [signs]
    session = Session(scenario, options, None, observers, only, meter.watch if meter else None)

    def drive(session: Session) -> None:
        if measure and meter and measure.drive:
            measure.drive(session, meter)
        else:
            play_out(session) if case.trip else session.play()

    return play_case(session, [block], drive) | {"filled": meter.close() if meter else None}
