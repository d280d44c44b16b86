"""What a campaign's page shows: its hazards, its worst cases, its FMEA table and its rules."""

from bisect import bisect_left
from heapq import nsmallest
from itertools import pairwise
from operator import itemgetter
from pathlib import Path
from typing import Any, Final

from bus.text import bundled_text, tr
from orchestrator.harm.tally import in_full
from orchestrator.hosts.commands import command_line
from orchestrator.options import Options
from orchestrator.recording.narrative import pairs
from orchestrator.suites.campaign.results.store import RESULTS, read_results
from orchestrator.suites.campaign.results.tables import SUMMARY
from orchestrator.suites.campaign.results.worst import (
    MARGINS,
    by_fault,
    coordinates,
    in_order,
    stretch_text,
)
from railway.user_input.schema import listed
from sautk._report.fmeda.sheets import comparison, sheets
from sautk._report.fmeda.workbook import write_workbook
from sautk._report.sources import Notes, read_json

MAX_GROUPS: Final = 500
MAX_DOTS: Final = 400
_SINCE_FIRST_RELEASE: Final[dict[str, Any]] = {
    "rules": [],
    "worst": [],
    "harm": [],
    "waivers": {},
    "margin_m": None,
    "margin_kmh": None,
    "skipped": 0,
    "modes": [],
    "faults_not_tried": [],
    "extra_failures": [],
    "baseline": None,
}
"""Keys that an older summary lacks."""
BIN_EDGES_S: Final = (0.5, 1, 2, 3, 5, 10, 20, 60)


def _histogram(times: list[dict[str, Any]]) -> list[tuple[str, int]]:
    counts = [0] * (len(BIN_EDGES_S) + 1)
    for each in times:
        counts[bisect_left(BIN_EDGES_S, each["s"])] += each["runs"]
    titles = [f"{low:g}–{high:g}" for low, high in pairwise((0, *BIN_EDGES_S))]
    return list(zip([*titles, f">{BIN_EDGES_S[-1]}"], counts, strict=True))


def _files(folder: Path, runs: set[int], notes: Notes) -> dict[int, str]:
    """The scenario file of each of these runs."""
    files = {}
    try:
        for record in read_results(folder) if runs else ():
            if record["run"] in runs and record["file"]:
                files[record["run"]] = record["file"]
    except (OSError, ValueError):
        notes.add(tr("{file}: missing or damaged, so some runs have no link", file=RESULTS))
    return files


def _severity(record: dict[str, Any]) -> tuple[float, ...]:
    return record["class"] == "hazardous", *(-(record[margin] or 0) for margin in MARGINS)


def _plot(records: list[dict[str, Any]]) -> dict[str, Any]:
    """One fault's runs, worst last, and the values of each parameter that varies among them."""
    # The edge of safety lies along the least margins, so those are the ones to keep.
    kept = {
        each["run"]: each
        for margin in MARGINS
        for each in nsmallest(
            MAX_DOTS, (r for r in records if r[margin] is not None), key=itemgetter(margin)
        )
    }
    runs = [
        {"run": each["run"], "hazardous": each["class"] == "hazardous", "at": coordinates(each)}
        | {margin: each[margin] for margin in MARGINS}
        for each in sorted(kept.values(), key=_severity)
    ]
    keys = dict.fromkeys(key for run in runs for key in run["at"])
    values = {key: in_order(run["at"][key] for run in runs if key in run["at"]) for key in keys}
    return {"runs": runs, "values": {key: each for key, each in values.items() if each[1:]}}


def _plots(folder: Path, notes: Notes) -> dict[str, Any]:
    try:
        found = by_fault(record | {"times": None} for record in read_results(folder))
        return {fault: plot for fault, own in found.items() if (plot := _plot(own))["values"]}
    except (OSError, ValueError, KeyError):
        notes.add(tr("{file}: missing or damaged, so there are no plots", file=RESULTS))
        return {}


def _hazard(hazard: dict[str, Any]) -> str:
    fault: str = hazard["fault"] + (
        " (" + pairs(hazard["with"]) + ")" if hazard.get("with") else ""
    )
    return (
        fault + f": {'/'.join(listed(hazard['check']))}. " + bundled_text(hazard.get("reason", ""))
    )


def gather(folder: Path) -> dict[str, Any]:
    """Also writes the workbook that the page links to, in the same language."""
    summary, notes = read_json(folder / SUMMARY), Notes(folder)
    tables = sheets(summary).values()
    if "modes" in summary:
        write_workbook(folder, summary)
    replaced = command_line(options=Options(replace=summary["replace"])).removeprefix("sautk")
    summary = _SINCE_FIRST_RELEASE | {"own_blocks": summary["replace"], "flags": replaced} | summary
    flags = summary["flags"]
    extra = (each | {"run": None, "runs": [], "reason": None} for each in summary["extra_failures"])
    every = [*summary["failures"], *extra]
    groups = every[:MAX_GROUPS]
    first_group: dict[str, int] = {}
    for number, group in enumerate(groups, start=1):
        for fault in group["faults"]:
            first_group.setdefault(fault, number)
        for verb in ("run", "shrink"):
            group[f"{verb}_command"] = command_line(verb, Path(group["file"])) + flags
    return {
        "name": summary["name"],
        "verdict": summary["verdict"],
        "summary": summary,
        "harm": list(in_full(summary["harm"])),
        "groups": groups,
        "unseen": list(map(_hazard, summary["hazards_never_seen"])),
        "more_groups": len(every) - len(groups),
        "first_group": first_group,
        "sheets": tables,
        "comparison": summary["baseline"] and comparison(summary["baseline"]),
        "command_for": lambda file: command_line("run", Path(file)) + flags,
        "files": _files(folder, {run for group in groups for run in group["runs"]}, notes),
        "histogram": _histogram(summary["detection_times"]),
        "plots": _plots(folder, notes) if summary["worst"] else {},
        "stretch_text": stretch_text,
        "notes": notes,
    }
