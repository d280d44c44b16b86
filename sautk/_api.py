"""Running a scenario from Python."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from orchestrator.errors import InputError
from orchestrator.hosts.choice import check_options, read_replacements
from orchestrator.options import MODES, Options
from orchestrator.recording.batch import Collector
from orchestrator.recording.folder import claim
from orchestrator.recording.reader import RunFolder
from orchestrator.scenario.loader import load_scenario, scenario_from
from orchestrator.scenario.model import MAX_SEED, Scenario
from orchestrator.session import run_scenario
from railway.user_input.spelling import hint

ScenarioSource = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Result:
    """What a run came to. Its attributes mirror result.json."""

    verdict: str
    seed: int
    trace_sha256: str
    diagnostics: list[str]
    """The codes active at the end."""
    checks: list[dict[str, Any]]
    faults: list[dict[str, Any]]
    folder: Path | None
    _kept: Collector = field(repr=False, compare=False)

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    def events(self) -> Iterator[dict[str, Any]]:
        """As in events.jsonl."""
        return RunFolder(self.folder).events() if self.folder else iter(self._kept.events)

    def samples(self) -> Iterator[dict[str, Any]]:
        """The rows of samples.csv, with None for a blank."""
        rows = RunFolder(self.folder).samples() if self.folder else self._kept.samples
        return (row._asdict() for row in rows)


def prepare(source: ScenarioSource, seed: int | None) -> Scenario:
    if isinstance(source, Mapping):
        scenario = scenario_from(dict(source))
    else:
        scenario = load_scenario(source if isinstance(source, str) else Path(source))
    if seed is None:
        return scenario
    if not (isinstance(seed, int) and 0 <= seed <= MAX_SEED):
        raise InputError(f"the seed must be a whole number from 0 to {MAX_SEED}")
    return scenario.model_copy(update={"seed": seed})


def options_for(mode: str, replace: Mapping[str, str] | None) -> Options:
    if mode not in MODES:
        raise InputError(f"unknown mode '{mode}'; {hint(mode, MODES)}")
    pairs = (f"{block}={reference}" for block, reference in (replace or {}).items())
    return Options(mode, read_replacements(pairs))


def run(
    scenario: ScenarioSource,
    *,
    mode: str = "processes",
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    replace: Mapping[str, str] | None = None,
) -> Result:
    """Run a scenario, given as a path, a bundled name or a mapping of its keys.

    With `out`, the run folder is written there; without it, events and samples are kept in memory.
    Raises InputError for a wrong scenario, and RigError if the rig itself fails.
    """
    loaded, options = prepare(scenario, seed), options_for(mode, replace)
    check_options(options, loaded.locomotive)
    folder = None if out is None else claim(Path(out), "run", loaded.name)
    kept = Collector()
    result = run_scenario(loaded, options, folder, [] if folder else [kept])
    keys = ("verdict", "seed", "trace_sha256", "diagnostics", "checks", "faults")
    return Result(**{key: result[key] for key in keys}, folder=folder, _kept=kept)
