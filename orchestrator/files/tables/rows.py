"""A sheet's rows: each is passed over for a reason, or becomes an entry of some kind."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.files.tables import header
from orchestrator.files.tables.header import Column
from orchestrator.files.tables.passing import EMPTY, ERROR_VALUE, check_loose_rows, reasons_to_pass
from orchestrator.files.tables.sheet import UNCALCULATED, Sheet
from orchestrator.files.tables.words import (
    COORDINATE,
    KEYS,
    KINDS,
    LIGHT,
    NUMBER,
    REMARK,
    ROW_TYPES,
    plain,
    title_of,
)
from railway.route import Section
from railway.user_input.quantities import PICKET
from railway.user_input.schema import Misplaced, build
from railway.user_input.spelling import fold, nearest, shown

_SETTINGS: Final = [
    name for key in ("start_km", "carrier_hz") for name in (key, title_of(key).partition(",")[0])
]


class Value(NamedTuple):
    text: str
    column: int
    unit: str | None = None
    coordinate: bool = False
    """Whether its header calls it one."""


@dataclass
class Entry:
    sheet: Sheet
    row: int
    kind: str = "section"
    values: dict[str, Value] = field(default_factory=dict)
    """With the empty ones, for their cells."""

    def text(self, key: str) -> str:
        return self.values[key].text if key in self.values else ""

    def error(self, key: str, cause: str) -> InputError:
        column = self.values[key].column if key in self.values else None
        return self.sheet.error(self.row, column, cause)

    def rename(self, key: str, new: str) -> None:
        if self.text(key) and self.text(new):
            raise self.error(key, tr("two columns give {new}", new=new))
        if key in self.values and not self.text(new):
            self.values[new] = self.values[key]
        self.values.pop(key, None)


class PassedOver(NamedTuple):
    place: str
    reason: str
    text: str = ""


def named_kind(sheet: Sheet) -> str | None:
    return next(
        (k for k, kind in KINDS.items() if re.search(kind.pattern, plain(sheet.name))), None
    )


def _first_header(sheet: Sheet) -> int | None:
    """A lone cell may be a title, so it is the header only for want of a better one."""
    top = list(sheet.rows)[: header.HEADER_WITHIN_ROWS]
    scores = {row: min(2, header.score(sheet.rows[row])) for row in top}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else None


def _kind_of_table(sheet: Sheet, columns: list[Column]) -> str:
    keys, named = {column.key for column in columns}, named_kind(sheet)
    if not keys & {"length_m", COORDINATE, *header.PLACES}:
        return "route"
    if keys & {LIGHT, "signal", "gradient_permille", "generator"}:
        return "section"
    if {"type", "length_m"} <= keys:
        return "section"
    if named not in (None, "route"):
        return named
    if keys & {"alarm", "wagon"}:
        return "detector"
    if "length_m" in keys and not {"from_m", "temporary"} <= keys:
        return "section"
    return "limit" if "speed_kmh" in keys else "section" if "to_m" in keys else "object"


def _entry(sheet: Sheet, row: int, columns: list[Column]) -> Entry:
    if row in sheet.hidden_rows:
        raise sheet.error(row, None, tr("this row is hidden; show it or delete it"))
    entry, cells = Entry(sheet, row), sheet.rows[row] + [""] * len(columns)
    for index, (column, text) in enumerate(zip(columns, cells, strict=False)):
        key = column.key
        if key in (NUMBER, REMARK) or (not key and (not text or (text.isdigit() and not index))):
            continue
        if key != "length_m":
            text = text or sheet.merged.get((row, index), "")
        if cause := _fault_in(text, key, (row, index) in sheet.dates, bool(sheet.name)):
            raise sheet.error(row, index, cause)
        if index in sheet.hidden_columns and text not in EMPTY:
            raise sheet.error(row, index, tr("this column is hidden; show it or delete it"))
        value = Value("" if text in EMPTY else text, index, column.unit, key == COORDINATE)
        if key in entry.values and column.unit == PICKET:
            km = entry.values[key]
            value = km._replace(text=f"{km.text} км {text} пк" if km.text or value.text else "")
        entry.values[key] = value
    return entry


def _fault_in(text: str, key: str, is_date: bool, in_workbook: bool) -> str | None:
    if not key and in_workbook:
        return tr("{text} stands under no column", text=shown(text))
    if not key:
        message = tr("{text} stands under no column; between commas, a decimal comma needs quotes")
        return message.format(text=shown(text))
    if text == UNCALCULATED:
        return tr(
            "this formula has no stored result; type its value, or recalculate and save the file"
        )
    if ERROR_VALUE.fullmatch(text):
        return tr("this cell holds the error {text}", text=shown(text))
    if is_date:
        return tr(
            "the spreadsheet has made this cell a date, {text}; type it again", text=shown(text)
        )
    return None


def _is_aspect(text: str) -> bool:
    try:
        build(Section, {"length_m": 1000, "signal": text})
    except Misplaced:
        return False
    return True


def _settle(entry: Entry, kind: str, lights_are_aspects: bool) -> None:
    """Gives it its kind, and each value the key that its column means in such a row."""
    if kind == "object" and fold(entry.text("type")) not in ROW_TYPES:
        entry.rename("type", "kind")
    try:
        entry.kind = ROW_TYPES.read(entry.text("type") or kind)
    except ValueError as error:
        raise entry.error("type", str(error)) from None
    entry.values.pop("type", None)
    entry.rename(LIGHT, "signal" if lights_are_aspects else "name")
    entry.rename(COORDINATE, {"route": "start_km", "section": "to_m"}.get(entry.kind, "at_m"))
    if entry.kind == "section":
        entry.rename("speed_kmh", "track_kmh")
    if entry.kind == "object" and not entry.text("kind"):
        entry.rename("name", "kind")


def _table(sheet: Sheet, top: int, rows: list[int], passed: list[PassedOver]) -> list[Entry]:
    columns, entries = header.read_header(sheet, top), []
    if rows and header.take_units(sheet, rows[0], columns):
        passed.append(_passing(sheet, rows.pop(0), tr("the units")))
    header.check_distinct(sheet, top, columns)
    width = max((len(sheet.rows[row]) for row in rows), default=0)
    columns += [Column() for _ in range(width - len(columns))]
    for row, reason in reasons_to_pass(sheet, rows, columns):
        if reason:
            passed.append(_passing(sheet, row, reason))
        else:
            entries.append(_entry(sheet, row, columns))
    lights = {entry.text(LIGHT) for entry in entries} - {""}
    aspects = all(column.key != "signal" for column in columns) and any(map(_is_aspect, lights))
    kind = _kind_of_table(sheet, columns)
    for entry in entries:
        _settle(entry, kind, aspects)
    return entries


def _passing(sheet: Sheet, row: int, reason: str) -> PassedOver:
    return PassedOver(sheet.place(row), reason, " | ".join(filter(None, sheet.rows[row])))


def _setting(sheet: Sheet, row: int) -> Entry | None:
    """A row such as `Начальная координата | 125 км 9 пк`; a unit may have a cell of its own."""
    (_, title), *values = ((index, cell) for index, cell in enumerate(sheet.rows[row]) if cell)
    key, unit = header.meaning(title) or ("", None)
    if not values or header.meaning(values[0][1]):
        return None
    if not key and (meant := nearest(title.partition(",")[0], _SETTINGS)):
        message = tr("unknown key {title}; did you mean '{meant}'?")
        raise sheet.error(row, None, message.format(title=shown(title), meant=meant))
    if key not in KEYS["route"] or (key == "name" and named_kind(sheet) != "route"):
        return None
    value = _entry(sheet, row, [Column(REMARK)] * values[0][0] + [Column(key, unit)]).values[key]
    text = value.text and " ".join(cell for _, cell in values)
    return Entry(sheet, row, "route", {key: value._replace(text=text)})


def entries_in(sheet: Sheet, passed: list[PassedOver]) -> Iterator[Entry]:
    """A further header begins a further table."""
    first, tables = _first_header(sheet), dict[int, list[int]]()
    rows: list[int] | None = None
    loose = []
    if first is None and len(sheet.rows) > 1 and named_kind(sheet) not in (None, "route"):
        raise sheet.error(min(sheet.rows), None, tr("no header row with a length or a place"))
    for row, cells in sheet.rows.items():
        if row == first or (rows and header.score(cells) > 1):
            rows = tables[row] = []
        elif rows is not None:
            rows.append(row)
        elif entry := _setting(sheet, row):
            yield entry
        else:
            loose.append(row)
    check_loose_rows(sheet, loose)
    passed += [_passing(sheet, row, tr("above the header")) for row in loose if first]
    for top, rows in tables.items():
        yield from _table(sheet, top, rows, passed)
