"""Judges one block that has nothing around it, by its own rules and the user's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Final

from bus.timebase import CYCLE_NS, SECOND
from orchestrator.recording.batch import Batch, Observer, Sample
from orchestrator.rules.book import Book
from orchestrator.rules.own import RuleFiles
from orchestrator.rules.rule import USER
from orchestrator.rules.verdict import Record, rule_records
from orchestrator.scenario.model import Scenario

_NO_TRAIN: Final = Sample(
    *(0.0, 0.0, 0.0, None, None, None, None, None, False, False, False, False),
    *(0.0, 0.0, 0.0, 0.0, False, "none", "saut"),
    test_stand=True,
)
"""It only gives the book its cycles: no rule is told that these are true."""


class BlockJudgement(Observer):
    def __init__(self, scenario: Scenario, kind: str, files: RuleFiles) -> None:
        self._kind, self._profile = kind, scenario.locomotive.profile
        self._book = Book(scenario, only=(kind,), files=files, alone=True)
        self._judged_ns = 0

    def observe(self, batch: Batch) -> None:
        cycles = range(self._judged_ns, batch.until_ns, CYCLE_NS)
        samples = [Sample(time_ns / SECOND, *_NO_TRAIN[1:]) for time_ns in cycles]
        self._judged_ns = batch.until_ns
        self._book.observe(replace(batch, samples=samples))

    def conclude(self, waivers: Mapping[str, str]) -> list[Record]:
        """The result's `rules`."""
        records = rule_records(self._book.close(), self._profile, waivers)
        return [each for each in records if each["block"] == self._kind or each["source"] == USER]
