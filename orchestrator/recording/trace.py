"""The bus trace: trace.bin (ours), and the digest that identifies a run.

Each record is zlib-compressed msgpack: the time up to which it runs, then the RS-485 transactions,
the CAN frames and the CAN errors of that stretch.
"""

import zlib
from collections.abc import Callable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import Any, Final, NamedTuple

import msgpack

from bus.records import MAX_PAYLOAD_BYTES, Damage, RecordFormat, frame
from bus.rs485 import Chars
from bus.timebase import MS
from orchestrator.recording.batch import Batch, Observer

TRACE: Final = RecordFormat("bus trace", b"SAUTKTRC", 1)
_STRADDLE_NS: Final = 5 * MS
"""A frame is recorded when it ends, so it can begin this long before its record's stretch."""


class LineFrame(NamedTuple):
    time_ns: int
    chars: Chars


class CanFrame(NamedTuple):
    time_ns: int
    identifier: int
    data: bytes
    bits: int


class CanErrorFrame(NamedTuple):
    time_ns: int
    identifier: int
    error: str


TraceFrame = LineFrame | CanFrame | CanErrorFrame


class Digest(Observer):
    """SHA-256 over both buses and the samples. It does not depend on how batches are cut."""

    def __init__(self) -> None:
        self._parts = sha256(), sha256(), sha256(), sha256()

    def observe(self, batch: Batch) -> None:
        streams: tuple[list[Any], ...] = batch.line, batch.can, batch.can_errors
        for part, items in zip(self._parts, streams, strict=False):
            array_header = 1 if len(items) < 16 else 3 if len(items) < 2**16 else 5
            part.update(msgpack.packb(items)[array_header:])
        self._parts[3].update(batch.rows)

    def hexdigest(self) -> str:
        return sha256(b"".join(part.digest() for part in self._parts)).hexdigest()


def encode(batch: Batch) -> bytes:
    stretch = batch.until_ns, batch.line, batch.can, batch.can_errors
    return frame(zlib.compress(msgpack.packb(stretch), 1))


def read(path: Path, on_damage: Callable[[Damage], None]) -> Iterator[TraceFrame]:
    """Every frame, in order of start."""
    waiting: list[TraceFrame] = []
    for offset, payload in TRACE.read(path, on_damage):
        try:
            until_ns, frames = _decode(payload)
        except (ValueError, TypeError, zlib.error, msgpack.UnpackException):
            on_damage(Damage(offset, len(payload), "hold no stretch of a trace"))
            continue
        waiting = sorted(waiting + frames, key=lambda item: item.time_ns)
        ready = sum(item.time_ns < until_ns - _STRADDLE_NS for item in waiting)
        yield from waiting[:ready]
        waiting = waiting[ready:][-1000:]
    yield from waiting


def _decode(payload: bytes) -> tuple[int, list[TraceFrame]]:
    packed = zlib.decompressobj().decompress(payload, MAX_PAYLOAD_BYTES)
    until_ns, line, can, errors = msgpack.unpackb(packed, use_list=False)
    _require([(until_ns,)], (int,))
    _require(line, (int, tuple))
    _require(can, (int, int, bytes, int))
    _require(errors, (int, int, str))
    if not all(
        type(char) is int and 0 <= char < 512 for chars in {c for _, c in line} for char in chars
    ):
        raise ValueError("not nine-bit characters")
    frames: list[TraceFrame] = [*map(LineFrame._make, line), *map(CanFrame._make, can)]
    return until_ns, [*frames, *map(CanErrorFrame._make, errors)]


def _require(rows: Any, types: tuple[type, ...]) -> None:
    if not {tuple(map(type, row)) for row in rows} <= {types}:
        raise ValueError("wrong types")
