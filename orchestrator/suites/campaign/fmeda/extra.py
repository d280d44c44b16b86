"""Runs that the analysis needs and the campaign did not have.

Each is kept in the folder, so none is played twice, even after an interruption. They and the
campaign's own are found through a temporary database, so that memory does not grow with them.
"""

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Final

from bus.text import marked_again, tr, with_marks
from orchestrator.errors import RigError
from orchestrator.recording.folder import AppendFile
from orchestrator.suites.campaign.plan import Plan
from orchestrator.suites.campaign.results.records import make_record
from orchestrator.suites.campaign.results.store import KEYS, MAX_LINE_BYTES, Record, Store
from orchestrator.suites.campaign.spaces.variants import Pick, opening, pick_of
from orchestrator.suites.campaign.workers.job import Job
from orchestrator.suites.campaign.workers.local import Play

EXTRA_RUNS: Final = "extra-runs.jsonl"


def key_of(pick: Pick) -> str:
    steps = sorted(json.dumps(step, sort_keys=True) for step in pick.steps)
    return sha256(repr((pick.base, steps)).encode()).hexdigest()[:24]


@contextmanager
def open_extra(
    plan: Plan, folder: Path, store: Store, play: Play, count: Callable[[], None]
) -> Iterator["Extra"]:
    path = folder / EXTRA_RUNS
    try:
        with closing(sqlite3.connect("")) as index, closing(AppendFile(path, keep=True)) as file:
            extra = Extra(plan, store, play, count, index, file)
            extra.recall(path)
            yield extra
    except sqlite3.OperationalError as error:
        raise RigError(tr("cannot write a temporary file: {cause}", cause=error)) from None


class Extra:
    def __init__(
        self,
        plan: Plan,
        store: Store,
        play: Play,
        count: Callable[[], None],
        index: sqlite3.Connection,
        file: AppendFile,
    ) -> None:
        self._plan, self._store, self._play, self._count = plan, store, play, count
        self._sql, self._file = index.execute, file
        self.on_first_use: Callable[[Record], None] = lambda _: None
        """An extra run counts from when it is asked for, whenever it was played."""
        self._sql("CREATE TABLE runs (key PRIMARY KEY, run, line, used) WITHOUT ROWID")

    def recall(self, path: Path) -> None:
        """A damaged line, like an error, is played again."""
        line = b"\n"
        with path.open("rb") as file:
            for line in iter(lambda: file.readline(MAX_LINE_BYTES), b""):
                with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
                    record = json.loads(line)
                    if record.keys() >= KEYS and not record["error"]:
                        self._enter(pick_of(record), None, line)
        if not line.endswith(b"\n"):
            self._file.write(b"\n")

    def note(self, record: Record) -> None:
        """One of the campaign's own."""
        self._enter(pick_of(record), record["run"], None)

    def _enter(self, pick: Pick, run: int | None, line: bytes | None) -> None:
        self._sql("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, 0)", (key_of(pick), run, line))

    def _row(self, key: str) -> tuple[int | None, bytes, int] | None:
        found = self._sql("SELECT run, line, used FROM runs WHERE key = ?", (key,))
        return next(found, None)

    def in_campaign(self, pick: Pick) -> bool:
        return bool((row := self._row(key_of(pick))) and row[0])

    def get(self, pick: Pick) -> Record | None:
        if not (row := self._row(key := key_of(pick))):
            return None
        run, line, used = row
        record: Record = self._store.read(run) if run else marked_again(json.loads(line))
        if not (run or used):
            self._sql("UPDATE runs SET used = 1 WHERE key = ?", (key,))
            self.on_first_use(record)
        return record

    def play(self, picks: Iterable[Pick]) -> list[Record]:
        """Plays only those that are missing."""
        wanted = {key_of(pick): pick for pick in picks}
        missing = [pick for key, pick in wanted.items() if not self._row(key)]
        missing.sort(key=lambda pick: (len(pick.steps) > 1, opening(pick)))
        with closing(self._play(enumerate(map(self._job, missing)))) as outcomes:
            for at, outcome in outcomes:
                self._store.note_files(outcome.get("files", {}))
                record = make_record(self._plan, 0, missing[at], outcome, ())
                line = json.dumps(with_marks(record | {"run": None, "file": None})).encode() + b"\n"
                self._file.write(line)
                self._enter(missing[at], None, line)
                self._count()
        return list(filter(None, map(self.get, wanted.values())))

    def _job(self, pick: Pick) -> Job:
        """Of our own blocks, no more rules are judged than the analysis reads.

        A mode's class rests on the system's rules, some of which need BS-SN's. A cut set rests on
        harm alone.
        """
        only = ("bs_sn",) if len(pick.steps) == 1 else ()
        return self._plan.job(pick)._replace(only=only if self._plan.options.all_ours else None)


def order(record: Record) -> tuple[bool, int, str]:
    """Decides between equal examples, whatever the order in which the runs were played."""
    return not record["run"], record["run"] or 0, "" if record["run"] else key_of(pick_of(record))
