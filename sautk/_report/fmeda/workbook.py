"""fmeda.xlsx, in the chosen language and set up for printing."""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any, Final

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side

import sautk
from bus.text import bundled_text, term, tr
from orchestrator.recording.folder import WORKBOOK, write_whole
from orchestrator.recording.narrative import pairs
from sautk._language import translate
from sautk._report.fmeda.sheets import (
    COMMAND,
    LONG,
    NUMBER,
    SHARE,
    TEXT,
    Column,
    Sheet,
    comparison,
    sheets,
)
from sautk._report.fmeda.words import Entry

_WIDTHS: Final = {TEXT: 24, LONG: 38, NUMBER: 13, SHARE: 14, COMMAND: 60}
_FILLS: Final = {"cell": None, "head": "E4E7EC", "fail": "F8C9CB", "expected_hazard": "FBE7BF"}
_MAX_CHARACTERS: Final = 32_767


def _styles() -> Iterator[NamedStyle]:
    line = Side("thin", color="BBBBBB")
    for name, colour in _FILLS.items():
        yield NamedStyle(
            name,
            font=Font("Calibri", 10, bold=name == "head"),
            fill=PatternFill("solid", colour) if colour else PatternFill(),
            border=Border(line, line, line, line),
            alignment=Alignment(vertical="top", wrap_text=True),
        )


def _put(cell: Any, value: Any, style: str) -> None:
    cell.style = style
    if not isinstance(value, str):
        cell.value = value
    elif value:
        text = ILLEGAL_CHARACTERS_RE.sub(" ", translate(value)).encode(errors="replace").decode()
        # Text that begins with = must not become a formula, now or when it is edited.
        cell.value, cell.data_type, cell.quotePrefix = text[:_MAX_CHARACTERS], "s", True


def _fill(page: Any, sheet: Sheet) -> None:
    for at, column in enumerate(sheet.columns, 1):
        _put(head := page.cell(1, at), column.title, "head")
        page.column_dimensions[head.column_letter].width = _WIDTHS[column.kind] + 12 * (at == 1)
        for row, entry in enumerate(sheet.entries, 2):
            tone = entry.get("tones", {}).get(column.key)
            _put(cell := page.cell(row, at), column.value(entry), tone or "cell")
            if column.kind == SHARE:
                cell.number_format = "0.0%"
    page.freeze_panes, page.print_title_rows = "B2", "1:1"
    page.auto_filter.ref = page.dimensions
    page.page_setup.orientation, page.page_setup.paperSize = "landscape", page.PAPERSIZE_A3
    page.sheet_properties.pageSetUpPr.fitToPage, page.page_setup.fitToHeight = True, 0
    page.oddFooter.center.text = "&A  &P / &N"


def _about(summary: Entry, tables: list[Sheet]) -> Sheet:
    facts = [
        (tr("Campaign"), bundled_text(summary["name"])),
        (tr("Verdict"), term(summary["verdict"])),
        (tr("Runs"), summary["runs"]),
        (tr("Extra runs"), summary["extra_runs"]["runs"]),
        (tr("Seed"), str(summary["seed"])),
        (tr("Replaced"), pairs(summary["own_blocks"])),
        *((tr("Waived: {rule}", rule=rule), why) for rule, why in summary["waivers"].items()),
        (tr("Baseline"), summary["baseline"] and comparison(summary["baseline"])),
        ("sautk", sautk.__version__),
        (
            tr("Scope"),
            tr("These are findings about a model, and no certificate for real equipment."),
        ),
        *((table.title, table.note) for table in tables),
        *((role, None) for role in (tr("Prepared by"), tr("Checked by"), tr("Approved by"))),
    ]
    columns = Column("item", tr("Item"), TEXT), Column("value", tr("Value"), COMMAND)
    return Sheet("about", tr("About"), columns, [{"item": k, "value": v} for k, v in facts], "")


def write_workbook(folder: Path, summary: Entry) -> None:
    book, content, tables = Workbook(), BytesIO(), list(sheets(summary).values())
    book.remove(book.active)
    for style in _styles():
        book.add_named_style(style)
    for sheet in (*tables, _about(summary, tables)):
        _fill(book.create_sheet(translate(sheet.title)), sheet)
    book.save(content)
    write_whole(folder / WORKBOOK, content.getvalue())
