"""A route's tables as one document, with the keys of the YAML form."""

import csv
import io
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, Final

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.files.document import Document
from orchestrator.files.tables import header
from orchestrator.files.tables.passing import COMMENT, is_number
from orchestrator.files.tables.places import Places, quantity
from orchestrator.files.tables.rows import Entry, PassedOver, entries_in
from orchestrator.files.tables.sheet import Sheet
from orchestrator.files.tables.words import KEYS, KINDS
from orchestrator.files.text import WORKBOOK_MARKS, as_text, read_bytes
from railway.route import MAX_FEATURES, MAX_SECTIONS
from railway.user_input.quantities import unit_of_key
from railway.user_input.schema import Location
from railway.user_input.spelling import shown

SUFFIXES: Final = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MAX_ROWS: Final = MAX_SECTIONS + 3 * MAX_FEATURES + 10_000


@dataclass
class Tables(Document):
    passed_over: list[PassedOver] = field(default_factory=list)


def read_tables(path: Path) -> Tables:
    """The content tells a workbook from text, whatever the suffix."""
    content = read_bytes(path)
    if not content.startswith(WORKBOOK_MARKS):
        return parse_route_table(as_text(content, path), str(path))
    from orchestrator.files.tables.workbook.sheets import read_workbook

    return _gather(read_workbook(content, str(path)), str(path))


def delimiter_of(text: str) -> str | None:
    """The one that makes the best header; None if there is no header."""
    lines = list(islice(filter(str.strip, text.split("\n")), header.HEADER_WITHIN_ROWS))
    scores = {
        mark: max(
            (header.score([c.strip(' "') for c in line[:5000].split(mark)]) for line in lines),
            default=0,
        )
        for mark in ";\t,|"
    }
    return max(scores, key=scores.__getitem__) if any(scores.values()) else None


def parse_route_table(text: str, source: str) -> Tables:
    sheet, mark, width, line = Sheet(source), delimiter_of(text) or ";", 0, 1
    rows = csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True)
    try:
        for row in rows:
            if sheet.add(line, row):
                sheet.count(line, width := max(width, len(sheet.rows[line])))
            for column, cell in enumerate(row if rows.line_num > line else ()):
                later = cell.partition("\n")[2]
                if mark in later and any(map(is_number, later.replace("\n", mark).split(mark))):
                    raise sheet.error(
                        line, column, tr("a quote opens here and takes in further rows")
                    )
            if len(sheet.rows) > MAX_ROWS:
                break
            line = rows.line_num + 1
    except csv.Error as error:
        message = tr("{source}:{line_num}: not CSV: {error}")
        raise InputError(
            message.format(source=source, line_num=rows.line_num, error=error)
        ) from None
    return _gather([sheet], source)


def _entries(sheets: list[Sheet], source: str, passed: list[PassedOver]) -> list[Entry]:
    if sum(len(sheet.rows) for sheet in sheets) > MAX_ROWS:
        raise InputError(
            tr("{source}: too many rows; the limit is {max_rows}", source=source, max_rows=MAX_ROWS)
        )
    entries: list[Entry] = []
    for sheet in sheets:
        found = [] if COMMENT.match(sheet.name) else list(entries_in(sheet, passed))
        if found and sheet.hidden:
            cause = tr(
                "this sheet is hidden and holds route data; show it, or put # before its name"
            )
            raise sheet.error(found[0].row, None, cause)
        if sheet.name and sheet.rows and not found:
            reason = (
                tr("a comment") if COMMENT.match(sheet.name) else tr("a sheet with no route data")
            )
            passed.append(
                PassedOver(
                    tr("{source}: sheet {name}", source=source, name=shown(sheet.name)), reason
                )
            )
        entries += found
    sections = [entry for entry in entries if entry.kind == "section"]
    if not sections:
        place = source if any(sheet.name for sheet in sheets) else f"{source}:1"
        message = tr("{place}: no header row with a length_m or Длина column above a section")
        raise InputError(message.format(place=place))
    if other := next((entry for entry in sections if entry.sheet is not sections[0].sheet), None):
        name = shown(sections[0].sheet.name)
        cause = tr(
            "sheet {name} holds sections too; put # before the name of the one to leave out",
            name=name,
        )
        raise other.error("length_m", cause)
    return entries


def _values(entry: Entry, places: Places) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key in filter(entry.text, entry.values):
        if key == "start_km" and entry.kind == "route":
            values[key] = (places.start_m or 0) / 1000
        elif entry.kind == "section" and key in ("length_m", "from_m", "to_m"):
            continue
        elif key not in KEYS[entry.kind] and (entry.kind, key) != ("limit", "length_m"):
            raise entry.error(
                key, tr("a row of the type '{kind}' takes no {key}", kind=entry.kind, key=key)
            )
        elif key in header.PLACES:
            values[key] = places.position_m(entry, key)
        elif unit := unit_of_key(key):
            values[key] = quantity(entry, key, unit)
        else:
            values[key] = entry.text(key)
    if entry.kind == "limit" and "length_m" in values:
        end_m = values.get("from_m", 0) + values.pop("length_m")
        if abs(values.setdefault("to_m", end_m) - end_m) > 0.5:
            raise entry.error("length_m", tr("this is not the distance between the limit's ends"))
    return values


def _gather(sheets: list[Sheet], source: str) -> Tables:
    tables = Tables(source, {})
    entries = _entries(sheets, source, tables.passed_over)
    places = Places(entries)
    lengths_m = iter(places.lengths_m)
    tables.places[()] = entries[0].sheet.place(entries[0].row)
    for entry in entries:
        values, group = _values(entry, places), KINDS[entry.kind].group
        if entry.kind == "section":
            values["length_m"] = next(lengths_m)
            if "length_m" not in entry.values:
                entry.rename("to_m", "length_m")
        location: Location = (group,) if group else ()
        if entry.kind in ("route", "train_ahead"):
            target = tables.data.setdefault(group, {}) if group else tables.data
            if key := next((k for k in values if target.get(k, values[k]) != values[k]), None):
                raise entry.error(key, tr("{key} is given twice", key=key))
            target.update(values)
        else:
            location = group, len(tables.data.setdefault(group, []))
            tables.data[group].append(values)
        tables.places.setdefault(location, entry.sheet.place(entry.row))
        for key, value in entry.values.items():
            if group or value.text:
                tables.places[*location, key] = entry.sheet.place(entry.row, value.column)
    if places.start_m:
        tables.data.setdefault("start_km", places.start_m / 1000)
    return tables
