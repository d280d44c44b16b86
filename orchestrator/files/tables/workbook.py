"""The sheets of an .xlsx, .xls or .ods file."""

from datetime import date, time, timedelta
from io import BytesIO
from typing import Final
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from orchestrator.errors import InputError
from orchestrator.extras import cause_of
from orchestrator.files.tables.markup import Markup, markup_of, markup_of_xls
from orchestrator.files.tables.sheet import MAX_CELLS, Sheet

MAX_UNPACKED_BYTES: Final = 32 * 2**20


def _inspect(content: bytes, source: str) -> dict[str, Markup]:
    if not content.startswith(b"PK"):
        return markup_of_xls(content)
    with ZipFile(BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // 2**20
            raise InputError(f"{source}: too large once unpacked; the limit is {limit} MiB")
        # A part that is longer than it claims fails its checksum.
        if archive.testzip():
            raise InputError(f"{source}: the workbook is damaged")
        return markup_of(archive)


def _check_size(sheet: Sheet, height: int, width: int, cells_before: int) -> int:
    if cells_before + height * width > MAX_CELLS:
        cause = f"the values reach too far; the limit is {MAX_CELLS} cells in all"
        raise sheet.error(height, width - 1, cause)
    return cells_before + height * width


def _text(value: object) -> str:
    """Fifteen digits, as a spreadsheet shows a number."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return text.replace("\ufeff", "").replace("\u200b", "").strip()


def _fill(sheet: Sheet, found: CalamineSheet, markup: Markup) -> None:
    for row, values in enumerate(found.to_python(skip_empty_area=False), start=1):
        if any(cells := list(map(_text, values))):
            sheet.rows[row] = cells
            dates = (n for n, v in enumerate(values) if isinstance(v, date | time | timedelta))
            sheet.dates.update((row, column) for column in dates)
    for (row, column), text in markup.marks.items():
        cells = sheet.rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text
    sheet.rows = dict(sorted(sheet.rows.items()))
    ranges = found.merged_cell_ranges or ()
    spans = markup.spans + [((top + 1, left), bottom + 1) for (top, left), (bottom, _) in ranges]
    last_row, room = max(sheet.rows, default=0), MAX_CELLS
    for (row, column), bottom in spans:
        below = range(row + 1, min(bottom, last_row) + 1)
        if (room := room - len(below)) < 0:
            raise sheet.error(row, column, "too many cells are merged")
        for text in sheet.rows.get(row, [])[column : column + 1]:
            sheet.merged.update({(each, column): text for each in below})


def _read(content: bytes, source: str) -> list[Sheet]:
    markups, cells = _inspect(content, source), 0
    for name, markup in markups.items():
        cells = _check_size(Sheet(source, name), markup.height, markup.width, cells)
    sheets, cells = [], 0
    with CalamineWorkbook.from_filelike(BytesIO(content)) as book:
        for about in book.sheets_metadata:
            sheet = Sheet(source, about.name, hidden=about.visible != SheetVisibleEnum.Visible)
            sheets.append(sheet)
            if about.typ == SheetTypeEnum.WorkSheet:
                found = book.get_sheet_by_name(about.name)
                last_row, last_column = found.end or (0, 0)
                cells = _check_size(sheet, last_row + 1, last_column + 1, cells)
                _fill(sheet, found, markups.get(about.name, Markup()))
    return sheets


def read_workbook(content: bytes, source: str) -> list[Sheet]:
    try:
        return _read(content, source)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # A damaged file fails in every way, and a panic of calamine's is no Exception.
        cause = cause_of(error) if isinstance(error, Exception) else "damaged"
        raise InputError(f"{source}: cannot read it as a workbook: {cause}") from None
