"""Output that survives any console: a narrow code page, a closed pipe, text with control codes.

Marked text is translated here.
"""

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Final, TextIO

from sautk._language import translate

_CONTROLS: Final = dict.fromkeys((*range(10), *range(11, 32), *range(127, 160)), " ")


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    from railway.user_input.spelling import in_ascii

    return in_ascii(error.object[error.start : error.end]), error.end


def tolerate_any_console() -> None:
    codecs.register_error("transliterate", _transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="transliterate")


def _write(stream: TextIO, text: str) -> bool:
    try:
        print(translate(text).translate(_CONTROLS), file=stream, flush=True)
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if not (isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return False
    return True


def say(text: str = "") -> bool:
    """A line of results. False if the reader has just gone; the command's status is unaffected."""
    return _write(sys.stdout, text)


def say_all(lines: Iterable[str]) -> None:
    """Stops reading `lines` once nobody listens."""
    for line in lines:
        if not say(line):
            return


def inform(text: str) -> None:
    _write(sys.stderr, text)


def complain(text: str) -> None:
    inform(f"sautk: {translate(text)}")


def _cell(value: object) -> str:
    return " ".join(translate(str(value)).split())


def table(rows: Sequence[Sequence[object]], indent: str = "") -> list[str]:
    """Plain columns that stay whole in a pipe, whatever the terminal's width."""
    cells = [[_cell(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
