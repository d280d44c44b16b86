"""From a campaign's records to its verdict and its groups of alike failures."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any, Final, NamedTuple

from orchestrator import codes
from orchestrator.harm.tally import HarmTally
from orchestrator.hosts.commands import command_line
from orchestrator.suites.campaign.plan import Plan
from orchestrator.suites.campaign.results.coverage import Coverage
from orchestrator.suites.campaign.results.records import SKIPPED, blamed, first_failure
from orchestrator.suites.campaign.results.store import Record
from orchestrator.suites.campaign.results.worst import MARGINS, Worst
from orchestrator.suites.campaign.workers.judge import CLASSES

FORMAT: Final = 1
VERDICTS: Final = ("error", "fail", "expected_hazard", "pass")
"""The worst first."""
RUNS_LISTED: Final = 20


class _Kind(NamedTuple):
    verdict: str
    check: str | None
    about: str
    """An error's words without their figures, or the reason for an expected hazard."""


@dataclass
class _Group:
    example: dict[str, Any]
    runs: list[int] = field(default_factory=list)
    count: int = 0

    def take(self, runs: list[int], count: int) -> None:
        self.runs = sorted(self.runs + runs)[:RUNS_LISTED]
        self.count += count


class Summary:
    def __init__(self, plan: Plan, folder: Path, rules: Sequence[str]) -> None:
        self._plan, self._folder = plan, folder
        self.worst, self._coverage = Worst(), Coverage(rules, plan.options.rule_files)
        self._harm = HarmTally()
        self._margins: dict[str, float] = {}
        self._verdicts: Counter[str] = Counter()
        self._classes: Counter[str] = Counter()
        self._signs: set[str] = set()
        self._reasons: set[str] = set()
        self._groups: dict[_Kind, dict[frozenset[str], _Group]] = {}

    def add(self, record: Record) -> None:
        self._verdicts[record["verdict"]] += 1
        self._classes[record["class"]] += 1
        if record["verdict"] == SKIPPED:
            return
        self.worst.add(record)
        self._coverage.add(record)
        self._harm.add(record["run"], record["harm"])
        for key in MARGINS:
            if (margin := record.get(key)) is not None:
                self._margins[key] = min(float(margin), self._margins.get(key, inf))
        self._signs.update(record["signs"])
        names = frozenset(fault["name"] for fault in record["faults"])
        self._reasons.update(each["expected"] for each in record["failures"])
        if error := record["error"]:
            self._group(_Kind("error", None, re.sub(r"\d+", "", error)), names, record, error)
        elif failures := record["failures"]:
            first = first_failure(failures)
            kind = _Kind(record["verdict"], first["check"], first["expected"] or "")
            self._group(kind, blamed(record, first), record, first["evidence"])

    def _group(self, kind: _Kind, faults: frozenset[str], record: Record, evidence: str) -> None:
        example = {"run": record["run"], "evidence": evidence, "file": record["file"]}
        groups = self._groups.setdefault(kind, {})
        groups.setdefault(faults, _Group(example)).take([record["run"]], 1)

    def _failures(self) -> list[dict[str, Any]]:
        """A run joins a group that fails the same check with only some of the run's faults."""
        failures = []
        for kind, groups in self._groups.items():
            kept: dict[frozenset[str], _Group] = {}
            for faults in sorted(groups, key=lambda faults: (len(faults), sorted(faults))):
                home = next((other for other in kept if other <= faults), faults)
                group = groups[faults]
                kept.setdefault(home, _Group(group.example)).take(group.runs, group.count)
            failures += [self._failure(kind, *each) for each in kept.items()]
        return sorted(failures, key=lambda f: (VERDICTS.index(f["verdict"]), -f["count"], f["run"]))

    def _failure(self, kind: _Kind, faults: frozenset[str], group: _Group) -> dict[str, Any]:
        path, options = self._folder / group.example["file"], self._plan.options
        return {
            "verdict": kind.verdict,
            "check": kind.check,
            "faults": sorted(faults),
            "reason": kind.about if kind.verdict == "expected_hazard" else None,
            "count": group.count,
            "runs": group.runs,
            **group.example,
            "repeat": command_line("run", path, options=options),
            "shrink": command_line("shrink", path, options=options),
        }

    def content(self) -> dict[str, Any]:
        plan, signs, campaign = self._plan, self._signs, self._plan.campaign
        worst = next((each for each in ("error", "fail") if self._verdicts[each]), "pass")
        return {
            "format": FORMAT,
            "name": campaign.name or plan.name,
            "verdict": worst,
            "explore": campaign.explore,
            "seed": campaign.seed,
            "replace": plan.options.replace,
            "own_blocks": plan.options.own_blocks,
            "waivers": plan.options.waivers,
            "flags": command_line(options=plan.options).removeprefix("sautk"),
            "skipped": len(plan.skipped) + self._verdicts[SKIPPED],
            "scenarios_skipped": plan.skipped,
            **{key: self._margins.get(key) for key in MARGINS},
            "harm": self._harm.content(),
            "runs": plan.space.runs,
            "space": plan.space.size,
            "verdicts": {name: self._verdicts[name] for name in VERDICTS},
            "classes": dict.fromkeys(CLASSES, 0) | self._classes,
            "codes_never_reached": [code for code in codes.BY_CODE if f"code {code}" not in signs],
            "faults_left_out": plan.space.left_out,
            "hazards_never_seen": [
                hazard.plain() for hazard in campaign.hazards if hazard.reason not in self._reasons
            ],
            "failures": self._failures(),
            "rules": self._coverage.content(),
            "worst": self.worst.content(),
        }
