"""The bus trace: trace.bin (ours), and the digest that identifies a run.

Each record is zlib-compressed msgpack: the time up to which it runs, then the RS-485 transactions,
the CAN frames and the CAN errors of that stretch.
"""

import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterator
from hashlib import sha256
from itertools import chain
from operator import itemgetter
from pathlib import Path
from typing import Any, Final, NamedTuple

import msgpack

from bus.memory.records import MAX_PAYLOAD_BYTES, Damage, RecordFormat, frame
from bus.rs485.characters import Chars
from bus.text import tr
from bus.timebase import MS
from orchestrator.recording.batch import Batch, Observer

TRACE: Final = RecordFormat(tr("bus trace"), b"SAUTKTRC", 1)
_ARRAY_OF_FOUR: Final = b"\x94"
_LONG_ARRAY_HEADERS: Final = {0xDC: 3, 0xDD: 5}
_NINE_BITS: Final = frozenset(range(512))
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
        for part, array in zip(self._parts, batch.packed, strict=False):
            part.update(array[_LONG_ARRAY_HEADERS.get(array[0], 1) :])
        self._parts[3].update(batch.rows)

    def hexdigest(self) -> str:
        return sha256(b"".join(part.digest() for part in self._parts)).hexdigest()


def encode(batch: Batch) -> bytes:
    stretch = b"".join([_ARRAY_OF_FOUR, msgpack.packb(batch.until_ns), *batch.packed])
    return frame(zlib.compress(stretch, 1))


def read(path: Path, on_damage: Callable[[Damage], None]) -> Iterator[TraceFrame]:
    """Every frame, in order of start."""
    waiting: list[TraceFrame] = []
    for offset, payload in TRACE.read(path, on_damage):
        try:
            until_ns, frames = _decode(payload)
        except (ValueError, TypeError, zlib.error, msgpack.UnpackException):
            on_damage(Damage(offset, len(payload), tr("hold no stretch of a trace")))
            continue
        waiting = sorted(waiting + frames, key=itemgetter(0))
        ready = bisect_left(waiting, until_ns - _STRADDLE_NS, key=itemgetter(0))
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
    chars = list(chain.from_iterable(map(itemgetter(1), line)))
    if not ({int}.issuperset(map(type, chars)) and _NINE_BITS.issuperset(chars)):
        raise ValueError(tr("not nine-bit characters"))
    frames: list[TraceFrame] = [*map(LineFrame._make, line), *map(CanFrame._make, can)]
    return until_ns, [*frames, *map(CanErrorFrame._make, errors)]


def _require(rows: Any, types: tuple[type, ...]) -> None:
    columns = zip(zip(*rows, strict=True), types, strict=True) if rows else ()
    if not all({kind}.issuperset(map(type, column)) for column, kind in columns):
        raise ValueError(tr("wrong types"))
