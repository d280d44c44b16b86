"""Output folders. One is only ever reused if its marker shows that it is ours, and of its kind."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, Final

from orchestrator.errors import InputError, RigError

MARKER: Final = "sautk-folder.json"
FOLDER_FORMAT: Final = 1
DEFAULT_PARENT: Final = Path("runs")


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
        raise InputError(f"{path}: written by a newer sautk (format {marker.get('format')})")
    return str(marker["sautk"])


def claim(path: Path | None, kind: str, name: str) -> Path:
    """Make or reuse a folder for output of `kind`. With no path, a new one is made under runs/."""
    try:
        if path is None:
            path = _fresh(name)
        elif path.exists() and kind_of(path) != kind and (path.is_file() or any(path.iterdir())):
            raise InputError(f"{path}: exists and is not a sautk {kind} folder; choose another")
        path.mkdir(parents=True, exist_ok=True)
        if kind_of(path) != kind:
            write_json(path / MARKER, {"sautk": kind, "format": FOLDER_FORMAT})
    except OSError as error:
        raise InputError(
            f"{error.filename or path}: cannot write there: {error.strerror}"
        ) from None
    return path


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
        raise RigError(f"{path}: cannot write: {error.strerror or error}") from None


def write_whole(path: Path, content: bytes) -> None:
    """The file appears whole or not at all."""
    partial = path.with_name(path.name + ".partial")
    with writing(path):
        try:
            partial.write_bytes(content)
            os.replace(partial, path)
        finally:
            partial.unlink(missing_ok=True)


def write_json(path: Path, content: Any) -> None:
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
