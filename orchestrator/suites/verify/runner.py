"""Chooses cases, runs their trials on every core, and writes verify.json and junit.xml."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, Final

from bus.compiled import BUILD
from bus.text import joined, tr
from orchestrator.codes import known_code
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.commands import command_line
from orchestrator.options import Options
from orchestrator.recording.batch import Collector
from orchestrator.recording.folder import JUNIT, write_json
from orchestrator.rules.rule import BROKEN, HELD, NOT_EXERCISED, WAIVED
from orchestrator.rules.verdict import Record
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from orchestrator.suites import junit
from orchestrator.suites.pool import Pool
from orchestrator.suites.verify import appendix_b, appendix_v
from orchestrator.suites.verify.trial import Case, Trial
from railway.user_input.spelling import hint

FORMAT: Final = 1
CASES: Final[tuple[Case, ...]] = (*appendix_b.CASES, *appendix_v.CASES)
_TABLES: Final = str.maketrans("бв", "bv")
_WORST_FIRST: Final = (BROKEN, WAIVED, HELD, NOT_EXERCISED)


def select(only: Iterable[str]) -> list[Case]:
    """By code (01-11), function (V5), table (B, V) or a case's own id. With none, all."""
    words = [word.strip() for item in only for word in re.split(r",(?!\d\d?$)", item)]
    chosen = {case.id for word in words for case in _matching(word)}
    return [case for case in CASES if case.id in chosen or not words]


def _matching(word: str) -> Sequence[Case]:
    key = word.lower().translate(_TABLES)
    if key in ("b", "v"):
        return appendix_b.CASES if key == "b" else appendix_v.CASES
    if not re.search("[a-z]", key):
        try:
            key = known_code(word)
        except ValueError as error:
            raise InputError(tr("--only: {error}", error=error)) from None
    found = [case for case in CASES if f"{case.id.lower()}-".startswith(f"{key}-")]
    if not found:
        message = tr("--only: no case '{word}'; {hint}")
        raise InputError(message.format(word=word, hint=hint(word, (case.id for case in CASES))))
    return found


def trials_of(cases: Iterable[Case]) -> list[Trial]:
    return list(dict.fromkeys(trial for case in cases for trial in case.trials()))


def _run(options: Options, trial: Trial) -> tuple[Collector, list[Record]]:
    record = Collector(trial.frames)
    result = run_scenario(scenario_from(trial.scenario), options, observers=[record])
    record.line.clear()
    return record, result["rules"]


def _counted(case: Case, rules: dict[Trial, list[Record]]) -> Iterator[Record]:
    """Table В's failures are meant to take a function away, so only blocks answer for them."""
    for trial in case.trials():
        meant = case in appendix_v.CASES and any("inject" in s for s in trial.scenario["steps"])
        yield from (rule for rule in rules[trial] if rule["block"] or not meant)


def _breaches(rules: Iterable[Record]) -> list[str]:
    """The first of each broken rule."""
    found: dict[str, str] = {}
    for rule in rules:
        if rule["outcome"] == BROKEN:
            culprit, at_s = rule["unit"] or rule["block"] or "system", rule["t_s"]
            text = tr(
                "rule {id} ({culprit}) is broken at {at_s:g} s: {evidence}",
                id=rule["id"],
                culprit=culprit,
                at_s=at_s,
                evidence=rule["evidence"],
            )
            found.setdefault(rule["id"], text)
    return list(found.values())


def _sum_up(cases: list[Case], rules: dict[Trial, list[Record]]) -> list[Record]:
    """Each rule's worst outcome, with the first case that breached it. A trial counts once."""
    worst: dict[str, Record] = {}
    times: Counter[str] = Counter()
    seen: set[int] = set()
    for case in cases:
        for rule in _counted(case, rules):
            times[rule["id"]] += 0 if id(rule) in seen else rule["times"]
            seen.add(id(rule))
            known = worst.get(rule["id"])
            if not known or _rank(rule) < _rank(known):
                worst[rule["id"]] = rule | ({"case": case.id} if "evidence" in rule else {})
    return [rule | {"times": times[name]} for name, rule in worst.items()]


def _rank(rule: Record) -> int:
    return _WORST_FIRST.index(rule["outcome"])


def verify(
    cases: list[Case],
    options: Options,
    jobs: int | None = None,
    on_trial: Callable[[], None] = lambda: None,
) -> dict[str, Any]:
    """The content of verify.json."""
    trials = trials_of(cases)
    records, rules = {}, {}
    with Pool.for_runs(options, len(trials), jobs) as pool:
        for trial, outcome in zip(trials, pool.map(partial(_run, options), trials), strict=True):
            records[trial], rules[trial] = outcome
            on_trial()
    rows = []
    for case in cases:
        finding = case.judge([records[trial] for trial in case.trials()])
        finding.problems += _breaches(_counted(case, rules))
        verdict = "fail" if finding.problems else "pass"
        command = command_line("verify", "--only", case.id, options=options)
        rows.append(asdict(finding) | {"verdict": verdict, "command": command})
    verdict = "fail" if any(row["verdict"] == "fail" for row in rows) else "pass"
    head = {"format": FORMAT, "verdict": verdict, "build": BUILD}
    return {**head, "cases": rows, "rules": _sum_up(cases, rules)}


def write_error(folder: Path, error: RigError) -> None:
    content = {"format": FORMAT, "verdict": "fail", "error": str(error), "cases": [], "rules": []}
    write_json(folder / "verify.json", content)


def write(folder: Path, result: dict[str, Any]) -> None:
    write_json(folder / "verify.json", result)
    cases = (
        junit.Case(
            f"table {c['table']}",
            f"{c['id']} {c['meaning']}",
            joined("; ", c["problems"]) or None,
        )
        for c in result["cases"]
    )
    junit.write_junit(folder / JUNIT, "sautk verify", cases)
