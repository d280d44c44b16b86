"""A grid of text, from a CSV file or a workbook."""

from dataclasses import dataclass, field
from typing import Final

from bus.text import tr
from orchestrator.errors import InputError
from railway.user_input.spelling import shown

MAX_COLUMNS: Final = 16_384
"""As many as Excel has, and may save as empty ones."""
MAX_CELLS: Final = 2_000_000
"""In the rectangle from A1 to a sheet's last value."""
UNCALCULATED: Final = "#FORMULA!"
"""Stands for a formula whose value the file does not hold."""
Cell = tuple[int, int]
"""The row, counted from 1, and the column, from 0."""


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass
class Sheet:
    source: str
    name: str = ""
    """Empty for a CSV file."""
    rows: dict[int, list[str]] = field(default_factory=dict)
    """Those that hold anything, by number."""
    merged: dict[Cell, str] = field(default_factory=dict)
    """The text of a merged cell, for each further row that it covers."""
    dates: set[Cell] = field(default_factory=set)
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)

    def add(self, row: int, texts: list[str]) -> bool:
        """False if the row is empty."""
        if len(texts) > MAX_COLUMNS:
            message = tr("too many columns; the limit is {max_columns}", max_columns=MAX_COLUMNS)
            raise self.error(row, None, message)
        cells = [text.strip() for text in texts]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            self.rows[row] = cells
        return bool(cells)

    def count(self, height: int, width: int, cells_before: int = 0) -> int:
        """The cells with those of this sheet, if that is within the limit."""
        if cells_before + height * width > MAX_CELLS:
            message = tr("the values reach too far; the limit is {max_cells} cells in all")
            cause = message.format(max_cells=MAX_CELLS)
            raise self.error(height, width - 1, cause)
        return cells_before + height * width

    def place(self, row: int, column: int | None = None) -> str:
        if not self.name:
            return f"{self.source}:{row}"
        if column is None:
            message = tr("{source}: sheet {name}, row {row}")
            return message.format(source=self.source, name=shown(self.name), row=row)
        return tr(
            "{source}: sheet {name}, cell {column}{row}",
            source=self.source,
            name=shown(self.name),
            column=letters(column),
            row=row,
        )

    def error(self, row: int, column: int | None, cause: str) -> InputError:
        cell = (
            "" if self.name or column is None else tr(" (column {column})", column=letters(column))
        )
        return InputError(self.place(row, column) + ": " + cause + cell)
