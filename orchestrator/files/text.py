"""From bytes on disk to text: UTF-8 or UTF-16 with or without a mark, cp1251 or cp866.

These files hold too few Russian letters for a statistical guess at the code page to be safe. So
cp1251 is tried first, unless a word shows cp866, and what reads as Russian in neither is refused.
"""

import codecs
import re
from itertools import pairwise
from pathlib import Path
from typing import Final

from orchestrator.errors import InputError

MAX_FILE_BYTES: Final = 4 * 2**20
_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUSSIAN: Final = frozenset(map(chr, range(ord("А"), ord("я") + 1))) | set(
    "ёЁ№«»–—‘’“”„…°±§·‰•\xa0"
)
_CP866_WORD: Final = re.compile(rb"[\x80-\x9f][\xa0-\xaf\xe0-\xef]")
"""A capital and a small letter in cp866; in cp1251, a sign that runs into a word or a sign."""


def read_text(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    return as_text(read_bytes(path, limit_bytes), path)


def read_bytes(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file")
        with path.open("rb") as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    if len(content) > limit_bytes:
        raise InputError(f"{path}: too large; the limit is {limit_bytes // 2**20} MiB")
    return content


def as_text(content: bytes, path: Path) -> str:
    text = _decode(content, path).replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")


def _decode(content: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content:
        even, odd = content[0::2].count(0), content[1::2].count(0)
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        if encoding:
            raise InputError(f"{path}:{line}: not text in {encoding}; save it as UTF-8") from None
    code_pages = ("cp866", "cp1251") if _CP866_WORD.search(content) else ("cp1251", "cp866")
    for code_page in code_pages:
        if _reads_as_russian(text := content.decode(code_page, errors="replace")):
            return text
    raise InputError(f"{path}:{line}: neither UTF-8, cp1251 nor cp866; save it as UTF-8")


def _reads_as_russian(text: str) -> bool:
    """The wrong code page gives stray signs, or capitals after small letters."""
    beyond_ascii = [char for char in text if not char.isascii()]
    if not _RUSSIAN.issuperset(beyond_ascii):
        return False
    pairs = pairwise(text)
    inverted = sum("а" <= first <= "я" and "А" <= second <= "Я" for first, second in pairs)
    return inverted * 20 <= len(beyond_ascii)
