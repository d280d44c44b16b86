"""All that judges one run: the scenario's expectations, the rule book and the declared hazards."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from bus.text import tr
from orchestrator.recording.batch import Batch, Observer
from orchestrator.rules.book import Book
from orchestrator.rules.expected import checks_for_expectations
from orchestrator.rules.hazards import beyond, beyond_ours
from orchestrator.rules.own import RuleFiles
from orchestrator.rules.rule import BROKEN
from orchestrator.rules.safety.harm import enter_harm
from orchestrator.rules.scene import Watcher
from orchestrator.rules.verdict import FAIL, Record, check_records, rule_records
from orchestrator.scenario.model import Scenario

Reference = Callable[[], list[Record]]
"""Plays the same run with our own blocks, and gives its checks."""


class Judgement(Observer):
    def __init__(
        self,
        scenario: Scenario,
        only: Collection[str] | None = None,
        files: RuleFiles | None = None,
        watcher: Watcher | None = None,
    ) -> None:
        self._scenario = scenario
        self._book = Book(scenario, only=only, files=files, watcher=watcher)
        self._expected = checks_for_expectations(scenario)

    def observe(self, batch: Batch) -> None:
        self._book.observe(batch)
        for check in self._expected:
            check.observe(batch)

    def conclude(
        self,
        harm: list[Record],
        exposure: Mapping[str, int],
        waivers: Mapping[str, str],
        reference: Reference | None = None,
    ) -> dict[str, Any]:
        """The result's `checks` and `rules`. Give a `reference` if a block is a user's."""
        ledger, profile = self._book.close(), self._scenario.locomotive.profile
        figures = enter_harm(ledger, harm, exposure, self._scenario.hazard_bounds)

        def records(excused: Collection[str]) -> tuple[list[Record], list[Record]]:
            rules = rule_records(ledger, profile, waivers, excused)
            return rules, [
                c | figures.get(c["name"], {}) for c in check_records(rules, ledger, profile)
            ]

        rules, checks = records(())
        if self._scenario.hazards:
            refusals = self._refusals({check["name"]: check for check in checks}, reference)
            rules, checks = records([name for name, why in refusals.items() if why is None])
            for check in checks:
                if refusal := refusals.get(check["name"]):
                    seen = "" if check["t_s"] is None else check["evidence"] + "; "
                    check |= {"outcome": FAIL, "evidence": seen + refusal}
        return {"checks": [*(check.record() for check in self._expected), *checks], "rules": rules}

    def _refusals(
        self, checks: dict[str, Record], reference: Reference | None
    ) -> dict[str, str | None]:
        """For each declared hazard, why it does not cover the run, or None."""
        refusals: dict[str, str | None] = {}
        ours: dict[str, Record] = {}
        for name, bounds in self._scenario.hazard_bounds.items():
            check = checks[name]
            if check["outcome"] == FAIL:
                if reference and not ours:
                    ours = {each["name"]: each for each in reference()}
                refusal = beyond_ours(check, ours[name]) if ours else None
                refusals[name] = beyond(check, bounds) or refusal
            elif check["t_s"] is None and not reference:
                refusals[name] = tr("declared a hazard, but the check did not fail")
        return refusals


def failed(judged: Mapping[str, Any]) -> bool:
    return any(check["outcome"] == FAIL for check in judged["checks"]) or any(
        rule["outcome"] == BROKEN for rule in judged["rules"]
    )
