"""What candump writes: its log format, and its screen format with or without times."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from math import inf
from pathlib import Path
from typing import Final

from bus.text import tr
from sautk import _pcapng as ng
from sautk._decode.lines import Damages, numbered_lines
from sautk._decode.meaning import CapturedFrame

_HEAD: Final = r"""
    (?:\(\s*(?:(?P<seconds>-?\d{1,12}(?:\.\d+)?)|(?P<date>\d{4}-\d\d-\d\d\ [\d:.]+))\)\s+)?
    (?P<channel>\S+)\s+ (?:[RT]X\ [B-]\ [E-]\s+)? (?P<id>[0-9A-F]{1,8})
"""
_LOGGED: Final = (
    _HEAD
    + r"""
    \#(?:(?P<remote>R\d?)|(?P<fd>\#[0-9A-F])?(?P<data>(?:[0-9A-F]{2}\.?)*))
    (?:_[9A-F])? (?:\s+[RT])?
"""
)
_ON_SCREEN: Final = (
    _HEAD
    + r"""
    \s+ (?:\[(?P<length>(?P<fd>\d\d)|\d)\]|\{(?P<code>[0-9A-F])\})
    (?:\s+(?P<remote>remote\ request)|(?P<data>(?:\s+[0-9A-F]{2})*)) (?:\s+(?:'.*'|ERRORFRAME))?
"""
)
_FORMS: Final = [re.compile(form, re.I | re.X | re.A) for form in (_LOGGED, _ON_SCREEN)]
_USUAL: Final = re.compile(
    r"(?:\((\d{1,12}+\.\d++)\) ++)?(\w++) ++([0-9A-F]{3})"
    r"(?:#([0-9A-F]{0,16}+)(?: [RT])?| ++\[([0-8])\]((?: ++[0-9A-F][0-9A-F])*)(?: ++'.*')?)",
    re.A,
)
"""A standard data frame in either format, as nearly every line is. It takes a shorter way."""
_COLOURS: Final = re.compile(r"\x1b\[[0-9;]*m")
_MAX_FD_BYTES: Final = 64


def frame_on(line: str) -> CapturedFrame:
    """Raises ValueError."""
    if usual := _USUAL.fullmatch(line):
        seconds, channel, identifier, logged, length, shown = usual.groups()
        try:
            data = bytes.fromhex(shown if length else logged)
        except ValueError:
            return _any_frame_on(line)
        if not length or int(length) == len(data):
            t_s, timed = (float(seconds), True) if seconds else (0.0, False)
            fields = t_s, int(identifier, 16), data, False, False, False, False, channel, timed
            return tuple.__new__(CapturedFrame, fields)
    return _any_frame_on(_COLOURS.sub("", line).strip())


def _any_frame_on(line: str) -> CapturedFrame:
    match = next(filter(None, (form.fullmatch(line) for form in _FORMS)), None)
    if match is None:
        raise ValueError(tr("not in a format of candump's"))
    parts = match.groupdict()
    data, word = bytes.fromhex((parts["data"] or "").replace(".", "")), int(parts["id"], 16)
    length = min(8, int(parts["code"], 16)) if parts.get("code") else parts.get("length")
    if len(data) > _MAX_FD_BYTES or not (parts["remote"] or int(length or len(data)) == len(data)):
        raise ValueError(tr("the data is not of the stated length"))
    t_s = float(parts["seconds"] or 0)
    if parts["date"]:
        t_s = datetime.fromisoformat(parts["date"]).replace(tzinfo=UTC).timestamp()
    return CapturedFrame(
        t_s,
        word % ng.ERROR_FLAG,
        data,
        extended=len(parts["id"]) > 3,
        remote=bool(parts["remote"]),
        error=bool(word & ng.ERROR_FLAG),
        fd=bool(parts["fd"]) or len(data) > 8,
        channel=parts["channel"],
        timed=bool(parts["seconds"] or parts["date"]),
    )


def read(path: Path, damages: Damages) -> Iterator[CapturedFrame]:
    last_s, last_channel = -inf, None
    for number, line in numbered_lines(path, damages):
        try:
            frame = frame_on(line)
        except ValueError as error:
            damages.skip_line(number, error)
            continue
        if frame.timed:
            if frame.t_s < last_s and frame.channel == last_channel:
                damages.note(
                    tr("time runs backwards; if this is from candump -td, use -ta instead")
                )
            last_s, last_channel = frame.t_s, frame.channel
        yield frame
