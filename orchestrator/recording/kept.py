"""A run folder's copy of the user's DBC files and added nodes, so that it can be read alone."""

import json
from pathlib import Path
from typing import Final

from bus.additions import NONE, Additions, additions
from bus.text import tr
from orchestrator.errors import InputError, too_new, unreadable
from orchestrator.extras import needing
from orchestrator.recording.folder import kind_of, write_json, write_whole, writing

ADDITIONS: Final = "additions.json"
FORMAT: Final = 1


def keep(folder: Path, given: Additions) -> None:
    """In place of an earlier run's."""
    with writing(folder):
        for path in (folder / ADDITIONS, *folder.glob("additions-[0-9]*.dbc")):
            path.unlink(missing_ok=True)
    copies = {f"additions-{n}.dbc": text for n, text in enumerate(given.dbc.values(), start=1)}
    for name, text in copies.items():
        write_whole(folder / name, text.encode())
    if given:
        write_json(folder / ADDITIONS, {"format": FORMAT, "dbc": [*copies], "nodes": given.nodes})


def kept_in(path: Path) -> Additions:
    """Those of a run folder, or of the one that a file such as trace.bin lies in."""
    try:
        folder = path if path.is_dir() else path.parent
        if not ((folder / ADDITIONS).is_file() and kind_of(folder) == "run"):
            return NONE
    except (OSError, ValueError):
        return NONE
    try:
        listed = json.loads((folder / ADDITIONS).read_bytes())
        if listed["format"] != FORMAT:
            raise too_new(folder / ADDITIONS, listed["format"])
        files = [folder / Path(name).with_suffix(".dbc").name for name in listed["dbc"]]
        texts = {str(file): file.read_bytes().decode(errors="replace") for file in files}
        return readable(additions(texts, tuple(map(str, listed["nodes"]))))
    except OSError as error:
        raise unreadable(error.filename, error.strerror) from None
    except (ValueError, LookupError, TypeError, RecursionError):
        cause = tr("{path}: it is not as sautk writes it", path=folder / ADDITIONS)
        raise InputError(cause) from None


def readable(given: Additions) -> Additions:
    """Raises InputError if a DBC file is wrong."""
    if given.dbc:
        with needing("can"):
            from bus.dbc.read import DbcError
        try:
            _ = given.own
        except DbcError as error:
            raise InputError(error.args[0]) from None
    return given


def for_reading(source: Path, dbc: list[Path] | None) -> Additions:
    """The given files' messages, or else those that the source's folder keeps."""
    kept = kept_in(source)
    if not dbc:
        return kept
    from orchestrator.files.text import read_text

    return readable(additions({str(path): read_text(path) for path in dbc}, kept.nodes))
