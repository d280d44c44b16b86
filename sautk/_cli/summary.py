"""A run's timeline and verdict, for the terminal."""

from collections import deque
from itertools import islice
from pathlib import Path
from typing import Any, Final

from orchestrator.recording.narrative import narrate
from orchestrator.recording.reader import RunFolder
from sautk._cli.console import say_all, table

FIRST_LINES: Final = 22
LAST_LINES: Final = 14
_QUIET: Final = frozenset(
    {"fault_effect", "generator", "display", "train_ahead", "dps_lamps", "traction_cut"}
)
_LABELS: Final = {
    "diagnostic": "code",
    "service_brake": "brake",
    "emergency_brake": "brake",
    "epk_powered": "EPK",
    "brake_coefficient": "measured",
}
_MARKS: Final = {"pass": "ok", "fail": "FAIL", "expected_hazard": "hazard"}


def print_run(folder: Path, result: dict[str, Any]) -> None:
    run = RunFolder(folder)
    lines = (line for line in narrate(run.events(), run.samples()) if line.kind not in _QUIET)
    rows = ((f"{t_s:.1f} s", _LABELS.get(kind, kind), text) for t_s, kind, text in lines)
    shown, last = list(islice(rows, FIRST_LINES)), deque(enumerate(rows), maxlen=LAST_LINES)
    if last and last[0][0]:
        shown.append(("...", "", f"{last[0][0]} more"))
    shown += (row for _, row in last)
    judged = [check for check in result["checks"] if check["outcome"] in _MARKS]
    idle = [check["name"] for check in result["checks"] if check["outcome"] not in _MARKS]
    checks = [(_MARKS[c["outcome"]], f"{c['name']}: {c['evidence']}") for c in judged]
    if idle:
        checks.append(("n/a", ", ".join(idle)))
    where = f"{len(result['blocks'])} blocks " + (
        "as processes" if result["mode"] == "processes" else "in one process"
    )
    say_all(
        [
            result["name"] or "Run",
            f"{result['duration_s']:g} s, {where}, seed {result['seed']}",
            "",
            *(f"{time:>10}  {kind:<10}  {text}" for time, kind, text in shown),
            "",
            *table(checks, indent="  "),
            "",
            f"{result['verdict'].upper()}  {folder}",
        ]
    )
