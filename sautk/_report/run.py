"""What a run's page shows. Each file of the folder is read once, a piece at a time."""

from pathlib import Path
from typing import Any, Final

from bus.additions import NONE
from bus.text import tr_in
from bus.wiring.profiles import PROFILES
from orchestrator import codes
from orchestrator.errors import InputError
from orchestrator.hosts.commands import command_line
from orchestrator.options import Options
from orchestrator.rack.depot import fitted
from orchestrator.recording.kept import kept_in
from orchestrator.recording.narrative import harm_with_cause, sensor_code_stays
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.writer import RESULT, SCENARIO
from orchestrator.rules.book import all_rules
from orchestrator.rules.verdict import shown_verdict, sort_rules
from orchestrator.scenario.loader import load_scenario
from orchestrator.scenario.model import Scenario
from railway.settings import Locomotive
from sautk._report.frames import Excerpts
from sautk._report.route import route_data
from sautk._report.sequence import Sequence
from sautk._report.series import Tape
from sautk._report.sources import Notes, read_json
from sautk._report.timeline import Timeline
from sautk._report.traffic import Traffic

MAX_CHAINS: Final = 100
_ORDER: Final = {"fail": 0, "expected_hazard": 1, "waived": 1, "pass": 2}


def scenario_of(folder: Path, notes: Notes) -> Scenario | None:
    try:
        return load_scenario(folder / SCENARIO)
    except InputError as error:
        notes.add(str(error))
        return None


def gather(folder: Path) -> dict[str, Any]:
    notes, kept = Notes(folder), NONE
    try:
        kept = kept_in(folder)
    except InputError as error:
        notes.add(str(error))
    with kept.in_force():
        return _gather(folder, notes)


def _gather(folder: Path, notes: Notes) -> dict[str, Any]:
    run = RunFolder(folder, notes.add)
    result = read_json(folder / RESULT) if (folder / RESULT).exists() else {}
    scenario = scenario_of(folder, notes)
    checks = sorted(result.get("checks", ()), key=lambda c: _ORDER.get(c["outcome"], len(_ORDER)))
    breached, exercised, idle = sort_rules(result.get("rules", []))
    # A breach that a check already stands for is marked once.
    marked = {(check["t_s"], check["evidence"]) for check in checks}
    breaches = [{"name": r["id"], **r} for r in breached if (r["t_s"], r["evidence"]) not in marked]
    users_blocks = {key: result.get(key, {}) for key in ("replace", "launch", "firmware", "add")}
    tape, timeline = Tape(run), Timeline(notes)
    samples = tape.record(notes.tolerate(run.samples()))
    timeline.read(notes.tolerate(run.events()), samples, checks + breaches)
    traffic, excerpts = Traffic(tape.end_s), Excerpts(timeline.entries)
    sequence = Sequence(timeline.entries)
    traffic.read(notes.tolerate(run.frames()), excerpts.offer, sequence.offer)
    fittings = fitted(scenario.locomotive if scenario else Locomotive())
    faults = result.get("faults", [])
    return {
        "name": result.get("name") or (scenario and scenario.name) or tr_in("noun", "Run"),
        "result": result,
        "verdict": "error"
        if result.get("error")
        else shown_verdict(result)
        if result
        else "incomplete",
        "harm": tuple(map(harm_with_cause, result.get("harm", ()))),
        "scenario": scenario,
        "system": scenario and PROFILES[scenario.locomotive.profile].title,
        "checks": checks,
        "rules": {"breached": breached, "exercised": exercised, "idle": idle, "book": all_rules()},
        "codes": [(code, codes.BY_CODE.get(code, ())) for code in result.get("diagnostics", ())],
        "sensor_codes": codes.SENSORS_OF,
        "sensor_code_stays": sensor_code_stays,
        "tape": tape,
        "timeline": timeline,
        "chains": [timeline.chain(fault, tape) for fault in faults[:MAX_CHAINS]],
        "traffic": traffic,
        "replay": command_line("run", Path(SCENARIO), options=Options(**users_blocks)),
        "notes": notes,
        "data": {
            "end_s": tape.end_s,
            "curves": tape.data(),
            "states": tape.states,
            "route": route_data(scenario, timeline.signal_changes, tape),
            "faults": [(fault["injected_s"], fault["lifted_s"]) for fault in faults],
            "timeline": timeline.data(),
            "traffic": traffic.data(),
            "frames": excerpts.data(),
            "sequence": sequence.data([each.name for each in fittings if each.unit.on_can]),
        },
    }
