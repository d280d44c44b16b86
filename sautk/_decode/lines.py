"""A capture's bytes and lines, and the account of what was wrong with them."""

import codecs
import gzip
import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Final, cast

from sautk._decode.meaning import Warn

MAX_LINE_CHARACTERS: Final = 10_000
MAX_WARNINGS: Final = 20


class Damages:
    """Reports the first few, and counts them all."""

    def __init__(self, path: Path, warn: Warn) -> None:
        self.count = 0
        self._path, self._warn = path, warn

    def add(self, cause: str, line: int | None = None) -> None:
        self.report(f"{self._path}{f':{line}' if line else ''}: {cause}")

    def report(self, text: str) -> None:
        self.count += 1
        if self.count <= MAX_WARNINGS:
            self._warn(text)

    def conclude(self) -> None:
        if self.count > MAX_WARNINGS:
            self._warn(f"{self._path}: damage in {self.count - MAX_WARNINGS} more places")


def format_of(path: Path) -> str:
    """The suffix, in lower case, under a .gz if there is one."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def open_bytes(path: Path) -> BinaryIO:
    return cast(BinaryIO, gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb"))


def numbered_lines(path: Path, damages: Damages) -> Iterator[tuple[int, str]]:
    """Those that are not blank. Comments come in any code page, so a stray byte is no error."""
    with open_bytes(path) as file:
        utf_16 = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        file.seek(0)
        text = io.TextIOWrapper(file, "utf-16" if utf_16 else "utf-8-sig", errors="replace")
        pieces = iter(lambda: text.readline(MAX_LINE_CHARACTERS), "")
        for number, line in enumerate(pieces, start=1):
            if len(line) == MAX_LINE_CHARACTERS and not line.endswith("\n"):
                next((rest for rest in pieces if rest.endswith("\n")), None)
                damages.add("a line that is too long was skipped", number)
            elif line.strip():
                yield number, line.strip()
