"""The markup of .xls and .xlsb files. The records are those of [MS-XLS] and [MS-XLSB]."""

from collections.abc import Iterator
from io import BytesIO
from typing import Final

from olefile import OleFileIO

from bus.text import tr
from orchestrator.files.tables.sheet import UNCALCULATED
from orchestrator.files.tables.workbook.markup import Markup, percent_styles
from orchestrator.files.tables.workbook.tags import Parts, targets_of

Records = Iterator[tuple[int, bytes]]
_ERRORS: Final = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FORMULA, _EOF, _FILE_PASS, _COL_INFO, _BOUND_SHEET, _MUL_RK = 0x6, 0xA, 0x2F, 0x7D, 0x85, 0xBD
_XF, _RECALC_ID, _BOOL_ERR, _ROW, _FORMAT = 0xE0, 0x1C1, 0x205, 0x208, 0x41E
_VALUES: Final = (_FORMULA, _BOOL_ERR, 0xD6, 0xFD, 0x203, 0x204, 0x27E)
_BRT_ROW, _BRT_FMT, _BRT_XF, _BRT_COL_INFO, _BRT_SHEET, _BRT_MERGE = 0, 44, 47, 60, 156, 176
_BRT_BLANK, _BRT_VALUES, _BRT_ERRORS, _BRT_CELL_XFS = 1, range(2, 12), (3, 11), 617
_BRT_SHORT_CELLS: Final = range(12, 19)
"""Records 1 to 7 without their column, which is the next one."""


def _at(data: bytes, offset: int, size: int = 2) -> int:
    return int.from_bytes(data[offset : offset + size], "little")


def _xls_records(stream: bytes, offset: int) -> Records:
    while offset < len(stream) and (kind := _at(stream, offset)) != _EOF:
        start, offset = offset + 4, offset + 4 + _at(stream, offset + 2)
        yield kind, stream[start:offset]


def _is_placeholder(formula: bytes) -> bool:
    """Its result is 0, or the empty text."""
    return not any(formula[6:14]) or formula[6:7] + formula[12:14] == b"\x03\xff\xff"


def _xls_text(data: bytes, offset: int) -> str:
    """Since Excel 97 a byte, 0 or 1, goes before it."""
    flag = _at(data, offset, 1)
    return data[offset + (flag < 2) :].decode("utf-16-le" if flag == 1 else "latin-1", "replace")


def _xls_sheet(name: str, records: Records, percents: dict[int, str], calculated: bool) -> Markup:
    markup = Markup(name)
    for kind, data in records:
        row, column = _at(data, 0) + 1, _at(data, 2)
        if kind == _ROW and _at(data, 12) & 0x20:
            markup.hidden_rows.append(range(row, row + 1))
        elif kind == _COL_INFO and _at(data, 8) & 1:
            markup.hidden_columns.append(range(_at(data, 0), _at(data, 2) + 1))
        elif kind == _MUL_RK:
            for index in range(len(data) // 6 - 1):
                markup.put(row, column + index, percents.get(_at(data, 4 + 6 * index), ""))
        elif kind == _FORMULA and not calculated:
            markup.put(row, column, UNCALCULATED)
        elif kind == _FORMULA and data[6:7] + data[12:14] == b"\x02\xff\xff":
            markup.put(row, column, _ERRORS.get(data[8], "#N/A"))
        elif kind == _BOOL_ERR and _at(data, 7, 1):
            markup.put(row, column, _ERRORS.get(data[6], "#N/A"))
        elif kind in _VALUES:
            markup.put(row, column, percents.get(_at(data, 4), ""))
    return markup


def of_xls(content: bytes) -> Iterator[Markup]:
    with OleFileIO(BytesIO(content)) as container:
        if container.exists("EncryptedPackage"):
            raise ValueError(tr("it has a password"))
        name = "Workbook" if container.exists("Workbook") else "Book"
        if container.get_size(name) > len(content):
            raise ValueError("damaged")
        stream = container.openstream(name).read()
    book = list(_xls_records(stream, 0))
    kinds = {kind for kind, _ in book}
    if _FILE_PASS in kinds:
        raise ValueError(tr("it has a password"))
    formats = {_at(data, 0): _xls_text(data, 4) for kind, data in book if kind == _FORMAT}
    percents = percent_styles(formats, [_at(data, 2) for kind, data in book if kind == _XF])
    starts = {_at(data, 0, 4): _xls_text(data, 7) for kind, data in book if kind == _BOUND_SHEET}
    # A program that calculates nothing writes no RecalcId, and no result but a placeholder.
    calculated = _RECALC_ID in kinds or any(
        kind == _FORMULA and not _is_placeholder(data)
        for start in starts
        for kind, data in _xls_records(stream, start)
    )
    for start, name in starts.items():
        yield _xls_sheet(name, _xls_records(stream, start), percents, calculated)


def _xlsb_records(part: bytes) -> Records:
    stream = BytesIO(part)

    def number() -> int:
        byte = _at(stream.read(1), 0)
        return byte if byte < 0x80 else byte & 0x7F | number() << 7

    while stream.tell() < len(part):
        yield number(), stream.read(number())


def _xlsb_text(data: bytes, offset: int) -> str:
    return data[offset + 4 :][: 2 * _at(data, offset, 4)].decode("utf-16-le", "replace")


def of_xlsb(parts: Parts) -> Iterator[Markup]:
    formats, styles = {}, list[int]()
    for kind, data in _xlsb_records(parts("styles.bin")):
        if kind == _BRT_FMT:
            formats[_at(data, 0)] = _xlsb_text(data, 2)
        elif kind == _BRT_CELL_XFS:
            styles.clear()
        elif kind == _BRT_XF:
            styles.append(_at(data, 2))
    percents, book = percent_styles(formats, styles), _xlsb_records(parts("workbook.bin"))
    targets = targets_of(parts, "workbook.bin")
    for sheet in (data for kind, data in book if kind == _BRT_SHEET):
        link = _xlsb_text(sheet, 8)
        markup, row, column = Markup(_xlsb_text(sheet, 12 + 2 * len(link))), 1, -1
        for kind, data in _xlsb_records(parts(targets[link])):
            if kind in _BRT_SHORT_CELLS:
                kind, data = kind - 11, (column + 1).to_bytes(4, "little") + data
            first, second = _at(data, 0, 4), _at(data, 4, 4)
            column = first if kind == _BRT_BLANK or kind in _BRT_VALUES else column
            if kind == _BRT_ROW:
                row, column = first + 1, -1
                markup.hidden_rows += [range(row, row + 1)] * bool(_at(data, 11) & 0x10)
            elif kind == _BRT_COL_INFO and _at(data, 16) & 1:
                markup.hidden_columns.append(range(first, second + 1))
            elif kind == _BRT_MERGE:
                markup.spans.append(((first + 1, _at(data, 8, 4)), second + 1))
            elif kind in _BRT_ERRORS:
                markup.put(row, first, _ERRORS.get(_at(data, 8, 1), "#N/A"))
            elif kind in _BRT_VALUES:
                markup.put(row, first, percents.get(_at(data, 4, 3), ""))
        yield markup
