"""An EEPROM image as people keep one: raw bytes, Intel HEX, or bytes written out in hex."""

import re
from pathlib import Path
from typing import Final

from bus.memory.images import ROW_BYTES
from bus.text import labelled, library_text, tr
from orchestrator.errors import InputError
from railway.settings import MAX_EEPROM_BYTES

_MAX_FILE_BYTES: Final = 16 * MAX_EEPROM_BYTES


def read_eeprom(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            labelled(path, library_text(getattr(error, "strerror", None) or error))
        ) from None
    text = content.removeprefix(b"\xef\xbb\xbf").strip()
    if re.fullmatch(rb":[\s:0-9A-Fa-f]+", text):
        content = _from_intel_hex(path, text.decode())
    elif re.fullmatch(rb"(\s*[0-9A-Fa-f]{2})+", text):
        content = bytes.fromhex(text.decode())
    if not 2 * ROW_BYTES <= len(content) <= MAX_EEPROM_BYTES:
        message = tr("from {value} to {max_eeprom_bytes}")
        limits = message.format(value=2 * ROW_BYTES, max_eeprom_bytes=MAX_EEPROM_BYTES)
        message = tr("{path}: an EEPROM image has {limits} bytes, and this has {count}")
        raise InputError(message.format(path=path, limits=limits, count=len(content)))
    return content


def _from_intel_hex(path: Path, text: str) -> bytes:
    """An EEPROM is too small to need the records that extend addresses."""
    image = bytearray()
    for number, line in enumerate(text.splitlines(), 1):
        try:
            record = bytes.fromhex(line.strip().removeprefix(":"))
        except ValueError:
            record = b"\1"
        if record and (len(record) != record[0] + 5 or sum(record) % 256):
            message = tr("{path}:{number}: this Intel HEX record is cut or fails its checksum")
            raise InputError(message.format(path=path, number=number))
        if record and record[3] == 0:
            start, data = int.from_bytes(record[1:3]), record[4:-1]
            image = image.ljust(start + len(data), b"\xff")
            image[start : start + len(data)] = data
    return bytes(image)
