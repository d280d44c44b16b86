"""Captures that python-can reads.

Its readers give up at the first line that they cannot parse. A text reader is therefore fed by
`_Feed`, and started again from the next line.
"""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Final

import can
from can.io.generic import TextIOMessageReader

from orchestrator.errors import InputError
from orchestrator.extras import cause_of
from sautk._decode.lines import Damages, format_of, numbered_lines, open_bytes
from sautk._decode.meaning import CapturedFrame

_CANDUMP_ERROR: Final = re.compile(r"\s[23][0-9A-Fa-f]{7}#")
"""python-can takes every error but a bus error for an extended frame."""
_EMPTY_BLF_OBJECT: Final = re.compile(b"LOBJ.\0[\1\2]\0\0\0\0\0", re.DOTALL)
"""python-can would read it for ever."""
_BLF_HEADER_BYTES: Final = 144


def _captured(message: can.Message, error: bool = False) -> CapturedFrame:
    data, error = bytes(message.data), error or message.is_error_frame
    if not math.isfinite(message.timestamp):
        raise ValueError("no time")
    whole = len(data) == message.dlc or (len(data) == 8 and message.dlc > 8 and not message.is_fd)
    if not (whole or error or message.is_remote_frame):
        raise ValueError("the data is not of the stated length")
    flags = message.is_extended_id, message.is_remote_frame, error, message.is_fd or len(data) > 8
    return CapturedFrame(message.timestamp, message.arbitration_id, data, *flags)


class _Feed:
    """Stands in for a text file. It can put a blank line where a reader expects its header."""

    def __init__(self, lines: Iterator[tuple[int, str]], before: Callable[[str], bool]) -> None:
        self.number, self.line = 0, ""
        self.failed = False
        """Whether the file itself could not be read."""
        self.pending: list[str] = []
        self._lines, self._before = lines, before

    def __iter__(self) -> "_Feed":
        return self

    def __next__(self) -> str:
        if not self.pending:
            self.failed = True
            self.number, self.line = next(self._lines)
            self.failed = False
            self.pending = [self.line, ""] if self._before(self.line) else [self.line]
        return self.pending.pop()

    def close(self) -> None:
        pass


def _read_text(path: Path, reader_class: Any, damages: Damages) -> Iterator[CapturedFrame]:
    suffix = format_of(path)
    # ASCReader drops the line that ends a header, which in a short header is the first frame.
    feed = _Feed(numbered_lines(path, damages), lambda line: suffix == ".asc" and line[0].isdigit())
    reader, found = reader_class(feed), False
    while True:
        started_at = feed.number
        try:
            for message in reader:
                yield _captured(
                    message, suffix == ".log" and bool(_CANDUMP_ERROR.search(feed.line))
                )
                found = True
            break
        except Exception as error:
            if feed.failed or feed.number == started_at:
                raise
            damages.add(f"a line that is not a frame was skipped ({cause_of(error)})", feed.number)
            feed.pending = [""]
    if suffix == ".asc" and feed.number and not (found or reader.timestamps_format):
        damages.add("there is no ASC header")


class _BlfReader(can.BLFReader):
    def _parse_data(self, data: bytes) -> Iterator[can.Message]:
        if _EMPTY_BLF_OBJECT.search(data):
            raise ValueError("an object has no length")
        return super()._parse_data(data)


def _read_binary(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    if format_of(path) != ".blf":
        with can.LogReader(path) as messages:
            yield from map(_captured, messages)
        return
    with open_bytes(path) as file:
        reader = _BlfReader(file)
        yield from map(_captured, reader)
    size = path.stat().st_size
    if path.suffix.lower() == ".blf" and size < max(reader.file_size, _BLF_HEADER_BYTES):
        damages.add(f"cut short: {size} bytes of {reader.file_size}")


def read(path: Path, damages: Damages, own_formats: list[str]) -> Iterator[CapturedFrame]:
    readers = can.io.MESSAGE_READERS
    reader_class = readers.get(format_of(path))
    if reader_class and issubclass(reader_class, TextIOMessageReader):
        return _read_text(path, reader_class, damages)
    if reader_class is None:
        try:
            # A plug-in of python-can may know the suffix.
            can.LogReader(path).stop()
        except ValueError:
            known = " ".join(sorted({*readers, *own_formats}))
            raise InputError(f"{path}: the suffix must be one of {known}") from None
    return _read_binary(path, damages)
