"""A campaign's folder. Results are appended as they come, and put in order at the end.

A line counts only if it is whole, so whatever stops the campaign, the same command goes on from it.
"""

import json
import os
from array import array
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Final

from bus.text import marked_again, tr, with_marks
from orchestrator.errors import InputError
from orchestrator.hosts.identity.files import Files, merge
from orchestrator.recording.folder import PARTIAL, AppendFile, write_json, writing
from orchestrator.release import rig_sha256
from orchestrator.rules.book import all_rules
from orchestrator.suites.campaign.plan import Plan

FORMAT: Final = 3
IDENTITY: Final = "campaign.json"
RESULTS: Final = "results.jsonl"
MAX_LINE_BYTES: Final = 2**20
KEYS: Final = frozenset(
    {"run", "verdict", "trace_sha256", "class", "scenario", "faults", "signs", "detection_s"}
    | {"reaction", "overrun_m", "failures", "error", "file"}
)
"""A line without all of these is damaged."""
_ABSENT: Final = -1

Record = dict[str, Any]


@contextmanager
def open_store(folder: Path, plan: Plan) -> Iterator["Store"]:
    """The caller occupies `folder`."""
    with closing(Store(folder, _identify(folder, plan))) as store:
        if not store.done:
            store.files.clear()
        yield store


def _identify(folder: Path, plan: Plan) -> dict[str, Any]:
    """Refuse another release's or campaign's folder. Returns the content of its campaign.json."""
    identity = {
        "rig_sha256": rig_sha256(),
        "fingerprint": plan.fingerprint,
        "runs": plan.space.runs,
    }
    rules = list(all_rules(plan.options.rule_files))
    content = {"format": FORMAT, **identity, "files": {}, "rules": rules}
    if not ((folder / RESULTS).exists() and (folder / RESULTS).stat().st_size):
        write_json(folder / IDENTITY, content)
        return content
    found = _read_identity(folder / IDENTITY)
    if found.get("rig_sha256") != rig_sha256():
        message = tr(
            "{folder}: made by another release of sautk, which judges runs differently, so it "
            "cannot be resumed; choose another --out"
        )
        raise InputError(message.format(folder=folder))
    if not identity.items() <= found.items():
        message = tr(
            "{folder}: holds a different campaign (its file, scenarios, seed, runs, waivers "
            "or your own blocks or rules differ); choose another --out"
        )
        raise InputError(message.format(folder=folder))
    if not isinstance(found.get("files"), dict):
        raise InputError(
            tr("{folder}: missing or damaged; choose another --out", folder=folder / IDENTITY)
        )
    return content | {"files": found["files"]}


def _read_identity(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        raise InputError(
            tr("{path}: missing or damaged; choose another --out", path=path)
        ) from None


class Store:
    """Keeps only where each run's line starts: eight bytes a run."""

    def __init__(self, folder: Path, identity: dict[str, Any]) -> None:
        self.rules: list[str] = identity["rules"]
        """The order of each record's `times`."""
        self.files: Files = identity["files"]
        """Those of the user's code that any of its runs loaded."""
        self._identity = identity
        self._path = path = folder / RESULTS
        self._starts = array("q", [_ABSENT]) * int(identity["runs"])
        self._size = 0
        self._tidy = True
        """Whether the file holds nothing but valid lines, in order."""
        self._last_run = 0
        self.done = 0
        self.errors: set[int] = set()
        """The runs that had ended in an error. That is no result, so they are missing."""
        if path.exists():
            self._scan()
        self._file = AppendFile(path, keep=True)

    def _scan(self) -> None:
        whole_bytes = 0
        with self._path.open("rb") as file:
            while line := file.readline(MAX_LINE_BYTES):
                self._note(self._run_of(line), len(line))
                whole_bytes = self._size if line.endswith(b"\n") else whole_bytes
        if whole_bytes < self._size:
            with writing(self._path):
                os.truncate(self._path, whole_bytes)
            self._size = whole_bytes

    def _run_of(self, line: bytes) -> int | None:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            return None
        if not (line.endswith(b"\n") and isinstance(record, dict) and record.keys() >= KEYS):
            return None
        run = record["run"]
        known = type(run) is int and 1 <= run <= len(self._starts)
        if known and record["error"]:
            self.errors.add(run)
            return None
        return run if known and self._starts[run - 1] == _ABSENT else None

    def _note(self, run: int | None, length: int) -> None:
        self._tidy &= run is not None and run > self._last_run
        if run is not None:
            self._starts[run - 1], self._last_run = self._size, run
            self.done += 1
        self._size += length

    def has(self, run: int) -> bool:
        return self._starts[run - 1] != _ABSENT

    def read(self, run: int) -> Record:
        with self._path.open("rb") as file:
            file.seek(self._starts[run - 1])
            record: Record = marked_again(json.loads(file.readline()))
        return record

    def missing(self) -> Iterator[int]:
        return (at + 1 for at, start in enumerate(self._starts) if start == _ABSENT)

    def note_files(self, files: Files) -> None:
        """Before their run is added."""
        if merge(self.files, files):
            write_json(self._path.with_name(IDENTITY), self._identity)

    def add(self, record: Record) -> None:
        line = json.dumps(with_marks(record)).encode() + b"\n"
        self._file.write(line)
        self._note(record["run"], len(line))

    def finish(self) -> None:
        """Leave one line a run, in order."""
        self.close()
        if self._tidy:
            return
        partial = self._path.with_name(self._path.name + PARTIAL)
        with writing(self._path):
            try:
                with self._path.open("rb") as source, partial.open("wb") as sink:
                    for at, start in enumerate(self._starts):
                        source.seek(start)
                        self._starts[at] = sink.tell()
                        sink.write(source.readline())
                    sink.flush()
                    os.fsync(sink.fileno())
                os.replace(partial, self._path)
            finally:
                partial.unlink(missing_ok=True)

    def close(self) -> None:
        self._file.close()


def read_results(folder: Path) -> Iterator[Record]:
    """Of a finished campaign."""
    with (folder / RESULTS).open("rb") as file:
        yield from map(marked_again, map(json.loads, file))
