"""Several scenarios, each played into a run folder of its own, and one verdict for them all."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Final, NamedTuple

from bus.text import joined, labelled, tr
from orchestrator.errors import InputError, RigError
from orchestrator.files.bundled import bundled, locate
from orchestrator.files.text import read_text
from orchestrator.harm.tally import HarmTally
from orchestrator.hosts.choice import lacks_own_blocks
from orchestrator.options import Options
from orchestrator.recording.folder import JUNIT, clear_verdict, kind_of, occupy, write_json
from orchestrator.recording.writer import SCENARIO
from orchestrator.rules.verdict import EXPECTED_HAZARD, shown_verdict
from orchestrator.scenario.loader import read_document
from orchestrator.scenario.model import Scenario
from orchestrator.session import Attachment, run_scenario
from orchestrator.suites import junit
from orchestrator.suites.pool import Pool
from orchestrator.suites.pool.worker import WorkerLost
from orchestrator.suites.runner import record_loss
from railway.route import Route
from railway.settings import Locomotive

FORMAT: Final = 1
KIND: Final = "runs"
SUMMARY: Final = "runs.json"
MAX_SCENARIOS: Final = 10_000
MAX_ERRORS_IN_A_ROW: Final = 3
"""A program that never answers costs the whole time limit in each run."""
VERDICTS: Final = ("error", "bad_input", "fail", "pass", "skipped", "not_run")
"""The first of these that any run has is the verdict of all."""

Row = dict[str, Any]


class Entry(NamedTuple):
    name: str
    """Its folder's."""
    source: str
    scenario: Scenario | InputError


def expand(words: Sequence[str], on_other_file: Callable[[Path], None]) -> list[str] | None:
    """The scenarios that the arguments stand for; None if they name just one, by itself."""
    groups = [_group(word, on_other_file) for word in words]
    if groups == [None]:
        return None
    sources = (each for word, group in zip(words, groups, strict=True) for each in group or [word])
    return list(dict.fromkeys(sources))


def _group(word: str, on_other_file: Callable[[Path], None]) -> list[str] | None:
    path = Path(word)
    if word == "all" and not os.path.isfile(word):
        return list(bundled("scenario"))
    if not os.path.isdir(word) or word in bundled("scenario"):
        locate("scenario", word)
        return None
    if kind_of(path) == "run":
        return None
    found = _played_in(path) if kind_of(path) == KIND else list(_files_in(path, on_other_file))
    if not found:
        raise InputError(tr("{path}: this folder holds no scenario file", path=path))
    return None if found == [path / SCENARIO] else list(map(str, found))


def _played_in(folder: Path) -> list[Path]:
    try:
        rows = json.loads((folder / SUMMARY).read_bytes())["runs"]
        return [folder / row["folder"] for row in rows if row["folder"]]
    except (OSError, ValueError, LookupError, TypeError):
        raise InputError(tr("{folder}: missing or damaged", folder=folder / SUMMARY)) from None


def _files_in(top: Path, on_other_file: Callable[[Path], None]) -> Iterator[Path]:
    """In subfolders too, but for hidden ones and our own output."""
    seen = count(1)
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(
            n for n in subfolders if n[0] != "." and not kind_of(Path(folder, n))
        )
        for path in (Path(folder, name) for name in sorted(names) if name[0] != "."):
            if path.suffix.lower() not in (".yaml", ".yml"):
                continue
            if next(seen) > MAX_SCENARIOS:
                message = tr("{top}: holds over {max_scenarios} YAML files")
                raise InputError(message.format(top=top, max_scenarios=MAX_SCENARIOS))
            if _is_something_else(path):
                on_other_file(path)
            else:
                yield path


def _is_something_else(path: Path) -> bool:
    """A valid route, locomotive, campaign or waiver file. Anything in doubt is a scenario."""
    with suppress(InputError):
        text = read_text(path)
        if re.search(r"(?m)^(duration_s|steps|expect):", text):
            return False
        if re.search(r"(?m)^explore:|^[\s\[{-]*rule:", text):
            return True
        document = read_document(path)
        for model in (Route, Locomotive) if document.data else ():
            with suppress(InputError):
                document.build(model)
                return True
    return False


def load(sources: Iterable[str], read: Callable[[str], Scenario]) -> list[Entry]:
    entries, taken = [], set()
    for source in sources:
        name = stem = re.sub(r"[^\w-]+", "-", Path(source).stem).strip("-")[:60] or "run"
        for number in count(2):
            if name.casefold() not in taken:
                break
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        try:
            entries.append(Entry(name, source, read(source)))
        except InputError as error:
            entries.append(Entry(name, source, error))
    return entries


def require_playable(entries: list[Entry], options: Options) -> None:
    """Skipping every scenario would be a pass that tried nothing."""
    scenarios = [entry.scenario for entry in entries]
    if all(isinstance(s, Scenario) and lacks_own_blocks(options, s.locomotive) for s in scenarios):
        message = tr("none of these scenarios has {own_blocks} fitted")
        raise InputError(message.format(own_blocks=", ".join(options.own_blocks)))


