"""A run's buses in other tools' formats. Each writer takes the frames and a path to fill."""

import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Final

from bus.text import tr
from orchestrator.errors import InputError, unwritable
from orchestrator.extras import needing
from orchestrator.recording import writer
from orchestrator.recording.folder import kind_of, writing
from orchestrator.recording.reader import RunFolder

WRITERS: Final = {
    ".jsonl": "jsonl.write",
    ".log": "can_logs.write_candump",
    ".asc": "can_logs.write_asc",
    ".blf": "can_logs.write_blf",
    ".pcapng": "pcapng.write",
    ".dbc": "dbc.write",
    ".lua": "dissector.write",
}


def export(run: Path, target: Path, warn: Callable[[str], None]) -> None:
    """The target appears whole or not at all."""
    reference = WRITERS.get(target.suffix.lower())
    if reference is None:
        message = tr("{target}: the suffix must be one of {writers}")
        raise InputError(message.format(target=target, writers=" ".join(WRITERS)))
    frames = RunFolder(run, warn).frames()
    module, function = reference.split(".")
    with needing("can"):
        write = getattr(import_module(f"{__name__}.{module}"), function)
    place = Path(os.path.realpath(target))
    partial = _reserve(target, place)
    with writing(target):
        try:
            write(frames, partial)
            os.replace(partial, place)
        finally:
            partial.unlink(missing_ok=True)


def _reserve(target: Path, place: Path) -> Path:
    """An empty file beside the target, to be renamed once it is complete."""
    partial = place.with_name(f".sautk-{os.getpid()}.partial")
    try:
        if place.exists() and not place.is_file():
            raise InputError(tr("{target}: exists and is not a file", target=target))
        if place.name.lower() in (writer.EVENTS, writer.LOG) and kind_of(place.parent):
            raise InputError(tr("{target}: a run's own file; choose another name", target=target))
        place.parent.mkdir(parents=True, exist_ok=True)
        partial.touch()
    except OSError as error:
        raise unwritable(target, error) from None
    return partial
