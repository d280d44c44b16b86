"""What a table's columns hold, and in which units."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Final

from bus.text import tr
from orchestrator.files.tables import words
from orchestrator.files.tables.sheet import Sheet
from orchestrator.files.tables.words import COORDINATE, NUMBER, REMARK
from railway.user_input.quantities import PICKET, read_unit
from railway.user_input.spelling import fold, hint, shown

HEADER_WITHIN_ROWS: Final = 50
PLACES: Final = ("from_m", "to_m", "at_m")
_TELLING: Final = frozenset({"length_m", "start_km", COORDINATE, *PLACES})
_BEFORE_UNIT: Final = re.compile(r"\s*[,(\[]\s*|\s+|_")


@dataclass
class Column:
    key: str = ""
    """Empty if it has no header."""
    unit: str | None = None


@lru_cache(maxsize=1024)
def meaning(text: str) -> tuple[str, str | None] | None:
    """A header's key and unit."""
    if not text or len(text) > 100:
        return None
    if read_unit(text) in ("km", PICKET):
        return COORDINATE, read_unit(text)
    for gap in _BEFORE_UNIT.finditer(text):
        unit, key = read_unit(text[gap.end() :]), words.key_for(text[: gap.start()])
        if unit and key and fold(text) not in words.COLUMNS:
            return key, unit
    # A sign that is no known unit must not be taken for punctuation.
    key = None if re.search(r"[%‰°]", text) else words.key_for(text)
    return (key, None) if key else None


def score(cells: list[str]) -> int:
    """How many columns this row would name as a header; 0 if it cannot be one."""
    if any(cell[:1].isdigit() for cell in cells):
        return 0
    keys = [found[0] for cell in cells if (found := meaning(cell))]
    of_route = len({*keys} & {*words.KEYS["route"]}) > 1
    return len(keys) if of_route or _TELLING.intersection(keys) else 0


def read_header(sheet: Sheet, row: int) -> list[Column]:
    columns = []
    for index, cell in enumerate(sheet.rows[row]):
        found = meaning(cell)
        if cell and not found:
            titles = [*words.COLUMNS] if cell.isascii() else map(words.title_of, words.COLUMNS)
            cause = tr("unknown column {cell}; {hint}", cell=shown(cell), hint=hint(cell, titles))
            raise sheet.error(row, index, cause)
        columns.append(Column(*found) if found else Column())
    lights = [index for index, column in enumerate(columns) if column.key == words.LIGHT]
    if len(lights) == 2:
        # Beside Светофор, Сигнал is what it shows.
        columns[
            min(lights, key=lambda n: words.plain(sheet.rows[row][n]) != "сигнал")
        ].key = "signal"
    return columns


def take_units(sheet: Sheet, row: int, columns: list[Column]) -> bool:
    """False if this is no row of units."""
    cells = {n: cell for n, cell in enumerate(sheet.rows[row]) if cell.strip("-–— ")}
    units = {index: unit for index, cell in cells.items() if (unit := read_unit(cell))}
    if not units or any(re.search(r"\d", cells[n]) for n in cells.keys() - units.keys()):
        return False
    if len(units) * 2 < len(cells):
        return False
    columns += [Column() for _ in range(max(units) + 1 - len(columns))]
    for index, unit in units.items():
        column = columns[index]
        if column.unit not in (None, unit):
            raise sheet.error(
                row, index, tr("{cells} is not the header's unit", cells=shown(cells[index]))
            )
        column.unit = unit
        if unit == PICKET and not column.key and index:
            column.key = columns[index - 1].key
    return True


def check_distinct(sheet: Sheet, row: int, columns: list[Column]) -> None:
    """Only a place may take two columns: kilometres, and then pickets."""
    seen, titles = set(), dict(enumerate(sheet.rows[row]))
    for index, column in enumerate(columns):
        paired = index and column.unit == PICKET and columns[index - 1] == Column(column.key, "km")
        if column.key in seen and column.key not in ("", NUMBER, REMARK) and not paired:
            message = tr("duplicate column {value}", value=shown(titles.get(index) or column.key))
            raise sheet.error(row, index, message)
        seen.add(column.key)
