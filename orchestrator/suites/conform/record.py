"""The acceptance record: the outcomes of a block's cases summed up by rule, and its files."""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from secrets import randbelow
from time import monotonic
from typing import Any, Final, NamedTuple

from blocks.catalogue import IMPLEMENTATIONS
from bus.compiled import BUILD
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.errors import InputError
from orchestrator.hosts.commands import command_line
from orchestrator.hosts.identity.files import Files, digest_of, merge
from orchestrator.options import Options
from orchestrator.recording.folder import JUNIT, write_json
from orchestrator.release import rig_sha256
from orchestrator.rules.book import all_rules
from orchestrator.rules.rule import BROKEN, HELD, NOT_EXERCISED, OURS, WAIVED, Rule
from orchestrator.rules.verdict import FAIL, PASS, Record, not_judged, not_judged_keys
from orchestrator.suites import junit
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.evidence import Breach, save
from orchestrator.suites.conform.explore import Explorer
from orchestrator.suites.conform.runner import Outcome, play_all
from orchestrator.suites.coverage.bins import bins_for, is_own
from orchestrator.suites.coverage.meter import Filled
from orchestrator.suites.coverage.tally import tally
from orchestrator.suites.pool import Pool

FORMAT: Final = 1
RESULT: Final = "conform.json"
NOT_RUN: Final = "not_run"
RUNS: Final = "conform.runs"
REPEATS: Final = "conform.repeats"
OWN_RULES: Final = {
    RUNS: tr("The block never crashes, hangs or breaks the block protocol."),
    REPEATS: tr("The same scenario gives the same trace twice."),
}
"""No single run can judge these, so they are not in the rule book."""
BY_CHARACTERS: Final = "line."
"""How the rules begin that only a block that works by characters can exercise."""
MAX_MINUTES: Final = 1440
MAX_EXPLORED: Final = 20_000
_RANKS: Final = (NOT_EXERCISED, HELD, WAIVED, BROKEN)


class Search(NamedTuple):
    """`--explore`."""

    minutes: float
    seed: int


def search_for(minutes: float | None, seed: int | None) -> Search | None:
    """Raises InputError."""
    if minutes is None:
        if seed is not None:
            raise InputError(tr("--seed goes with --explore; the bundled cases never change"))
        return None
    if not 0 < minutes <= MAX_MINUTES:
        raise InputError(tr("--explore takes minutes, over 0 and up to {most}", most=MAX_MINUTES))
    return Search(minutes, 2 + randbelow(10**6) if seed is None else seed)


def conform(
    fitting: Fitting,
    cases: list[Case],
    options: Options,
    jobs: int | None = None,
    fail_fast: bool = False,
    on_case: Callable[[], None] = lambda: None,
    search: Search | None = None,
) -> dict[str, Any]:
    """The content of conform.json. A search adds its runs to `cases`.

    A crash, a hang or a breach of the protocol ends it. Raises RigError if the block never starts.
    """
    files: Files = {}
    filled: Filled = {}
    outcomes, bundled = [], len(cases)
    with closing(_outcomes(fitting, cases, options, jobs, filled, search)) as coming:
        for outcome in coming:
            merge(files, outcome.files or {})
            outcomes.append(outcome)
            if len(outcomes) <= bundled:
                on_case()
            if outcome.error or (fail_fast and outcome.failed):
                break
    kind, book = fitting.unit.kind, all_rules(options.rule_files)
    rules, inapplicable = _sum_up(kind, outcomes, book)
    words = ("--explore", f"{search.minutes:g}", "--seed", str(search.seed)) if search else ()
    return {
        "format": FORMAT,
        "verdict": FAIL if any(outcome.failed for outcome in outcomes) else PASS,
        "block": fitting.name,
        **_identity(fitting, options, files),
        "rig_sha256": rig_sha256(),
        "build": BUILD,
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": command_line("conform", fitting.name, *words, options=options),
        "complete": len(outcomes) == len(cases),
        "explored": search and search._asdict() | {"runs": len(cases) - bundled},
        "waivers": [{"rule": rule, "reason": reason} for rule, reason in options.waivers.items()],
        "rules": rules,
        "not_applicable": inapplicable,
        "coverage": tally(bins_for(kind, book), filled, inapplicable),
        "cases": [_case_record(case, outcomes[n : n + 1]) for n, case in enumerate(cases)],
    }


def _outcomes(
    fitting: Fitting,
    cases: list[Case],
    options: Options,
    jobs: int | None,
    filled: Filled,
    search: Search | None,
) -> Generator[Outcome, None, None]:
    yield from play_all(fitting.name, cases, options, jobs, filled)
    if not search:
        return
    explorer = Explorer(fitting, options, search.seed, filled)
    end_s = monotonic() + 60 * search.minutes
    with Pool.for_runs(options, MAX_EXPLORED, jobs) as pool, closing(explorer.runs(pool)) as runs:
        for _, case, outcome, _ in islice(runs, MAX_EXPLORED):
            # Only the steps of a failed run are needed again.
            cases.append(case if outcome.failed else case._replace(keys={}))
            yield outcome
            if monotonic() > end_s:
                return


