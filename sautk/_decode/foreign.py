"""Captures that python-can reads.

Its readers give up at the first line that they cannot parse, and pass over others in silence. A
text reader is therefore fed by `_Feed`, which notices both. Its reader of ASC also takes relative
times for absolute ones and drops negative ones, so it is given each line without its time.
"""

import io
import logging
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

import can
from can.io.generic import TextIOMessageReader

from orchestrator.errors import InputError
from orchestrator.extras import cause_of
from sautk._decode.lines import Damages, numbered_lines, open_bytes
from sautk._decode.meaning import CapturedFrame

_REMARK: Final = re.compile(r";|timestamp,")
"""A comment of .trc, or the header of .csv."""
_ASC_BASE: Final = re.compile(r"base\s+(hex|dec)(?:\s+timestamps\s+(absolute|relative))?", re.I)
_ASC_REMARK: Final = re.compile(
    r"//|date\s|(no\s+)?internal\s+events\s+logged|(begin|end)\s+triggerblock", re.I
)
_ASC_EVENT: Final = re.compile(r"([-+]?\d{1,12}\.\d+)\s+(.*)")
_ASC_FRAME: Final = re.compile(r"(\d+\s+(\S+\s+[RT]x|ErrorFrame)|CANFD\s+\d+\s+[RT]x)\b", re.I)
_EMPTY_BLF_OBJECT: Final = re.compile(b"LOBJ.\0[\1\2]\0\0\0\0\0", re.DOTALL)
"""python-can would read it for ever."""
_BLF_HEADER_BYTES: Final = 144


logging.getLogger("can.io.trc").setLevel(logging.ERROR)  # It would repeat our own warnings.


def _captured(message: can.Message, first_channel: int = 0) -> CapturedFrame:
    """Vector's files count their channels from 1, and python-can from 0."""
    data, error, channel = bytes(message.data), message.is_error_frame, message.channel
    if not math.isfinite(message.timestamp):
        raise ValueError("no time")
    whole = len(data) == message.dlc or (len(data) == 8 and message.dlc > 8 and not message.is_fd)
    if not (whole or error or message.is_remote_frame):
        raise ValueError("the data is not of the stated length")
    flags = message.is_extended_id, message.is_remote_frame, error, message.is_fd or len(data) > 8
    if isinstance(channel, int):
        channel += first_channel
    name = None if channel is None else str(channel)
    return CapturedFrame(message.timestamp, message.arbitration_id, data, *flags, name)


class _Feed:
    """Stands in for a text file, and reports each line from which no frame came."""

    def __init__(self, path: Path, damages: Damages) -> None:
        self.number = 0
        self.failed = False
        """Whether the file itself could not be read."""
        self.unexplained = False
        self.restarting = False
        """A reader that starts again expects a header, and gets a blank line."""
        self._lines, self._damages = numbered_lines(path, damages), damages

    def __iter__(self) -> "_Feed":
        return self

    def __next__(self) -> str:
        if self.restarting:
            self.restarting = False
            return ""
        if self.unexplained:
            self._damages.add("a line that is not a frame was skipped", self.number)
        self.failed, self.unexplained = True, False
        self.number, line = next(self._lines)
        self.failed, self.unexplained = False, not _REMARK.match(line)
        return line

    def close(self) -> None:
        pass


def _read_text(path: Path, reader_class: Any, damages: Damages) -> Iterator[CapturedFrame]:
    feed = _Feed(path, damages)
    reader = reader_class(feed)
    while True:
        started_at = feed.number
        try:
            for message in reader:
                feed.unexplained = False
                yield _captured(message)
            return
        except Exception as error:
            if feed.failed or feed.number == started_at:
                raise
            damages.add(f"a line that is not a frame was skipped ({cause_of(error)})", feed.number)
            feed.restarting, feed.unexplained = True, False


def _read_asc(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    base, relative, t_s, others = "hex", False, Decimal(0), 0
    for number, line in numbered_lines(path, damages):
        if event := _ASC_EVENT.match(line):
            # A relative time counts from the event before, whether or not that was a frame.
            t_s = Decimal(event[1]) + (t_s if relative else 0)
            if not _ASC_FRAME.match(event[2]):
                others += not event[2].lower().startswith("start of measurement")
                continue
            try:
                (message,) = can.ASCReader(io.StringIO(f"\n0.0 {event[2]}"), base)
                yield _captured(message, first_channel=1)._replace(t_s=float(t_s))
            except (ValueError, IndexError) as error:
                damages.add(f"a line that is not a frame was skipped ({cause_of(error)})", number)
        elif header := _ASC_BASE.match(line):
            base, relative = header[1].lower(), (header[2] or "").lower() == "relative"
        elif not _ASC_REMARK.match(line):
            damages.add("a line that is not a frame was skipped", number)
    if others:
        damages.note(f"events that are not CAN frames were passed over: {others}")


class _BlfReader(can.BLFReader):
    def _parse_data(self, data: bytes) -> Iterator[can.Message]:
        if _EMPTY_BLF_OBJECT.search(data):
            raise ValueError("an object has no length")
        return super()._parse_data(data)


def _read_blf(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    with open_bytes(path) as file:
        reader = _BlfReader(file)
        yield from (_captured(message, first_channel=1) for message in reader)
    if path.suffix.lower() == ".blf":
        if (size := path.stat().st_size) < max(reader.file_size, _BLF_HEADER_BYTES):
            damages.add(f"cut short: {size} bytes of {reader.file_size}")


def _read_binary(path: Path) -> Iterator[CapturedFrame]:
    with can.LogReader(path) as messages:
        yield from map(_captured, messages)


def read(
    path: Path, suffix: str, damages: Damages, own_formats: list[str]
) -> Iterator[CapturedFrame]:
    if suffix in (".asc", ".blf"):
        return (_read_asc if suffix == ".asc" else _read_blf)(path, damages)
    readers = can.io.MESSAGE_READERS
    reader_class = readers.get(suffix)
    if reader_class and issubclass(reader_class, TextIOMessageReader):
        return _read_text(path, reader_class, damages)
    if reader_class is None:
        try:
            # A plug-in of python-can may know the suffix.
            can.LogReader(path).stop()
        except ValueError:
            known = " ".join(sorted({*readers, *own_formats}))
            raise InputError(f"{path}: the suffix must be one of {known}") from None
    return _read_binary(path)
