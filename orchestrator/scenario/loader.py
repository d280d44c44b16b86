"""Loading and saving scenarios and routes."""

import re
from itertools import islice
from pathlib import Path
from typing import Any, Final

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.files.bundled import bundled, locate
from orchestrator.files.document import Document
from orchestrator.files.tables import route as tables
from orchestrator.files.text import MAX_FILE_BYTES, read_text
from orchestrator.files.yaml import dump_yaml, parse_yaml
from orchestrator.recording.folder import kind_of
from orchestrator.scenario.attached import check_expectations, take_in_eeprom
from orchestrator.scenario.model import MAX_STEPS, Scenario
from railway.route import Route
from railway.settings import Locomotive
from railway.user_input.schema import Model

MAX_SAVED_BYTES: Final = 32 * 2**20
"""A run folder's scenario spells out its route and every default, and must always open."""
_TIMED_STEP: Final = re.compile(r'[{\s]"?at_s"?:')
_BY_REFERENCE: Final[dict[str, type[Model]]] = {"route": Route, "locomotive": Locomotive}


def read_document(path: Path) -> Document:
    if path.suffix.lower() in tables.SUFFIXES:
        return tables.read_tables(path)
    text = read_text(path)
    # Excel saves its "Unicode text" as .txt. In YAML a tab cannot part the cells of a header.
    is_table = path.suffix.lower() == ".txt" and tables.delimiter_of(text) == "\t"
    return (tables.parse_route_table if is_table else parse_yaml)(text, str(path))


def load_route(name: str | Path) -> Route:
    return read_document(locate("route", name)).build(Route)


def load_scenario(name: str | Path) -> Scenario:
    """From a path, a bundled name, or a run folder."""
    in_folder = Path(name) / "scenario.yaml"
    path = locate("scenario", in_folder if _is_file(in_folder) and not _is_bundled(name) else name)
    stored = kind_of(path.parent) == "run"
    text = read_text(path, MAX_SAVED_BYTES if stored else MAX_FILE_BYTES)
    # Parsing that many takes seconds, so count the timed steps first.
    if surplus := next(islice(_TIMED_STEP.finditer(text), MAX_STEPS, None), None):
        line = text.count("\n", 0, surplus.start()) + 1
        message = tr("{path}:{line}: too many steps; the limit is {max_steps}")
        raise InputError(message.format(path=path, line=line, max_steps=MAX_STEPS))
    return resolve(parse_yaml(text, str(path)), path.parent, stored)


def scenario_from(data: dict[str, Any], source: str = "scenario") -> Scenario:
    return resolve(Document(source, dict(data)), Path())


def resolve(document: Document, beside: Path, stored: bool = False) -> Scenario:
    """Build a scenario, following the names and paths that stand for its route and locomotive."""
    for kind, model in _BY_REFERENCE.items():
        key = document.key(kind)
        if key and isinstance(document.data[key], str | Path):
            try:
                path = locate(kind, document.data[key], beside)
            except InputError as error:
                raise document.error((kind,), str(error)) from None
            document.data[key] = take_in_eeprom(read_document(path), path.parent).build(model)
    scenario = take_in_eeprom(document, beside).build(Scenario)
    if not stored:
        check_expectations(document, scenario)
    return scenario


def dump_scenario(scenario: Scenario, whole: bool = True) -> str:
    """With `whole`, every default is written out, so that a later release replays it alike."""
    data = scenario.model_dump(
        mode="json", by_alias=True, exclude_none=True, exclude_defaults=not whole
    )
    return dump_yaml({"format": scenario.format, **data})


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _is_bundled(name: str | Path) -> bool:
    return isinstance(name, str) and name in bundled("scenario")
