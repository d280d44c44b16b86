"""What a campaign's page shows: its hazards, its detection times and its FMEA table."""

from bisect import bisect_left
from itertools import pairwise
from pathlib import Path
from typing import Any, Final

from orchestrator.suites.campaign.repeat import command_for
from orchestrator.suites.campaign.store import RESULTS, read_results
from orchestrator.suites.campaign.tables import SUMMARY
from sautk._report.sources import Notes, read_json

MAX_GROUPS: Final = 500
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
        notes.add(f"{RESULTS}: missing or damaged, so some runs have no link")
    return files


def gather(folder: Path) -> dict[str, Any]:
    summary, notes = read_json(folder / SUMMARY), Notes(folder)
    groups = summary["failures"][:MAX_GROUPS]
    first_group: dict[str, int] = {}
    for number, group in enumerate(groups, start=1):
        for fault in group["faults"]:
            first_group.setdefault(fault, number)
        for verb in ("run", "shrink"):
            group[f"{verb}_command"] = command_for(verb, Path(group["file"]), summary["replace"])
    return {
        "name": summary["name"],
        "verdict": summary["verdict"],
        "summary": summary,
        "groups": groups,
        "first_group": first_group,
        "files": _files(folder, {run for group in groups for run in group["runs"]}, notes),
        "histogram": _histogram(summary["detection_times"]),
        "notes": notes,
    }
