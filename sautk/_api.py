"""Running a scenario from Python."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.hosts.choice import check_options
from orchestrator.recording.batch import Collector
from orchestrator.recording.folder import occupy
from orchestrator.recording.reader import RunFolder
from orchestrator.scenario.loader import load_scenario, scenario_from
from orchestrator.scenario.model import MAX_SEED, Scenario
from orchestrator.session import run_scenario
from sautk._options import FilePath, FilePaths, read_options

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
    rules: list[dict[str, Any]] = field(default_factory=list)
    """Every rule that applies, with its outcome: held, broken, waived or not_exercised."""
    steps_not_reached: list[int] = field(default_factory=list)
    """Their numbers, from 1."""
    harm: list[dict[str, Any]] = field(default_factory=list)
    """What the true train did, whatever the verdict, each with its `kind` and `cause`."""
    margin_m: float | None = None
    margin_kmh: float | None = None

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def broken(self) -> dict[str, str]:
        """From the id of each broken rule to its evidence."""
        return {rule["id"]: rule["evidence"] for rule in self.rules if rule["outcome"] == "broken"}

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
        raise InputError(
            tr("the seed must be a whole number from 0 to {max_seed}", max_seed=MAX_SEED)
        )
    return scenario.model_copy(update={"seed": seed})


def result_of(result: dict[str, Any], folder: Path | None, kept: Collector) -> Result:
    """From the content of result.json."""
    fields = {key: result[key] for key in Result.__annotations__ if key in result}
    return Result(**fields, folder=folder, _kept=kept)


def run(
    scenario: ScenarioSource,
    *,
    mode: str = "processes",
    seed: int | None = None,
    out: str | PathLike[str] | None = None,
    replace: Mapping[str, str | type] | None = None,
    launch: Mapping[str, str] | None = None,
    firmware: Mapping[str, FilePath] | None = None,
    board: FilePath | None = None,
    waive: FilePath | None = None,
    rules: FilePaths = None,
    dbc: FilePaths = None,
    add: Mapping[str, str | type] | None = None,
    strict: bool = False,
) -> Result:
    """Run a scenario, given as a path, a bundled name or a mapping of its keys.

    With `out`, the run folder is written there; without it, events and samples are kept in memory.
    The other arguments are the flags of `sautk run`; those that name blocks are mappings.
    Raises InputError for a wrong scenario, and RigError if the rig itself fails.
    """
    options = read_options(
        mode=mode,
        replace=replace,
        launch=launch,
        firmware=firmware,
        board=board,
        waive=waive,
        rules=rules,
        dbc=dbc,
        add=add,
        source=scenario,
        strict=strict,
    )
    loaded = prepare(scenario, seed)
    check_options(options, loaded.locomotive)
    kept = Collector()
    with nullcontext() if out is None else occupy(Path(out), "run", loaded.name) as folder:
        result = run_scenario(loaded, options, folder, [] if folder else [kept])
    return result_of(result, folder, kept)
