"""What a run's page shows. Each file of the folder is read once, a piece at a time."""

from pathlib import Path
from typing import Any, Final

from bus.wiring.profiles import PROFILES
from orchestrator import codes
from orchestrator.errors import InputError
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.writer import RESULT, SCENARIO
from orchestrator.scenario.loader import load_scenario
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.repeat import command_for
from sautk._report.frames import Excerpts
from sautk._report.route import route_data
from sautk._report.series import Tape
from sautk._report.sources import Notes, read_json
from sautk._report.timeline import Timeline
from sautk._report.traffic import Traffic

MAX_CHAINS: Final = 100
_ORDER: Final = {"fail": 0, "expected_hazard": 1, "pass": 2}


def scenario_of(folder: Path, notes: Notes) -> Scenario | None:
    try:
        return load_scenario(folder / SCENARIO)
    except InputError as error:
        notes.add(str(error))
        return None


def gather(folder: Path) -> dict[str, Any]:
    notes = Notes(folder)
    run = RunFolder(folder, notes.add)
    result = read_json(folder / RESULT) if (folder / RESULT).exists() else {}
    scenario = scenario_of(folder, notes)
    checks = sorted(result.get("checks", ()), key=lambda c: _ORDER.get(c["outcome"], len(_ORDER)))
    tape, timeline = Tape(run), Timeline(notes)
    timeline.read(notes.tolerate(run.events()), tape.record(notes.tolerate(run.samples())), checks)
    traffic, excerpts = Traffic(tape.end_s), Excerpts(timeline.entries)
    traffic.read(notes.tolerate(run.frames()), excerpts.offer)
    faults = result.get("faults", [])
    return {
        "name": result.get("name") or (scenario and scenario.name) or "Run",
        "result": result,
        "scenario": scenario,
        "system": scenario and PROFILES[scenario.locomotive.profile].title,
        "checks": checks,
        "codes": [(code, codes.BY_CODE.get(code, ())) for code in result.get("diagnostics", ())],
        "devices": codes.DEVICES,
        "tape": tape,
        "timeline": timeline,
        "chains": [timeline.chain(fault, tape) for fault in faults[:MAX_CHAINS]],
        "traffic": traffic,
        "replay": command_for("run", Path(SCENARIO), result.get("replace", {})),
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
        },
    }
