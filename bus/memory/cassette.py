"""The recorder's cassette (СН/БЛОК), in our own format: one msgpack map a record."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Final

import msgpack

from bus.memory.records import Damage, RecordFormat, frame, scan
from bus.text import tr

CASSETTE: Final = RecordFormat("cassette", b"SAUTKCAS", 1)


def encode(record: dict[str, Any]) -> bytes:
    return frame(msgpack.packb(record))


def read(path: Path, on_damage: Callable[[Damage], None]) -> Iterator[dict[str, Any]]:
    """Every whole record. Each has `t_s`, `unix_s` and `kind`."""
    return _unpack(CASSETTE.read(path, on_damage), on_damage)


def parse(records: bytes) -> Iterator[dict[str, Any]]:
    """The whole records in what a recorder wrote, which has no file header."""
    return _unpack(scan(records, lambda _: None), lambda _: None)


def _unpack(
    payloads: Iterator[tuple[int, bytes]], on_damage: Callable[[Damage], None]
) -> Iterator[dict[str, Any]]:
    for offset, payload in payloads:
        try:
            record = msgpack.unpackb(payload)
        except (ValueError, msgpack.UnpackException):
            record = None
        if _is_record(record):
            yield record
        else:
            on_damage(Damage(offset, len(payload), tr("hold no cassette record")))


def _is_record(record: Any) -> bool:
    return (
        isinstance(record, dict)
        and isinstance(record.get("kind"), str)
        and isinstance(record.get("t_s"), float)
        and isinstance(record.get("unix_s"), int)
        and 0 <= record["unix_s"] < 2**33
        and all(isinstance(key, str) for key in record)
        and all(isinstance(value, str | int | float | None) for value in record.values())
    )
