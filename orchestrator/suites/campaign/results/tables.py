"""A campaign's summary as JSON, CSV and JUnit XML."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

from bus.text import term, tr, tr_plural
from orchestrator.faults.modes import label
from orchestrator.recording.folder import JUNIT, write_json, write_whole
from orchestrator.recording.narrative import harm_text
from orchestrator.suites.campaign.results.wording import change_text, faults_text
from orchestrator.suites.junit import Case, write_junit

SUMMARY: Final = "summary.json"
FMEA: Final = "fmea.csv"
RULES: Final = "rules.csv"
NO_FAULT: Final = "no fault"
_MODE_KEYS: Final = ("unit", "category", "latent", "runs_with_others", "margin_m", "margin_kmh")
_RULE_KEYS: Final = (
    "id",
    "source",
    "clause",
    "block",
    "outcome",
    "runs",
    "times",
    "broken",
    "waived",
)


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    write_whole(
        folder / FMEA, _csv(_fmea_rows(summary) or [{"fault": NO_FAULT, "runs": summary["runs"]}])
    )
    write_whole(folder / RULES, _csv([{k: r[k] for k in _RULE_KEYS} for r in summary["rules"]]))
    write_junit(
        folder / JUNIT, summary["name"], [*_cases(summary), *_comparison(summary["baseline"])]
    )
    write_json(folder / SUMMARY, summary)


def _cell(value: Any) -> Any:
    """Unless text starts with a letter, a spreadsheet may take it for a formula or a date."""
    if not isinstance(value, str):
        return value
    # Where the list separator is a semicolon, one inside a cell would begin another.
    text = " ".join(value.replace(";", ",").split())
    return f"'{text}" if text and not text[0].isalpha() else text


def _fmea_rows(summary: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "fault": row["fault"],
            "runs": row["runs"],
            **row["classes"],
            "expected_hazards": row["expected_hazards"],
            "detection_rate": row["detection_rate"],
            **{f"detection_{k}_s": (row["detection_s"] or {}).get(k) for k in ("median", "max")},
            "reaction": row["reaction"],
            "worst_overrun_m": row["worst_overrun_m"],
            "signs": ", ".join(row["signs"]),
            "known_hazards": " / ".join(row["known_hazards"]),
            "with": label("", row["with"] | row["ranges"]).strip(" ()"),
            **{key: row[key] for key in _MODE_KEYS},
            "worst_harm": row["worst_harm"] and harm_text(row["worst_harm"]),
            "repeat": row["repeat"],
        }
        for row in summary["modes"]
    ]


def _csv(rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([list(rows[0]), *([*map(_cell, row.values())] for row in rows)])
    # Excel reads UTF-8 only after a mark.
    return text.getvalue().encode("utf-8-sig")


def headline(group: dict[str, Any]) -> str:
    return tr(
        "{check} with {faults}, {runs}",
        check=group["check"] or term("error"),
        faults=" + ".join(group["faults"]) or tr("no fault"),
        runs=tr_plural("{count:,} run", "{count:,} runs", group["count"]),
    )


def _cases(summary: dict[str, Any]) -> Iterator[Case]:
    """One for each fault, which fails if a group of failures names it."""
    messages: dict[str, dict[str, list[str]]] = {row["fault"]: {} for row in summary["fmea"]}
    messages = messages or {NO_FAULT: {}}
    wrong = (each for each in summary["extra_failures"] if each["block"] or not each["check"])
    for group in (*summary["failures"], *wrong):
        for fault in group["faults"] or [NO_FAULT]:
            lines = messages.setdefault(fault, {}).setdefault(group["verdict"], [])
            lines.append(f"{headline(group)}: {group['evidence']}. Repeat: {group['repeat']}")
    for fault, found in messages.items():
        failure, error = (
            "\n".join(found.get(verdict, ())) or None for verdict in ("fail", "error")
        )
        yield Case(fault.partition(".")[0], fault, failure, error)


def _comparison(compared: dict[str, Any] | None) -> Iterator[Case]:
    """One for each way in which a run can be worse than the baseline's."""
    for aspect, count in compared["worse_by_aspect"].items() if compared else ():
        lines = [
            f"run {run['run']}, {faults_text(run['faults'])}: {change_text(change)}. "
            f"Repeat: {run['repeat']}"
            for run in (compared or {})["worse_runs"]
            for change in run["changes"]
            if change["aspect"] == aspect
        ]
        failure = "\n".join([f"worse than the baseline, runs: {count}", *lines])
        yield Case("baseline", aspect, failure if count else None)