def problems_in(result: dict[str, Any]) -> list[str]:
    """Why a run failed, from the content of its result.json."""
    broken = [(r["id"], r["evidence"]) for r in result["rules"] if r["outcome"] == "broken"]
    told = {evidence for _, evidence in broken}  # A safety check repeats its first broken rule.
    failed = [(c["name"], c["evidence"]) for c in result["checks"] if c["outcome"] == "fail"]
    failed = [(name, evidence) for name, evidence in failed if evidence not in told]
    problems = [labelled(name, evidence) for name, evidence in (*failed, *broken)]
    if result["verdict"] != "pass" and not problems:
        return [
            tr(
                "--strict: steps not reached: {steps_not_reached}",
                steps_not_reached=", ".join(map(str, result["steps_not_reached"])),
            )
        ]
    return problems


class Player(NamedTuple):
    """It is sent to each worker."""

    options: Options
    folder: Path
    attach: Callable[[], Sequence[Attachment]]
    afterwards: Callable[[Path], object] | None
    """Called with each run folder, to write its report."""

    def play(self, entry: Entry) -> Row:
        if isinstance(entry.scenario, InputError):
            return _row(entry, "bad_input", [str(entry.scenario)])
        if lacks_own_blocks(self.options, entry.scenario.locomotive):
            return _row(entry, "skipped")
        with occupy(self.folder / entry.name, "run", entry.name) as folder:
            try:
                result = run_scenario(entry.scenario, self.options, folder, self.attach())
            except RigError as error:
                return _row(entry, "error", [str(error)]) | {"folder": entry.name}
            if self.afterwards:
                self.afterwards(folder)
        row = _row(entry, result["verdict"], problems_in(result)) | {"folder": entry.name}
        row["expected_hazard"] = shown_verdict(result) == EXPECTED_HAZARD
        return row | {key: result[key] for key in ("trace_sha256", "steps_not_reached", "harm")}

    def lose(self, entry: Entry, lost: WorkerLost) -> Row:
        folder = self.folder / entry.name
        if isinstance(entry.scenario, InputError) or not kind_of(folder):
            return _row(entry, "error", [str(lost)])
        record_loss(folder, entry.scenario, self.options, lost)
        return _row(entry, "error", [str(lost)]) | {"folder": entry.name}


def write_single_junit(folder: Path, name: str, result: dict[str, Any]) -> None:
    """As that of several runs, with one case."""
    row = {"name": name, "verdict": result["verdict"], "problems": problems_in(result)}
    junit.write_junit(folder / JUNIT, "sautk run", [_junit_case(row)])


def _row(entry: Entry, verdict: str, problems: Iterable[str] = ()) -> Row:
    return {
        "name": entry.name,
        "scenario": entry.source,
        "verdict": verdict,
        "problems": list(problems),
        "folder": None,
        "trace_sha256": None,
        "steps_not_reached": [],
        "harm": [],
        "expected_hazard": False,
    }


def play_all(
    entries: list[Entry], player: Player, jobs: int | None, on_row: Callable[[Row], None]
) -> dict[str, Any]:
    """Writes runs.json, whose content it returns, and junit.xml, even if it is interrupted."""
    rows: list[Row] = []
    errors = 0
    for folder in (player.folder / entry.name for entry in entries):
        if kind_of(folder) == "run":
            clear_verdict(folder)
    try:
        with Pool.for_runs(player.options, len(entries), jobs) as pool:
            for row in pool.map(player.play, entries, player.lose):
                rows.append(row)
                on_row(row)
                if row["folder"]:
                    errors = errors + 1 if row["verdict"] == "error" else 0
                if errors == MAX_ERRORS_IN_A_ROW:
                    break
    finally:
        summary = _write(player.folder, rows, entries[len(rows) :])
    return summary


def _write(folder: Path, rows: list[Row], left: list[Entry]) -> dict[str, Any]:
    rows = [*rows, *(_row(entry, "not_run") for entry in left)]
    counts = {verdict: sum(row["verdict"] == verdict for row in rows) for verdict in VERDICTS}
    verdict = "error" if left else next(verdict for verdict in VERDICTS if counts[verdict])
    harm = HarmTally()
    for row in rows:
        harm.add(row["name"], row["harm"])
    summary = {
        "format": FORMAT,
        "verdict": verdict,
        "counts": counts,
        "harm": harm.content(),
        "runs": rows,
    }
    write_json(folder / SUMMARY, summary)
    junit.write_junit(folder / JUNIT, "sautk run", map(_junit_case, rows))
    return summary


def _junit_case(row: Row) -> junit.Case:
    verdict, text = row["verdict"], joined("; ", row["problems"]) or row["verdict"]
    return junit.Case(
        "scenarios",
        row["name"],
        failure=text if verdict == "fail" else None,
        error=text if verdict in ("error", "bad_input", "not_run") else None,
        skipped="it lacks the block under test" if verdict == "skipped" else None,
    )
