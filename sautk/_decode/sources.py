"""The frames in a file or a run folder. Damage costs what it touches, and is reported."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final

from bus.memory.records import FormatError
from bus.timebase import to_ns
from orchestrator.errors import InputError
from orchestrator.extras import cause_of, needing
from orchestrator.recording import trace
from orchestrator.recording.reader import RunFolder
from sautk._decode import wireshark
from sautk._decode.lines import Damages, format_of, numbered_lines
from sautk._decode.meaning import AnyFrame, CapturedFrame, Warn


def _exported(record: dict[str, Any]) -> AnyFrame:
    time_ns = to_ns(record["t_s"] + 0.0)
    if record["bus"] == "rs485" and all(type(c) is int and 0 <= c < 512 for c in record["chars"]):
        return trace.LineFrame(time_ns, tuple(record["chars"]))
    identifier, data = record["id"], bytes.fromhex(record["data"])
    if record["bus"] != "can" or type(identifier) is not int or not 0 <= identifier < 2**29:
        raise ValueError
    extended = bool(record.get("extended")) or identifier >= 2**11
    others = (record.get("kind") == kind for kind in ("remote", "error", "fd"))
    return CapturedFrame(record["t_s"], identifier, data, extended, *others)


def _read_jsonl(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    for number, line in numbered_lines(path, damages):
        try:
            yield _exported(json.loads(line))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            damages.add("a line that is not a frame was skipped", number)


def _read_trace(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    return trace.read(path, lambda damage: damages.add(str(damage)))


_OWN_READERS: Final = {".bin": _read_trace, ".jsonl": _read_jsonl, ".pcapng": wireshark.read}


def _open(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    if path.is_dir():
        return RunFolder(path, damages.report).frames()
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    if reader := _OWN_READERS.get(format_of(path)):
        return reader(path, damages)
    with needing("can"):
        from sautk._decode import foreign
    return foreign.read(path, damages, list(_OWN_READERS))


def frames_in(path: Path, warn: Warn) -> Iterator[AnyFrame]:
    """Raises InputError if damage leaves no frame at all."""
    damages, count = Damages(path, warn), 0
    try:
        for frame in _open(path, damages):
            count += 1
            yield frame
    except (InputError, FormatError) as error:
        raise InputError(str(error)) from None
    except Exception as error:
        # The readers of other people's formats fail on a damaged file in every possible way.
        if not count:
            raise InputError(f"{path}: cannot read: {cause_of(error)}") from None
        damages.add(f"cannot read past frame {count}: {cause_of(error)}")
    damages.conclude()
    if damages.count and not count:
        raise InputError(f"{path}: no frame could be read")
    if not count:
        warn(f"{path}: holds no frames")
