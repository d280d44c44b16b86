"""One scenario under several profiles."""

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any, Final

from bus.text import tr
from bus.wiring.profiles import PROFILES
from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.recording.folder import occupy, write_json
from orchestrator.recording.reader import RunFolder
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.session import run_scenario
from railway.settings import PROFILE_NAMES
from railway.track import Track
from railway.user_input.schema import Misplaced

FORMAT: Final = 1


def read_profiles(words: Iterable[str]) -> list[str]:
    """With none, all."""
    names = [name for word in words for name in word.split(",") if name.strip()]
    try:
        return list(dict.fromkeys(map(PROFILE_NAMES.read, names))) or list(PROFILES)
    except ValueError as error:
        raise InputError(tr("--profiles: {error}", error=error)) from None


def under(scenario: Scenario, profile: str) -> Scenario:
    """Without its expectations, which speak of one system, or steps for parts that it lacks."""
    locomotive = scenario.locomotive.model_copy(update={"profile": profile})

    def fits(step: Step) -> bool:
        try:
            step.check(locomotive, scenario.route)
        except Misplaced:
            return False
        return True

    steps = tuple(filter(fits, scenario.steps))
    changes = {"locomotive": locomotive, "steps": steps, "expect": (), "hazards": ()}
    return scenario.model_copy(update=changes)


def compare(scenario: Scenario, profiles: list[str], folder: Path) -> dict[str, Any]:
    """Writes a run folder for each profile and compare.json, whose content it returns."""
    rows = []
    for profile in profiles:
        variant = under(scenario, profile)
        with occupy(folder / profile, "run", profile) as run_folder:
            result = run_scenario(variant, Options(), run_folder)
        row = {
            "profile": profile,
            "folder": profile,
            "verdict": result["verdict"],
            "harm": result["harm"],
        }
        row["steps_left_out"] = len(scenario.steps) - len(variant.steps)
        rows.append(row | _outcome(RunFolder(run_folder), Track(scenario.route)))
    comparison = {"format": FORMAT, "name": scenario.name, "rows": rows}
    write_json(folder / "compare.json", comparison)
    return comparison


def _outcome(run: RunFolder, track: Track) -> dict[str, Any]:
    changes = [e for e in run.events() if "signal" in e or e["kind"] == "train_ahead"][::-1]
    greatest_kmh, brakings, drops = 0.0, 0, 0
    passed_m: float | None = None
    span = track.span_at(0)
    for before, now in pairwise(run.samples()):
        while changes and changes[-1]["t_s"] <= now.t_s:
            track.replay(changes.pop())
        greatest_kmh = max(greatest_kmh, abs(now.true_speed_kmh))
        brakings += now.service_brake and not before.service_brake
        drops += before.epk_powered and not now.epk_powered
        if span and now.position_m >= span.end_m:
            passed_m = passed_m or (span.end_m if span.signal == "red" else None)
            span = track.span_at(now.position_m)
    return {
        "greatest_kmh": round(greatest_kmh, 1),
        "end_m": round(now.position_m, 1),
        "standing": not now.true_speed_kmh,
        "service_brakings": brakings,
        "epk_drops": drops,
        "overrun_m": round(now.position_m - passed_m, 1) if passed_m else 0.0,
    }
