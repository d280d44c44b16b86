"""A route as a workbook to fill in: a sheet for each kind of row, with every column."""

from io import BytesIO
from typing import Any, Final

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Font

from orchestrator.files.tables.sheet import letters
from orchestrator.files.tables.words import KEYS, KINDS, NUMBER, REMARK, rows_of, title_of
from railway.route import Route

_ORDER: Final = ("section", "limit", "object", "detector", "route", "train_ahead")


def _choices(schema: dict[str, Any]) -> list[str]:
    return [
        str(name) for part in (schema, *schema.get("anyOf", ())) for name in part.get("enum", ())
    ]


def _fill(sheet: Any, kind: str, rows: list[dict[str, Any]]) -> None:
    keys = [NUMBER, *KEYS[kind], REMARK]
    schemas = KINDS[kind].model.model_json_schema()["properties"]
    for index, key in enumerate(keys):
        cell = sheet.cell(1, index + 1, title_of(key))
        cell.font = Font(bold=True)
        sheet.column_dimensions[letters(index)].width = len(cell.value) + (8 if index else 4)
        if choices := _choices(schemas.get(key, {})):
            cell.comment = Comment(", ".join(choices), "sautk", height=200, width=400)
    sheet.freeze_panes = "A2"
    for number, values in enumerate(rows, start=1):
        for index, key in enumerate(keys):
            value, cell = {NUMBER: number, **values}.get(key), sheet.cell(number + 1, index + 1)
            if isinstance(value, bool):
                cell.value = "да" if value else "нет"
            elif not isinstance(value, str):
                cell.value = value
            elif value:
                # Text that begins with = must not become a formula.
                cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub(" ", value), "s"


def as_workbook(route: Route) -> bytes:
    book, content = Workbook(), BytesIO()
    book.remove(book.active)
    for kind in _ORDER:
        _fill(book.create_sheet(KINDS[kind].title), kind, rows_of(route, kind))
    book.save(content)
    return content.getvalue()
