"""Output folders. One is only ever reused if its marker shows that it is ours, and of its kind."""

import errno
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, Final

from bus.text import library_text, tr, with_marks
from orchestrator.errors import InputError, RigError, too_new, unwritable

MARKER: Final = "sautk-folder.json"
FOLDER_FORMAT: Final = 1
DEFAULT_PARENT: Final = Path("runs")
PARTIAL: Final = ".partial"
JUNIT: Final = "junit.xml"
WORKBOOK: Final = "fmeda.xlsx"
_VERDICTS: Final = {"run": "result.json", "campaign": "summary.json"}
"""Any other kind's is KIND.json."""
_PAST_THE_END: Final = 2**20


def kind_of(path: Path) -> str | None:
    """What kind of output the folder holds, or None if it is not ours."""
    try:
        with (path / MARKER).open("rb") as file:
            marker = json.loads(file.read(4096))
    except (OSError, ValueError):
        return None
    if not (isinstance(marker, dict) and isinstance(marker.get("sautk"), str)):
        return None
    if marker.get("format") != FOLDER_FORMAT:
        raise too_new(path, marker.get("format"))
    return str(marker["sautk"])


def claim(path: Path | None, kind: str, name: str) -> Path:
    """Make or reuse a folder for output of `kind`. With no path, a new one is made under runs/."""
    try:
        if path is None:
            path = _fresh(name)
        elif path.exists() and kind_of(path) != kind and not _is_unused(path):
            message = tr("{path}: exists and is not a sautk {kind} folder; choose another")
            raise InputError(message.format(path=path, kind=kind))
        path.mkdir(parents=True, exist_ok=True)
        if kind_of(path) != kind:
            # Written in place, since it carries the lock.
            with writing(path / MARKER):
                marker = json.dumps({"sautk": kind, "format": FOLDER_FORMAT}, indent=2)
                (path / MARKER).write_bytes(f"{marker}\n".encode())
    except OSError as error:
        raise unwritable(error.filename or path, error) from None
    return path


def _is_unused(path: Path) -> bool:
    return path.is_dir() and not kind_of(path) and all(e.name == MARKER for e in path.iterdir())


@contextmanager
def occupy(path: Path | None, kind: str, name: str, clear: bool = True) -> Iterator[Path]:
    """Claim a folder, and keep other commands out of it.

    Without `clear`, the caller calls `clear_verdict` once it knows that it will go ahead.
    """
    folder = claim(path, kind, name)
    with ExitStack() as stack:
        try:
            marker = stack.enter_context((folder / MARKER).open("r+b", buffering=0))
        except OSError as error:
            raise unwritable(folder, error) from None
        if not _lock(marker):
            message = tr(
                "{folder}: another command is running in this folder; wait, or choose another"
            )
            raise InputError(message.format(folder=folder))
        if clear:
            clear_verdict(folder)
        yield folder


def _lock(file: BinaryIO) -> bool:
    """False if another has the lock. The system lets go of it however the process ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            # There nobody else can read a byte that is locked.
            file.seek(_PAST_THE_END)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network file systems have no locks, and must still serve.
        return error.errno in (errno.ENOLCK, errno.ENOTSUP)
    return True


def clear_verdict(folder: Path) -> None:
    """Remove what could be taken for the verdict to come, and what a kill left half written."""
    kind = kind_of(folder) or ""
    names = JUNIT, WORKBOOK, "report.html", _VERDICTS.get(kind, f"{kind}.json")
    with writing(folder):
        halves = (*folder.glob(f"*{PARTIAL}"), *folder.glob(f"*/*{PARTIAL}"))
        for path in (*map(folder.joinpath, names), *halves):
            path.unlink(missing_ok=True)


def _fresh(name: str) -> Path:
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:60] or "run"
    DEFAULT_PARENT.mkdir(exist_ok=True)
    for number in count(1):
        path = DEFAULT_PARENT / f"{stem}-{number}"
        if not path.exists():
            try:
                path.mkdir()
            except FileExistsError:
                continue
            break
    return path


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a failed write into a plain error."""
    try:
        yield
    except OSError as error:
        message = tr("{path}: cannot write: {cause}")
        raise RigError(
            message.format(path=path, cause=library_text(error.strerror or error))
        ) from None


def write_whole(path: Path, content: bytes) -> None:
    """The file appears whole or not at all."""
    partial = path.with_name(path.name + PARTIAL)
    with writing(path):
        try:
            partial.write_bytes(content)
            os.replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)


def write_json(path: Path, content: Any) -> None:
    content = with_marks(content) if isinstance(content, dict) else content
    write_whole(path, (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode())


class AppendFile:
    """A file that takes each write whole or not at all, so a full disk leaves it readable."""

    def __init__(self, path: Path, keep: bool = False) -> None:
        self._path = path
        with writing(path):
            self._file = path.open("ab" if keep else "wb", buffering=0)
            self._size = os.fstat(self._file.fileno()).st_size

    def write(self, content: bytes) -> None:
        rest = memoryview(content)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            with writing(self._path):
                if os.fstat(self._file.fileno()).st_size > self._size:
                    self._file.truncate(self._size)
                    self._file.seek(self._size)
                raise error
        self._size += len(content)

    def close(self) -> None:
        self._file.close()
