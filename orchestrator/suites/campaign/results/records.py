"""From a worker's answer to a line of results.jsonl."""

from collections.abc import Sequence
from typing import Final

from orchestrator.harm.harm import PASSED_RED
from orchestrator.suites.campaign.excuses import excuse
from orchestrator.suites.campaign.plan import Plan
from orchestrator.suites.campaign.results.store import Record
from orchestrator.suites.campaign.spaces.variants import Pick, fault_of
from orchestrator.suites.campaign.workers.job import Outcome

FAILURES: Final = "failures"
SKIPPED: Final = "skipped"
"""The class and the verdict of a generated trip that has none of the user's blocks."""


def file_of(run: int) -> str:
    return f"{FAILURES}/run-{run:06d}.yaml"


def is_cause(record: Record, absent_without: list[list[Record]]) -> bool:
    """Whether a harm or a breach is gone without some of the run's own faults."""
    own = [(fault["name"], fault["with"]) for fault in record["faults"]]
    return any(all((f["name"], f["with"]) in own for f in each) for each in absent_without)


def harm_by_faults(record: Record) -> list[Record]:
    """Not that which the trip does by itself, or which lies outside SAUT's promise."""
    return [harm for harm in record["harm"] if is_cause(record, harm["absent_without"])]


def first_failure(failures: Sequence[Record]) -> Record:
    """The one that speaks for a run: if possible not expected, and not the trip's own."""
    return min(failures, key=lambda each: (bool(each["expected"]), each["without_faults"]))


def blamed(record: Record, failure: Record) -> frozenset[str]:
    """The faults that caused it. Where no replay has told, all that took effect."""
    effective = frozenset(f["name"] for f in record["faults"] if f["effect_s"] is not None)
    causes = {fault["name"] for each in failure["absent_without"] for fault in each}
    return frozenset() if failure["without_faults"] else (effective & causes) or effective


def make_record(plan: Plan, run: int, pick: Pick, outcome: Outcome, rules: Sequence[str]) -> Record:
    """`rules` is the order in which the folder lists them."""
    base, effects = plan.base(pick.base), outcome.get("effects") or [None] * len(pick.steps)
    faults = [
        fault_of(step) | {"effect_s": effect_s}
        for step, effect_s in zip(pick.steps, effects, strict=True)
    ]
    hazards = plan.campaign.hazards
    failures = [excuse(each, base.hazards, hazards, faults) for each in outcome.get("failures", ())]
    error, times = outcome.get("error"), outcome.get("times", {})
    harm = outcome.get("harm", [])
    verdict = SKIPPED if outcome.get("class") == SKIPPED else "pass"
    if failures:
        verdict = "expected_hazard" if all(each["expected"] for each in failures) else "fail"
    return {
        "run": run,
        "verdict": "error" if error else verdict,
        "class": outcome.get("class", "error"),
        "trace_sha256": outcome.get("trace_sha256"),
        "scenario": base.label,
        "trip": pick.base,
        "trip_sha256": base.sha256,
        "faults": faults,
        **{key: outcome.get(key) for key in ("build", "duration_s", "margin_m", "margin_kmh")},
        **{key: outcome.get(key, []) for key in ("signs", "signs_s")},
        "detection_s": outcome.get("detection_s"),
        "reaction": outcome.get("reaction"),
        "harm": harm,
        "overrun_m": max((h["overrun_m"] for h in harm if h["kind"] == PASSED_RED), default=0.0),
        "failures": failures,
        "waived": outcome.get("waived", []),
        "error": error,
        "file": file_of(run) if failures or error else None,
        **({"point": pick.point} if pick.point else {}),
        "times": [times.get(rule, 0) for rule in rules] if times else [],
    }
