"""Hands out the runs that a folder still lacks, and records what comes back."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, Final

from orchestrator.errors import RigError
from orchestrator.recording.folder import write_whole, writing
from orchestrator.suites.campaign.job import Outcome
from orchestrator.suites.campaign.plan import Plan
from orchestrator.suites.campaign.pool import Jobs, Outcomes
from orchestrator.suites.campaign.repeat import annotated, command_for
from orchestrator.suites.campaign.store import Record, Store, read_results
from orchestrator.suites.campaign.summary import Summary
from orchestrator.suites.campaign.tables import write_summary

FAILURES: Final = "failures"


def play_missing(
    plan: Plan,
    folder: Path,
    store: Store,
    pool: Callable[[Jobs], Outcomes],
    count: Callable[[], None],
) -> None:
    jobs = ((run, plan.job(plan.space.pick(run))) for run in store.missing())
    with closing(pool(jobs)) as outcomes:
        for run, outcome in outcomes:
            if "fatal" in outcome:
                raise RigError(outcome["fatal"])
            record = _record(plan, run, outcome)
            if record["file"]:
                _save(plan, folder, record)
            store.add(record)
            count()


def conclude(plan: Plan, folder: Path, store: Store) -> dict[str, Any]:
    """Write the summary of a campaign that has all its runs. Returns summary.json's content."""
    store.finish()
    summary = Summary(plan, folder)
    for record in read_results(folder):
        summary.add(record)
        if record["file"] and not (folder / record["file"]).exists():
            _save(plan, folder, record)
    content = summary.content()
    write_summary(folder, content)
    return content


def _record(plan: Plan, run: int, outcome: Outcome) -> Record:
    pick = plan.space.pick(run)
    effects = outcome.get("effects") or [None] * len(pick.steps)
    faults = [
        {"name": step.pop("inject"), "with": step.pop("with"), **step, "effect_s": effect_s}
        for step, effect_s in zip(pick.steps, effects, strict=True)
    ]
    failures = [
        failure | {"expected": plan.reason_for(failure["check"], pick.base, faults)}
        for failure in outcome.get("failures", ())
    ]
    error = outcome.get("error")
    verdict = "pass"
    if failures:
        verdict = "expected_hazard" if all(each["expected"] for each in failures) else "fail"
    return {
        "run": run,
        "verdict": "error" if error else verdict,
        "class": outcome.get("class", "error"),
        "trace_sha256": outcome.get("trace_sha256"),
        "scenario": plan.base(pick.base).label,
        "duration_s": outcome.get("duration_s"),
        "faults": faults,
        "signs": outcome.get("signs", []),
        "detection_s": outcome.get("detection_s"),
        "reaction": outcome.get("reaction"),
        "overrun_m": outcome.get("overrun_m", 0.0),
        "failures": failures,
        "error": error,
        "file": f"{FAILURES}/run-{run:06d}.yaml" if failures or error else None,
    }


def _save(plan: Plan, folder: Path, record: Record) -> None:
    path = folder / record["file"]
    notes = [f"{each['check']}: {each['evidence']}" for each in record["failures"]]
    notes = [*(notes or [record["error"]]), f"Repeat: {command_for('run', path, plan.replace)}"]
    with writing(path.parent):
        path.parent.mkdir(exist_ok=True)
    write_whole(
        path, annotated(plan.scenario(record["run"], record.get("duration_s")), notes).encode()
    )
