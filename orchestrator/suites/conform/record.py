"""The acceptance record: the outcomes of a block's cases summed up by rule, and its files."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, Final

from blocks.catalogue import IMPLEMENTATIONS
from bus.compiled import BUILD
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.hosts.commands import command_line
from orchestrator.hosts.identity.files import Files, digest_of, merge
from orchestrator.options import Options
from orchestrator.recording.folder import JUNIT, write_json, write_whole
from orchestrator.release import rig_sha256
from orchestrator.rules.book import all_rules
from orchestrator.rules.rule import BROKEN, HELD, NOT_EXERCISED, OURS, WAIVED, Rule
from orchestrator.rules.verdict import FAIL, PASS, Record, not_judged, not_judged_keys
from orchestrator.scenario.loader import dump_scenario, scenario_from
from orchestrator.suites import junit
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.runner import Outcome, is_own, play_all
from orchestrator.suites.conform.witness import Breach, witness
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
SEARCH_S: Final = (700, 4000)
"""Simulated seconds for shortening one breach's scenario, and all of them."""
FIRMWARE_SHARE: Final = 0.05
_RANKS: Final = (NOT_EXERCISED, HELD, WAIVED, BROKEN)


def conform(
    fitting: Fitting,
    cases: Sequence[Case],
    options: Options,
    jobs: int | None = None,
    fail_fast: bool = False,
    on_case: Callable[[], None] = lambda: None,
) -> dict[str, Any]:
    """The content of conform.json. Raises RigError if the block never starts."""
    files: Files = {}
    outcomes = []
    for outcome in play_all(fitting.name, cases, options, jobs, fail_fast):
        merge(files, outcome.files or {})
        outcomes.append(outcome)
        on_case()
    rules, inapplicable = _sum_up(fitting.unit.kind, outcomes, all_rules(options.rule_files))
    return {
        "format": FORMAT,
        "verdict": FAIL if any(outcome.failed for outcome in outcomes) else PASS,
        "block": fitting.name,
        **_identity(fitting, options, files),
        "rig_sha256": rig_sha256(),
        "build": BUILD,
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "command": command_line("conform", fitting.name, options=options),
        "complete": len(outcomes) == len(cases),
        "waivers": [{"rule": rule, "reason": reason} for rule, reason in options.waivers.items()],
        "rules": rules,
        "not_applicable": inapplicable,
        "cases": [_case_record(case, outcomes[n : n + 1]) for n, case in enumerate(cases)],
    }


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
            if _RANKS.index(found["outcome"]) > _RANKS.index(record["outcome"]):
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
    budget_s = min(SEARCH_S[0], SEARCH_S[1] / max(len(broken), 1))
    if any(rule["id"] == RUNS for rule in broken):
        budget_s = 0
    budget_s *= FIRMWARE_SHARE if options.firmware else 1
    breaches = [
        Breach(r["id"], r["t_s"], cases[r["case"] - 1], 0 if r["id"] in OWN_RULES else budget_s)
        for r in broken
    ]
    search = partial(witness, result["block"], options)
    with Pool.for_runs(options, len(breaches), jobs) as pool:
        shortened = list(pool.map(search, breaches, lambda b, _: search(b._replace(budget_s=0))))
    for rule, keys in zip(broken, shortened, strict=True):
        path = folder / f"{rule['id']}.yaml"
        write_whole(path, dump_scenario(scenario_from(keys), whole=False).encode())
        rule |= {"scenario": path.name, "command": command_line("run", path, options=options)}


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
