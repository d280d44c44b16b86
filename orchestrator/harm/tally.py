"""All the harm of many runs, by kind, whatever their verdicts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Final

from bus.text import tr
from orchestrator.harm.harm import OVERSPEED, PASSED_RED, ROLLAWAY
from orchestrator.recording.narrative import harm_with_cause

Record = dict[str, Any]
_KINDS: Final = (PASSED_RED, OVERSPEED, ROLLAWAY)


def severity(harm: Record) -> tuple[int, float]:
    """A red signal passed is the worst, then overspeed; within a kind, the larger."""
    size: float = harm.get("overrun_m", harm["speed_kmh"] - harm.get("limit_kmh", 0))
    return -_KINDS.index(harm["kind"]), size


class HarmTally:
    def __init__(self) -> None:
        self._runs: Counter[str] = Counter()
        self._outside: Counter[str] = Counter()
        self._worst: dict[str, Record] = {}

    def add(self, run: object, harm: Sequence[Record]) -> None:
        for kind in {each["kind"] for each in harm}:
            found = [each | {"run": run} for each in harm if each["kind"] == kind]
            self._runs[kind] += 1
            self._outside[kind] += all(each["outside_promise"] for each in found)
            self._worst[kind] = max([self._worst.get(kind, found[0]), *found], key=severity)

    def content(self) -> list[Record]:
        return [
            {"kind": kind, "runs": self._runs[kind], "runs_outside_promise": self._outside[kind]}
            | {"worst": self._worst[kind]}
            for kind in _KINDS
            if self._runs[kind]
        ]


def in_brief(tally: Sequence[Record]) -> Iterator[str]:
    for row in tally:
        runs = row["runs"]
        yield {
            PASSED_RED: tr("runs that passed a red signal: {runs}", runs=runs),
            OVERSPEED: tr("runs with overspeed: {runs}", runs=runs),
            ROLLAWAY: tr("runs with a rollaway: {runs}", runs=runs),
        }[row["kind"]]


def in_full(tally: Sequence[Record]) -> Iterator[str]:
    for row, brief in zip(tally, in_brief(tally), strict=True):
        worst, outside = row["worst"], row["runs_outside_promise"]
        yield (
            tr(
                "{brief}; outside the promise: {outside}; the worst, run {run}: {worst}",
                brief=brief,
                outside=outside,
                run=worst["run"],
                worst=harm_with_cause(worst),
            )
        )
