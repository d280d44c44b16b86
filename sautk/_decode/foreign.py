"""Captures that python-can reads.

Its text readers give up at the first line that they cannot parse, and pass over others in silence,
so they are given one line at a time. Its reader of ASC also takes relative times for absolute ones
and drops negative ones, so it is given each line without its time.
"""

import io
import logging
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Final

import can

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.extras import cause_of
from sautk._decode.lines import Damages, numbered_lines, open_bytes
from sautk._decode.meaning import CapturedFrame

_ASC_BASE: Final = re.compile(r"base\s+(hex|dec)(?:\s+timestamps\s+(absolute|relative))?", re.I)
_ASC_REMARK: Final = re.compile(
    r"//|date\s|(no\s+)?internal\s+events\s+logged|(begin|end)\s+triggerblock", re.I
)
_ASC_EVENT: Final = re.compile(r"([-+]?\d{1,12}\.\d+)\s+(.*)")
_ASC_FRAME: Final = re.compile(r"(\d+\s+(\S+\s+[RT]x|ErrorFrame)|CANFD\s+\d+\s+[RT]x)\b", re.I)
_ASC_FD_TAIL: Final = re.compile(r"CANFD(?:\s+\S+){3,4}?\s+[01]\s+[01]\s+\w+\s+\d+\b(.*)", re.I)
"""What follows the length: the data, the duration, the number of bits, the flags and more."""
_ASC_REMOTE_FLAG: Final = 0x10
_ASC_FD_FLAG: Final = 0x1000
_EMPTY_BLF_OBJECT: Final = re.compile(b"LOBJ.\0[\1\2]\0\0\0\0\0", re.DOTALL)
"""python-can would read it for ever."""
_BLF_HEADER_BYTES: Final = 144


logging.getLogger("can.io.asc").setLevel(logging.ERROR)  # It doubts classic frames' long DLCs.


def _captured(message: can.Message, first_channel: int = 0) -> CapturedFrame:
    """Vector's files count their channels from 1, and python-can from 0."""
    data, error, channel = bytes(message.data), message.is_error_frame, message.channel
    if not abs(message.timestamp) < 1e15:
        raise ValueError(tr("no time"))
    whole = len(data) == message.dlc or (len(data) == 8 and message.dlc > 8 and not message.is_fd)
    if not (whole or error or message.is_remote_frame):
        raise ValueError(tr("the data is not of the stated length"))
    flags = message.is_extended_id, message.is_remote_frame, error, message.is_fd or len(data) > 8
    if isinstance(channel, int):
        channel += first_channel
    name = None if channel is None else str(channel)
    return CapturedFrame(message.timestamp, message.arbitration_id, data, *flags, name)


def _read_csv(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    for number, line in numbered_lines(path, damages):
        if not line.startswith("timestamp,"):
            try:
                yield from map(_captured, can.CSVReader(io.StringIO(f"\n{line}")))
            except ValueError as error:
                damages.skip_line(number, cause_of(error))


def _asc_frame(event: str, base: str) -> CapturedFrame:
    """A CANFD line can hold a classic frame. Only its flags tell, and python-can ignores them."""
    (message,) = can.ASCReader(io.StringIO(f"\n0.0 {event}"), base)
    frame = _captured(message, first_channel=1)
    if not frame.error and (tail := _ASC_FD_TAIL.match(event)):
        for text in tail[1].split()[len(frame.data) + 2 :][:1]:
            flags = int(text, 16)
            fd = bool(flags & _ASC_FD_FLAG) or len(frame.data) > 8
            return frame._replace(fd=fd, remote=bool(flags & _ASC_REMOTE_FLAG))
    return frame


def _read_asc(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    base, relative, t_s, others = "hex", False, Decimal(0), 0
    for number, line in numbered_lines(path, damages):
        if event := _ASC_EVENT.match(line):
            # A relative time counts from the event before, whether or not that was a frame.
            t_s = Decimal(event[1]) + (t_s if relative else 0)
            if event[2].startswith("CANXL"):
                damages.add(tr("a CANXL line was skipped; save the capture without CAN XL"), number)
                continue
            if not _ASC_FRAME.match(event[2]):
                others += not event[2].lower().startswith("start of measurement")
                continue
            try:
                yield _asc_frame(event[2], base)._replace(t_s=float(t_s))
            except (ValueError, IndexError) as error:
                damages.skip_line(number, cause_of(error))
        elif header := _ASC_BASE.match(line):
            base, relative = header[1].lower(), (header[2] or "").lower() == "relative"
        elif not _ASC_REMARK.match(line):
            damages.skip_line(number)
    damages.note_other_events(others)


class _BlfReader(can.BLFReader):
    def _parse_data(self, data: bytes) -> Iterator[can.Message]:
        if _EMPTY_BLF_OBJECT.search(data):
            raise ValueError(tr("an object has no length"))
        return super()._parse_data(data)


def _read_blf(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    with open_bytes(path) as file:
        reader = _BlfReader(file)
        yield from (_captured(message, first_channel=1) for message in reader)
    if path.suffix.lower() == ".blf":
        if (size := path.stat().st_size) < max(reader.file_size, _BLF_HEADER_BYTES):
            damages.add(
                tr("cut short: {size} bytes of {file_size}", size=size, file_size=reader.file_size)
            )


def _read_other(path: Path) -> Iterator[CapturedFrame]:
    with can.LogReader(path) as messages:
        yield from map(_captured, messages)


def read(
    path: Path, suffix: str, damages: Damages, own_formats: list[str]
) -> Iterator[CapturedFrame]:
    if reader := {".asc": _read_asc, ".blf": _read_blf, ".csv": _read_csv}.get(suffix):
        return reader(path, damages)
    readers = can.io.MESSAGE_READERS
    if suffix not in readers:
        try:
            # A plug-in of python-can may know the suffix.
            can.LogReader(path).stop()
        except ValueError:
            known = " ".join(sorted({*readers, *own_formats}))
            raise InputError(
                tr("{path}: the suffix must be one of {known}", path=path, known=known)
            ) from None
    return _read_other(path)
