"""Plays a block's cases on every core, and keeps what the rule book says of that block."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from bus.block import CHARACTERS
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.errors import RigError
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
from orchestrator.suites.pool import Pool
from orchestrator.suites.pool.worker import WorkerLost
from orchestrator.suites.runner import never_started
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

    @property
    def broken(self) -> list[str]:
        return [rule["id"] for rule in self.rules if rule["outcome"] == BROKEN]

    @property
    def failed(self) -> bool:
        return bool(self.error or self.broken or self.repeated is False)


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
    block: str, cases: Sequence[Case], options: Options, jobs: int | None, fail_fast: bool
) -> Iterator[Outcome]:
    """In the cases' order. A crash, a hang or a breach of the protocol ends them."""
    work = partial(_play_watched, block, options)
    with Pool.for_runs(options, len(cases), jobs) as pool:
        for outcome in pool.map(work, cases, partial(_lost, pool, options)):
            yield outcome
            if outcome.error or (fail_fast and outcome.failed):
                return


def _play_watched(block: str, options: Options, case: Case) -> Outcome:
    with watching(options) as files:
        outcome = play(block, options, case)
    return outcome._replace(files=files)


def _lost(pool: Pool, options: Options, case: Case, lost: WorkerLost) -> Outcome:
    if not lost.block:
        raise lost
    return Outcome([], lost.t_s, str(lost), files=pool.run(partial(_imported, options)))


def _imported(options: Options) -> Files:
    options.additions.use()
    with watching(options) as files:
        for reference in options.classes.values():
            load_class(reference)
    return files


def play(block: str, options: Options, case: Case) -> Outcome:
    """Raises RigError if the block never starts."""
    kind, signs = FITTINGS[block].unit.kind, _Signs(block)
    run = partial(_run, block, case, options, signs)
    result = run(kind)
    error, repeated = result["error"], None
    own, system = _answered_for(kind, case, result["rules"])
    if any("evidence" in rule for rule in system) and not error:
        # Only now does it matter what the other blocks did, so only now are they judged.
        whole = run(None)
        ours = (rule for rule in whole["rules"] if rule["source"] != USER)
        blamed = {rule["block"] for rule in ours if rule["outcome"] == BROKEN}
        error, system = whole["error"], system if blamed <= {kind, None} else []
    if case.twice and not error:
        again = run(kind)
        error, repeated = again["error"], again["trace_sha256"] == result["trace_sha256"]
    return Outcome(own + system, result["duration_s"], error, repeated, signs.by_characters)


def is_own(kind: str, block: str | None, source: str) -> bool:
    """Whether a rule counts in every case: the block's, and a user's that names no block."""
    return block == kind or (block is None and source == USER)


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


def _run(block: str, case: Case, options: Options, signs: _Signs, only: str | None) -> Record:
    session = Session(scenario_from(case.keys, case.title), options, None, [signs], only)
    try:
        with session:
            if case.trip:
                play_out(session)
            else:
                session.play()
    except RigError:
        if never_started(session, [block]):
            raise
    return session.result
