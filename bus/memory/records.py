"""Append-only files of checksummed records, as the cassette and the bus trace use (ours).

    file:    8 bytes of magic | version (2) | record ...
    record:  A5 5A | length (4) | CRC-32 of the length (4) | payload | CRC-32 of the payload (4)

Numbers are big-endian. After damage the reader looks for the next valid record, so a torn write
or a corrupted stretch costs only the records that it touches.
"""

import mmap
import os
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Final, NamedTuple

from bus.text import tr

_SYNC: Final = b"\xa5\x5a"
_HEAD_BYTES: Final = 10
_HEADER_BYTES: Final = 10
MAX_PAYLOAD_BYTES: Final = 16 * 2**20


class FormatError(Exception):
    """The file is not of the format asked for, or is of a newer version."""


class Damage(NamedTuple):
    offset: int
    length: int
    cause: str

    def __str__(self) -> str:
        message = tr("{length} bytes at offset {offset} {cause}")
        return message.format(length=self.length, offset=self.offset, cause=self.cause)


class RecordFormat(NamedTuple):
    title: str
    magic: bytes
    version: int

    def header(self) -> bytes:
        return self.magic + self.version.to_bytes(2)

    def read(self, path: Path, on_damage: Callable[[Damage], None]) -> Iterator[tuple[int, bytes]]:
        """Every valid payload, with its record's offset."""
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES)
            if len(header) < _HEADER_BYTES and header and self.header().startswith(header):
                on_damage(Damage(0, len(header), tr("are a torn header")))
                return
            if len(header) < _HEADER_BYTES or not header.startswith(self.magic):
                raise FormatError(tr("{path}: not a sautk {title}", path=path, title=self.title))
            version = int.from_bytes(header[-2:])
            if not 1 <= version <= self.version:
                raise FormatError(
                    tr(
                        "{path}: {title} format {version}; this sautk reads up to {newest}",
                        path=path,
                        title=self.title,
                        version=version,
                        newest=self.version,
                    )
                )
            if os.fstat(file.fileno()).st_size > _HEADER_BYTES:
                with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
                    yield from scan(data, on_damage, _HEADER_BYTES)


def frame(payload: bytes) -> bytes:
    length = len(payload).to_bytes(4)
    return _SYNC + length + _crc(length) + payload + _crc(payload)


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _payload_at(data: mmap.mmap | bytes, offset: int) -> bytes | None:
    head = data[offset : offset + _HEAD_BYTES]
    length = int.from_bytes(head[2:6])
    end = offset + _HEAD_BYTES + length
    if head[:2] != _SYNC or head[6:] != _crc(head[2:6]):
        return None
    if length > MAX_PAYLOAD_BYTES or end + 4 > len(data):
        return None
    payload = data[offset + _HEAD_BYTES : end]
    return payload if data[end : end + 4] == _crc(payload) else None


def scan(
    data: mmap.mmap | bytes, on_damage: Callable[[Damage], None], offset: int = 0
) -> Iterator[tuple[int, bytes]]:
    """The valid records from `offset` on."""
    valid_until = offset
    while 0 <= offset < len(data):
        payload = _payload_at(data, offset)
        if payload is None:
            offset = data.find(_SYNC, offset + 1)
            continue
        if offset > valid_until:
            on_damage(Damage(valid_until, offset - valid_until, tr("are damaged and were skipped")))
        yield offset, payload
        offset = valid_until = offset + _HEAD_BYTES + len(payload) + 4
    if valid_until < len(data):
        on_damage(
            Damage(valid_until, len(data) - valid_until, tr("are a torn or damaged last record"))
        )