def _identity(fitting: Fitting, options: Options, files: Files) -> Record:
    """A block that loaded none of the user's files is ours, unless it is external."""
    flags = (flag for flag, blocks in options.stand_ins.items() if fitting.name in blocks)
    ours = None if fitting.name in options.external else rig_sha256()
    return {
        "given_by": next(flags, "built_in").removeprefix("--"),
        "source": options.own_blocks.get(fitting.name, IMPLEMENTATIONS[fitting.unit.kind]),
        "files": sorted(files),
        "file_sha256": dict(sorted(files.items())),
        "sha256": digest_of(files) if files else ours,
    }


def _case_record(case: Case, played: list[Outcome]) -> Record:
    if not played:
        return {"title": case.title, "verdict": NOT_RUN, "duration_s": 0, "broken": []}
    (outcome,) = played
    broken = [*outcome.broken, *(r["id"] for r in _own(outcome) if r["outcome"] == BROKEN)]
    verdict = FAIL if outcome.failed else PASS
    return {
        "title": case.title,
        "verdict": verdict,
        "duration_s": outcome.duration_s,
        "broken": broken,
    }


def _own(outcome: Outcome) -> Iterable[Record]:
    findings = {RUNS: outcome.error}
    if outcome.repeated is not None:
        findings[REPEATS] = None if outcome.repeated else tr("the second run gave another trace")
    for rule, evidence in findings.items():
        breach = {"outcome": BROKEN, "t_s": outcome.duration_s, "evidence": evidence}
        yield {"id": rule, "outcome": HELD, "times": 1, **(breach if evidence else {})}


def _sum_up(
    kind: str, outcomes: list[Outcome], book: dict[str, Rule]
) -> tuple[list[Record], list[str]]:
    """All the block's rules, then those of the system that were exercised."""
    own = (id for id, rule in book.items() if is_own(kind, rule.block, rule.source))
    rules = {id: _blank(id, kind, book) for id in (*OWN_RULES, *own)}
    passed_over: dict[str, Counter[str]] = defaultdict(Counter)
    for number, outcome in enumerate(outcomes, start=1):
        for found in (*_own(outcome), *outcome.rules):
            record = rules.setdefault(found["id"], _blank(found["id"], kind, book))
            times = record["times"] + found["times"]
            if _rank(found) > _rank(record):
                record |= {
                    key: value for key, value in found.items() if not key.endswith("not_judged")
                }
                record |= {"case": number, "laid_to": kind} if "evidence" in found else {}
            record["times"] = times
            passed_over[found["id"]].update(dict(not_judged(found)))
    for id, reasons in passed_over.items():
        rules[id] |= not_judged_keys(reasons)
    by_characters = any(outcome.by_characters for outcome in outcomes)
    inapplicable = [
        id
        for id, record in rules.items()
        if id.startswith(BY_CHARACTERS) and not (by_characters or record["times"])
    ]
    return [record for id, record in rules.items() if id not in inapplicable], inapplicable


def _rank(record: Record) -> tuple[int, float]:
    """Of two breaches, the earlier in its case makes the shorter scenario."""
    return _RANKS.index(record["outcome"]), -record.get("t_s", 0)


def _blank(id: str, kind: str, book: dict[str, Rule]) -> Record:
    facts: Record = {"source": OURS, "clause": tr("Block protocol"), "block": kind}
    if rule := book.get(id):
        facts = {"source": rule.source, "clause": rule.clause, "block": rule.block}
    sentence = rule.sentence if rule else OWN_RULES[id]
    return {"id": id, **facts, "sentence": sentence, "outcome": NOT_EXERCISED, "times": 0}


def save_scenarios(
    folder: Path, result: dict[str, Any], cases: Sequence[Case], options: Options, jobs: int | None
) -> None:
    """One for each broken rule, which gains its `scenario` and `command`."""
    broken = [rule for rule in result["rules"] if rule["outcome"] == BROKEN]
    runs = all(rule["id"] != RUNS for rule in broken)
    breaches = [
        Breach(r, cases[r["case"] - 1].keys, runs and r["id"] not in OWN_RULES) for r in broken
    ]
    save(folder, result["block"], breaches, options, jobs)


def write(folder: Path, result: dict[str, Any]) -> None:
    write_json(folder / RESULT, result)
    tests = (
        junit.Case(
            f"{rule['block'] or 'system'}, {rule['source']}",
            rule["id"],
            f"at {rule['t_s']:g} s: {rule['evidence']}" if rule["outcome"] == BROKEN else None,
            skipped={
                WAIVED: f"waived: {rule.get('reason')}",
                NOT_EXERCISED: "not exercised",
            }.get(rule["outcome"]),
        )
        for rule in result["rules"]
    )
    junit.write_junit(folder / JUNIT, f"sautk conform {result['block']}", tests)


def clear(folder: Path, options: Options) -> None:
    """Remove an earlier record's scenarios, so that none is taken for this one's."""
    for id in (*OWN_RULES, *all_rules(options.rule_files)):
        (folder / f"{id}.yaml").unlink(missing_ok=True)
