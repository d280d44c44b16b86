"""A route as a CSV table, as a spreadsheet saves it.

Columns carry the keys of the YAML form. A row is a section, unless its `type` column says `limit`,
`object`, `detector` or `route` (one row, for the route's own keys).
"""

import csv
import io
from typing import Any, Final

from orchestrator.errors import InputError
from orchestrator.files.document import Document
from railway.route import Detector, Limit, Route, Section, TrackObject
from railway.user_input.schema import Location
from railway.user_input.spelling import Vocabulary, fold, hint, shown

_GROUPS: Final = {
    "section": "sections",
    "limit": "limits",
    "object": "objects",
    "detector": "detectors",
}
_TYPES: Final = Vocabulary("row type", (*_GROUPS, "route"), {})
_MODELS: Final = (Section, Limit, TrackObject, Detector, Route)
_COLUMNS: Final = sorted(
    {"type", *(key for model in _MODELS for key in model.key_names())} - set(_GROUPS.values())
)
_REMARKS: Final = frozenset(
    map(fold, ("comment", "comments", "note", "notes", "remarks", "примечание", "комментарий"))
)
"""Columns for people, which are passed over."""
_HEADER_WITHIN_LINES: Final = 50


def parse_route_table(text: str, source: str) -> Document:
    lines = text.split("\n")
    start, delimiter = _find_header(lines, source)
    rows = csv.reader(
        io.StringIO("\n".join(lines[start:])), delimiter=delimiter, skipinitialspace=True
    )
    document = Document(source, {}, {(): start + 1})
    try:
        header = _read_header(next(rows), f"{source}:{start + 1}")
        for row in rows:
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith("#") and list(map(fold, cells)) != header:
                _add_row(document, header, cells, start + rows.line_num)
    except csv.Error as error:
        raise InputError(f"{source}:{start + rows.line_num}: not CSV: {error}") from None
    return document


def _find_header(lines: list[str], source: str) -> tuple[int, str]:
    """The header is the first row with a `length_m` cell, which also shows the delimiter."""
    for number, line in enumerate(lines[:_HEADER_WITHIN_LINES]):
        for delimiter in ";\t,|":
            cells = [fold(cell.strip().strip('"')) for cell in line.split(delimiter)]
            if "length_m" in cells:
                return number, delimiter
    raise InputError(f"{source}:1: no header row with a length_m column")


def _read_header(row: list[str], place: str) -> list[str]:
    header = [fold(cell) for cell in row]
    for cell, name in zip(row, header, strict=True):
        if name and name not in _COLUMNS and name not in _REMARKS:
            raise InputError(f"{place}: unknown column {shown(cell)}; {hint(cell, _COLUMNS)}")
        if name and header.count(name) > 1:
            raise InputError(f"{place}: duplicate column {shown(cell)}")
    return header


def _add_row(document: Document, header: list[str], cells: list[str], line: int) -> None:
    names = header + [""] * (len(cells) - len(header))
    values: dict[str, Any] = {
        name: cell
        for name, cell in zip(names, cells, strict=False)
        if cell and name not in _REMARKS
    }
    if not values:
        return
    try:
        if "" in values:
            raise ValueError(
                f"{shown(values[''])} stands under no column; "
                "between commas, a decimal comma needs quotes"
            )
        kind = _TYPES.read(values.pop("type", "section"))
    except ValueError as error:
        raise InputError(f"{document.source}:{line}: {error}") from None
    location: Location = ()
    if kind == "route":
        document.data.update(values)
    else:
        group = document.data.setdefault(_GROUPS[kind], [])
        location = _GROUPS[kind], len(group)
        document.lines[location] = line
        group.append(values)
    document.lines.update({(*location, name): line for name in values})
