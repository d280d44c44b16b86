"""Which rows hold no data. One that may hold some is never passed over: it is read, or refused."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from bus.text import tr
from orchestrator.files.tables import header
from orchestrator.files.tables.header import PLACES, Column
from orchestrator.files.tables.sheet import UNCALCULATED, Sheet
from orchestrator.files.tables.words import COORDINATE, LIGHT, NUMBER, REMARK, plain
from railway.user_input.quantities import read_quantity, read_unit, unit_of_key
from railway.user_input.spelling import shown

EMPTY: Final = ("", "-", "–", "—")
ERROR_VALUE: Final = re.compile(r"#([A-ZА-Я/0]+[!?]|N/A|Н/Д|#+)")
COMMENT: Final = re.compile(r"#(?!\d)")
_OF_WHAT: Final = r"( (по|на|за|в|длина|for|of|length)\b.*)?"
_TOTAL: Final = re.compile(
    rf"(итого?|всего|сумма|общ\w+ (итог|длина)|(grand |sub)?totals?|sum)\b{_OF_WHAT}"
)
_NO_NAME: Final = re.compile(rf"(итого|всего){_OF_WHAT}")
"""Unlike Total or Сумма, these cannot be the name of a signal or a station."""
_SIGNATURE: Final = re.compile(r"(составил|проверил|утвер[дж]|согласова|исполнител|начальник)")
_NAMES: Final = {"name", "station", LIGHT}
_ASIDES: Final = {"", NUMBER, REMARK}
_WORDS: Final = {"signal", "kind", "generator", "track"}
Filled = list[tuple[Column, str]]


def is_number(text: str) -> bool:
    """Or a coordinate, or a formula that may give either."""
    words = re.sub(r"[-+−–]?\d[\d\s]*([.,]\d+)?", " ", text[:100]).split()
    return text == UNCALCULATED or (bool(re.search(r"\d", text)) and all(map(_is_unit, words)))


def _is_unit(word: str) -> bool:
    return word == "+" or read_unit(word) is not None


def _length_m(filled: Filled) -> float:
    """0 if the row gives none."""
    with suppress(ValueError):
        return sum(read_quantity(cell, "m", c.unit) for c, cell in filled if c.key == "length_m")
    return 0


def _is_comment(first: str, column: Column, values: Filled) -> bool:
    if not first.startswith("#") or ERROR_VALUE.fullmatch(first):
        return False
    if column.key not in _NAMES | _ASIDES:
        return True
    if not any(is_number(cell) for _, cell in values):
        return bool(COMMENT.match(first))
    if first[1:2].isspace():
        message = tr("{first} may be a name or a comment; delete the space or the row")
        raise ValueError(message.format(first=shown(first)))
    return False


def _is_total(filled: Filled, values: Filled, reached_m: list[float]) -> bool:
    """`reached_m` holds 0, and the end of each section above."""
    column, label = next((pair for pair in filled if _TOTAL.match(plain(pair[1]))), (None, ""))
    if column is None or "route" in (cell for c, cell in values if c.key == "type"):
        return False
    others = {c.key for c, _ in values if c is not column}
    bare, exact = not others & (_NAMES | _WORDS), _TOTAL.fullmatch(plain(label))
    certain = column.key != REMARK and (
        column.key not in _NAMES or _NO_NAME.fullmatch(plain(label))
    )
    if certain and not others & _NAMES:
        return True
    if not certain and not (bare and (exact or column.key != REMARK)):
        return False
    # The same length as the one section above may be chance, unless there is no other section.
    start_m = reached_m[-1] - (length_m := _length_m(values))
    first = bisect_left(reached_m, start_m - 0.5)
    adds_up = first < max(len(reached_m) - 2, 1) and reached_m[first] < start_m + 0.5
    if bare and exact and (adds_up if length_m else not others & {COORDINATE, *PLACES}):
        return True
    if certain or exact or (length_m and adds_up):
        raise ValueError(
            tr("{label} may be a name or a total; for a total write only Итого", label=shown(label))
        )
    return False


def _reason(cells: list[str], columns: list[Column], reached_m: list[float]) -> str | None:
    filled = [pair for pair in zip(columns, cells, strict=False) if pair[1] not in EMPTY]
    values = [pair for pair in filled if pair[0].key not in (NUMBER, REMARK)]
    if _is_comment(cells[0], columns[0], values):
        return tr("a comment")
    if not values:
        return tr("no values")
    if _is_total(filled, values, reached_m):
        return tr("a total")
    keys = {column.key for column, _ in values}
    if len(filled) > 1 and [c for _, c in filled] == [str(n + 1) for n in range(len(filled))]:
        if any(c.unit == "km" for c, _ in values) and not keys & {*_WORDS, "type", "speed_kmh"}:
            raise ValueError(
                tr("these may be values or the columns' numbers; write the unit, as 2 км")
            )
        return tr("the columns' numbers")
    if _SIGNATURE.match(plain(filled[0][1])) and not any(is_number(c) for _, c in values):
        return tr("a signature")
    reached_m.append(reached_m[-1] + _length_m(values))
    return None


def reasons_to_pass(
    sheet: Sheet, rows: list[int], columns: list[Column]
) -> Iterator[tuple[int, str | None]]:
    """Each row of a table, with None if it holds data."""
    reached_m = [0.0]
    for row in rows:
        try:
            yield row, _reason(sheet.rows[row], columns, reached_m)
        except ValueError as error:
            raise sheet.error(row, None, str(error)) from None


def check_loose_rows(sheet: Sheet, rows: list[int]) -> None:
    """Outside the tables, numbers may stand only under a header that has no column of ours."""
    allowed = 1
    for row in (row for row in rows if not COMMENT.match(sheet.rows[row][0])):
        cells = list(filter(None, sheet.rows[row]))
        if (numbers := sum(map(is_number, cells))) > allowed:
            cause = tr(
                "these values have no header; add one, or put # before the row or sheet's name"
            )
            raise sheet.error(row, None, cause)
        if len(cells) > 1 and not numbers:
            keys = (found[0] for cell in cells if (found := header.meaning(cell)))
            allowed = 0 if any(unit_of_key(key) or key == "kind" for key in keys) else len(cells)
