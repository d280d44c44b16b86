"""Diagnosis from Python, and the folder that holds one."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from sautk._decode.meaning import Warn
from sautk._diagnosis.answer import Diagnosis, FilePath, diagnosis_of
from sautk._diagnosis.record import Reading


def diagnose(
    file: FilePath | None = None,
    *,
    codes: str | Iterable[str] = (),
    symptoms: str | Iterable[str] = (),
    rates: FilePath | None = None,
    channel: str | None = None,
    out: FilePath | None = None,
    warn: Warn = warnings.warn,
) -> Diagnosis:
    """Find the likely causes from a cassette, a capture, or codes and symptoms as people type them.

    The arguments are those of `sautk diagnose`. `warn` is told of damage in the file.
    Raises InputError.
    """
    path = None if file is None else Path(file)
    words = [w for each in (codes, symptoms) for w in ([each] if isinstance(each, str) else each)]
    if out is not None:
        from sautk._report.record import diagnose_to_folder

        return diagnose_to_folder(Path(out), path, warn, words, rates, channel)[0]
    reading = Reading()
    if path:
        reading.read_file(path, warn, channel)
    return diagnosis_of(reading, words, rates)
