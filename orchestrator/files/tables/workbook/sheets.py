"""calamine's values, corrected by the markup."""

from collections.abc import Iterable
from datetime import date, time, timedelta
from io import BytesIO
from itertools import product
from typing import Any, Final
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.extras import cause_of
from orchestrator.files.tables.sheet import MAX_CELLS, Sheet
from orchestrator.files.tables.workbook import records, tags
from orchestrator.files.tables.workbook.markup import PERCENTAGE, Markup

MAX_UNPACKED_BYTES: Final = 32 * 2**20


def _skim(content: bytes, source: str) -> list[Markup]:
    """In the order of the sheets."""
    if not content.startswith(b"PK"):
        return list(records.of_xls(content))
    with ZipFile(BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 2**20
            message = tr("{source}: too large once unpacked; the limit is {limit} MiB")
            raise InputError(message.format(source=source, limit=limit))

        def parts(ending: str) -> bytes:
            ending = "/" + ending.lower().replace("\\", "/").lstrip("./")
            names = sorted(archive.namelist(), key=len)
            found = (n for n in names if f"/{n}".lower().replace("\\", "/").endswith(ending))
            return next(map(archive.read, found), b"")

        # A part that is longer than it claims fails its checksum here, before calamine unpacks it.
        parts("sharedStrings.xml"), parts("sharedStrings.bin")
        if parts("workbook.bin"):
            return list(records.of_xlsb(parts))
        return list((tags.of_xlsx if parts("workbook.xml") else tags.of_ods)(parts))


def _text(value: object) -> str:
    """Fifteen digits, as a spreadsheet shows a number."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return text.replace("\ufeff", "").replace("\u200b", "")


def _within(ranges: Iterable[range], limit: int) -> set[int]:
    return {number for each in ranges for number in range(each.start, min(each.stop, limit))}


def _fill(sheet: Sheet, found: CalamineSheet, markup: Markup) -> None:
    sheet.count(found.height, found.width)
    grid: list[list[Any]] = found.to_python(skip_empty_area=False)
    grid += [[] for _ in range(markup.height - len(grid))]
    for rows, columns, mark in markup.marks:
        for row, column in product(rows, columns):
            values = grid[row - 1]
            values += [""] * (column + 1 - len(values))
            if mark != PERCENTAGE:
                values[column] = mark
            elif type(values[column]) in (int, float):
                values[column] = f"{values[column] * 100:.12g} %"
    for row, values in enumerate(grid, start=1):
        sheet.add(row, list(map(_text, values)))
        dates = (n for n, v in enumerate(values) if isinstance(v, date | time | timedelta))
        sheet.dates.update((row, column) for column in dates)
    sheet.hidden_rows = _within(markup.hidden_rows, len(grid) + 1)
    sheet.hidden_columns = _within(markup.hidden_columns, markup.width)
    ranges = found.merged_cell_ranges or ()
    spans = markup.spans + [((top + 1, left), bottom + 1) for (top, left), (bottom, _) in ranges]
    room = MAX_CELLS
    for (row, column), bottom in spans:
        below = range(row + 1, min(bottom, len(grid)) + 1)
        if (room := room - len(below)) < 0:
            raise sheet.error(row, column, tr("too many cells are merged"))
        for text in sheet.rows.get(row, [])[column : column + 1]:
            sheet.merged.update({(each, column): text for each in below})


def _read(content: bytes, source: str) -> Iterable[Sheet]:
    markups, cells = _skim(content, source), 0
    for markup in markups:
        cells = Sheet(source, markup.name).count(markup.height, markup.width, cells)
    with CalamineWorkbook.from_filelike(BytesIO(content)) as book:
        for index, about in enumerate(book.sheets_metadata):
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = Sheet(source, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
                _fill(sheet, book.get_sheet_by_name(about.name), markups[index])
                yield sheet


def read_workbook(content: bytes, source: str) -> list[Sheet]:
    try:
        return list(_read(content, source))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # A damaged file fails in every way, and a panic of calamine's is no Exception.
        cause = cause_of(error) if isinstance(error, Exception) else "damaged"
        raise InputError(
            tr("{source}: cannot read it as a workbook: {cause}", source=source, cause=cause)
        ) from None
