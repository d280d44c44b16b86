"""From bytes on disk to text. Unless it is UTF-8, chardet tells the encoding."""

from codecs import BOM_UTF8
from contextlib import suppress
from pathlib import Path
from typing import Final

from bus.text import tr
from orchestrator.errors import InputError, unreadable

MAX_FILE_BYTES: Final = 4 * 2**20
WORKBOOK_MARKS: Final = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNICODE: Final = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CODE_PAGES: Final = ("cp1251", "cp866")
"""Each further one, such as KOI8-R, would be taken for these in a file with few Russian words."""


def read_text(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    return as_text(read_bytes(path, limit_bytes), path)


def read_bytes(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(tr("{path}: not a file", path=path))
        with path.open("rb") as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise unreadable(path, error.strerror) from None
    if len(content) > limit_bytes:
        message = tr("{path}: too large; the limit is {limit_bytes} MiB")
        raise InputError(message.format(path=path, limit_bytes=limit_bytes // 2**20))
    return content


def encoding_of(start: bytes) -> str:
    """The codec for a whole file, or for a stream of which this is the start, cut anywhere."""
    with suppress(UnicodeDecodeError):
        # UTF-16 without a mark may pass for UTF-8, but has zero bytes.
        if "\0" not in start.decode("utf-8"):
            return "utf-8-sig" if start.startswith(BOM_UTF8) else "utf-8"
    import chardet  # Its models take 26 MB.

    found = chardet.detect(
        start,
        max_bytes=len(start) + 1,
        include_encodings=_UNICODE + _CODE_PAGES,
        no_match_encoding=None,
        compat_names=False,
    )
    return found["encoding"] or "utf-8"


def as_text(content: bytes, path: Path) -> str:
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        message = tr("{path}:{line}: not text in {encoding}; save it as UTF-8")
        raise InputError(message.format(path=path, line=line, encoding=error.encoding)) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
