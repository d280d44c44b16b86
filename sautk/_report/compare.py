"""What the page of `sautk compare` shows. Each profile's run gets its own report too."""

from collections import deque
from pathlib import Path
from typing import Any, Final

from bus.text import labelled, tr
from bus.wiring.profiles import PROFILES
from orchestrator.errors import InputError
from orchestrator.recording.narrative import harm_with_cause
from orchestrator.recording.reader import RunFolder
from sautk._report import write_report
from sautk._report.route import changes_signals, route_data
from sautk._report.run import scenario_of
from sautk._report.series import Tape
from sautk._report.sources import Notes, read_json

_COLUMNS: Final = ("position_m", "true_speed_kmh", "permitted_kmh")


def gather(folder: Path) -> dict[str, Any]:
    comparison, notes = read_json(folder / "compare.json"), Notes(folder)
    rows, runs = comparison["rows"], []
    for number, row in enumerate(rows):
        known = PROFILES.get(row["profile"])
        row.update(title=known.title if known else row["profile"], checks=None)
        try:
            run = RunFolder(folder / Path(row["folder"]).name, notes.add)
            write_report(run.path)
            row["checks"] = run.result()["checks"]
        except InputError as error:
            notes.add(str(error))
            continue
        tape = Tape(run, _COLUMNS)
        deque(tape.record(notes.tolerate(run.samples())), maxlen=0)
        runs.append((number, row, run, tape))
    data: dict[str, Any] = {
        "end_s": max((tape.end_s for *_, tape in runs), default=0),
        "runs": [
            {"number": number, "profile": row["profile"], "curves": tape.data()}
            for number, row, _, tape in runs
        ],
    }
    if runs:
        *_, run, tape = max(runs, key=lambda each: each[1]["end_m"])
        changes = list(filter(changes_signals, notes.tolerate(run.events())))
        data["route"] = route_data(scenario_of(run.path, notes), changes, tape)
    return {
        "name": comparison["name"] or tr("One scenario under several systems"),
        "verdict": "pass" if all(row["verdict"] == "pass" for row in rows) else "fail",
        "rows": rows,
        "harm": [labelled(r["title"], harm_with_cause(h)) for r in rows for h in r.get("harm", ())],
        "notes": notes,
        "data": data,
    }
