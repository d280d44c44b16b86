"""A capture's bytes and lines, and the account of what was wrong with them."""

import gzip
import io
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Final, cast

from bus.text import labelled, library_text, tr
from orchestrator.files.text import encoding_of
from sautk._decode.meaning import Warn

MAX_LINE_CHARACTERS: Final = 10_000
MAX_WARNINGS: Final = 20
STANDARD_INPUT: Final = Path("-")


class Damages:
    """Reports the first few, and counts them all."""

    def __init__(self, path: Path, warn: Warn) -> None:
        self.count = 0
        self.unmeasured = False
        """Some damage cost an unknown number of frames, and not just a line or the file's end."""
        self._path, self.warn = path, warn
        self._noted: set[str] = set()

    def note(self, remark: str) -> None:
        """Something to know that is no damage. It is said once."""
        if remark not in self._noted:
            self._noted.add(remark)
            self.warn(labelled(self._path, remark))

    def add(self, cause: str, line: int | None = None) -> None:
        self._report(labelled(self._path, cause, line))

    def skip_line(self, line: int, error: object = None) -> None:
        cause = tr("a line that is not a frame was skipped")
        self.add(cause if error is None else cause + " (" + library_text(error) + ")", line)

    def note_other_events(self, count: int) -> None:
        if count:
            self.note(tr("events that are not CAN frames were passed over: {others}", others=count))

    def add_unmeasured(self, text: str) -> None:
        self.unmeasured = True
        self._report(text)

    def _report(self, text: str) -> None:
        self.count += 1
        if self.count <= MAX_WARNINGS:
            self.warn(text)

    def conclude(self) -> None:
        if self.count > MAX_WARNINGS:
            message = tr("{path}: damage in {count} more places")
            self.warn(message.format(path=self._path, count=self.count - MAX_WARNINGS))


def format_of(path: Path) -> str:
    """The suffix, in lower case, under a .gz if there is one."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def open_bytes(path: Path) -> io.BufferedReader:
    if path == STANDARD_INPUT:
        return cast(io.BufferedReader, sys.stdin.buffer)
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    return cast(io.BufferedReader, opener(path, "rb"))


def first_bytes(path: Path) -> bytes:
    """What one read gives. From standard input, they are still there to be read."""
    if path == STANDARD_INPUT:
        return open_bytes(path).peek(MAX_LINE_CHARACTERS)
    with open_bytes(path) as file:
        return file.read(MAX_LINE_CHARACTERS)


def numbered_lines(path: Path, damages: Damages) -> Iterator[tuple[int, str]]:
    """Those that are not blank. Comments come in any code page, so a stray byte is no error."""
    with open_bytes(path) as file:
        text = io.TextIOWrapper(file, encoding_of(first_bytes(path)), errors="replace")
        pieces = iter(partial(text.readline, MAX_LINE_CHARACTERS), "")
        for number, line in enumerate(pieces, start=1):
            if len(line) == MAX_LINE_CHARACTERS and not line.endswith("\n"):
                next((rest for rest in pieces if rest.endswith("\n")), None)
                damages.add(tr("a line that is too long was skipped"), number)
            elif line := line.strip():
                yield number, line
