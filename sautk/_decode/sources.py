"""The frames in a file or a run folder. Damage costs what it touches, and is reported."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

from bus.memory.records import FormatError
from bus.text import labelled, tr
from bus.timebase import to_ns
from orchestrator.errors import InputError, unreadable
from orchestrator.extras import cause_of, needing
from orchestrator.files.text import encoding_of
from orchestrator.recording import trace
from railway.user_input.spelling import shown
from sautk._decode import candump, peak, wireshark
from sautk._decode.lines import (
    STANDARD_INPUT,
    Damages,
    first_bytes,
    format_of,
    numbered_lines,
)
from sautk._decode.meaning import RIG_CHANNEL, AnyFrame, CapturedFrame


def _exported(record: dict[str, Any]) -> AnyFrame:
    timed = record["t_s"] is not None or record["bus"] != "can"
    t_s = record["t_s"] + 0.0 if timed else 0.0
    time_ns = to_ns(t_s)
    if record["bus"] == "rs485" and all(type(c) is int and 0 <= c < 512 for c in record["chars"]):
        return trace.LineFrame(time_ns, tuple(record["chars"]))
    identifier, data = record["id"], bytes.fromhex(record["data"])
    if record["bus"] != "can" or type(identifier) is not int or not 0 <= identifier < 2**29:
        raise ValueError
    extended = bool(record.get("extended")) or identifier >= 2**11
    remote, error, fd = (record.get("kind") == kind for kind in ("remote", "error", "fd"))
    channel = record.get("channel", RIG_CHANNEL)
    name = None if channel is None else str(channel)
    return CapturedFrame(t_s, identifier, data, extended, remote, error, fd, name, timed)


def _read_jsonl(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    for number, line in numbered_lines(path, damages):
        try:
            yield _exported(json.loads(line))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            damages.skip_line(number)


def _read_trace(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    return trace.read(
        path,
        lambda damage: damages.add_unmeasured(labelled(path, damage)),
    )


_OWN_READERS: Final = {
    ".bin": _read_trace,
    ".jsonl": _read_jsonl,
    ".log": candump.read,
    ".pcap": wireshark.read,
    ".pcapng": wireshark.read,
    ".trc": peak.read,
}
_NAMELESS: Final = ("", ".txt", ".log")
"""Suffixes that tell nothing sure of the format."""
_MARKS: Final = {
    b"LOGG": ".blf",
    b"\n\r\r\n": ".pcapng",
    **dict.fromkeys(wireshark.PCAP_MARKS, ".pcap"),
}
_OPENINGS: Final = {
    ".jsonl": r"\s*\{",
    ".asc": r"\s*(date\s|base\s|//|[-+]?\d+\.\d+\s)",
    ".trc": r"\s*;",
    ".csv": r"timestamp,",
}
_NAMED_CHANNELS: Final = 16


def _format_by_content(path: Path) -> str:
    start = first_bytes(path)
    if suffix := _MARKS.get(start[:4]):
        return suffix
    text = start.decode(encoding_of(start), errors="replace")
    return next((suffix for suffix, form in _OPENINGS.items() if re.match(form, text)), ".log")


def _open(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    if path != STANDARD_INPUT:
        if path.is_dir():
            from orchestrator.recording.reader import RunFolder

            return RunFolder(path, damages.add_unmeasured).frames()
        if not path.is_file():
            raise InputError(tr("{path}: no such file", path=path))
    suffix = _format_by_content(path) if format_of(path) in _NAMELESS else format_of(path)
    if reader := _OWN_READERS.get(suffix):
        return reader(path, damages)
    with needing("can"):
        from sautk._decode import foreign
    return foreign.read(path, suffix, damages, list(_OWN_READERS))


class _Channels:
    """The CAN channels met so far."""

    def __init__(self, wanted: str | None, damages: Damages) -> None:
        self._wanted, self._damages = wanted, damages
        self._seen: set[str] = set()

    def keeps(self, channel: str | None) -> bool:
        if channel is not None and (channel == self._wanted or len(self._seen) < _NAMED_CHANNELS):
            self._seen.add(channel)
        if self._wanted is None and len(self._seen) > 1:
            self._damages.note(
                tr("it holds several CAN channels; choose the train's with --channel")
            )
        return self._wanted in (None, channel)

    def require_wanted(self, path: Path) -> None:
        if (wanted := self._wanted) is not None and wanted not in self._seen:
            if not self._seen:
                raise InputError(
                    tr("{path}: --channel cannot be used, for it names no CAN channels", path=path)
                )
            names = ", ".join(map(shown, sorted(self._seen)))
            message = tr("{path}: there is no channel {wanted}; it holds {names}")
            raise InputError(message.format(path=path, wanted=shown(wanted), names=names))


def read(path: Path, damages: Damages, channel: str | None) -> Iterator[AnyFrame]:
    """With `channel`, the frames of other CAN channels are left out. The path - is standard input.

    Raises InputError if damage leaves no frame at all, or if there is no such channel.
    """
    channels, count = _Channels(channel, damages), 0
    kept: str | None = ""
    try:
        for frame in _open(path, damages):
            if type(frame) is not trace.LineFrame:
                on = frame.channel if type(frame) is CapturedFrame else RIG_CHANNEL
                if not on or on != kept:
                    if not channels.keeps(on):
                        continue
                    kept = on
            count += 1
            yield frame
        channels.require_wanted(path)
    except (InputError, FormatError) as error:
        raise InputError(str(error)) from None
    except Exception as error:
        # The readers of other people's formats fail on a damaged file in every possible way.
        if not count:
            raise unreadable(path, cause_of(error)) from None
        cause = tr("cannot read past frame {count}: {error}", count=count, error=cause_of(error))
        if isinstance(error, EOFError):
            damages.add(cause)
        else:
            damages.add_unmeasured(labelled(path, cause))
    damages.conclude()
    if damages.count and not count:
        raise InputError(tr("{path}: no frame could be read", path=path))
    if not count:
        damages.warn(tr("{path}: holds no frames", path=path))
