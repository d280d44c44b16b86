"""A user's own failure rates, from YAML, CSV or a workbook. The format is ours."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Final, Self

from pydantic import Field, model_validator

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.faults import FAULTS
from orchestrator.faults.modes import all_units, place_of, read_parameter
from orchestrator.files.document import Document
from orchestrator.files.tables.sheet import Sheet
from orchestrator.files.text import WORKBOOK_MARKS, as_text, read_bytes
from orchestrator.files.yaml import parse_yaml
from orchestrator.names import RUSSIAN_BLOCKS
from railway.user_input.schema import Misplaced, Model, Number, Text, build
from railway.user_input.spelling import Vocabulary, fold

MAX_RATES: Final = 5000
FIT_PER_HOUR: Final = 1e-9
_COLUMNS: Final = {"блок": "unit", "узел": "unit", "отказ": "fault", "параметры": "with"}

Named = tuple[str, dict[str, Any], str]
"""A mode's fault, its `with` and its unit."""


class Rate(Model):
    unit: Text | None = None
    fault: Text | None = None
    with_: dict[str, Any] = Field({}, alias="with")
    fit: Annotated[Number, Field(ge=0, le=1e12)] | None = None
    per_hour: Annotated[Number, Field(ge=0, le=1000)] | None = None
    note: Text = ""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.fit is None) == (self.per_hour is None):
            raise Misplaced((), tr("give the rate once, as fit or as per_hour"))
        if not (self.fault or (self.unit and not self.with_)):
            raise Misplaced((), tr("name a unit, or a fault and its parameters"))
        return self


@dataclass(frozen=True)
class _Entry:
    unit: str | None
    fault: str | None
    with_: dict[str, Any]
    fit: float

    def covers(self, fault: str, values: dict[str, Any], unit: str) -> bool:
        named = self.fault in (None, fault) and self.unit in (None, unit)
        return named and all(
            _holds(values.get(key, each), each) for key, each in self.with_.items()
        )


def _holds(value: Any, given: Any) -> bool:
    return bool(
        value["from"] <= given <= value["to"] if isinstance(value, dict) else value == given
    )


@dataclass(frozen=True)
class Rates:
    entries: tuple[_Entry, ...]
    """The most specific first."""

    def of(self, modes: Sequence[Named]) -> list[float | None]:
        """Each mode's rate in FIT, failures in 10^9 hours, or None where the file gives none.

        A line that names a fault is the rate of each place that it covers, and several sizes at one
        place share it. What such lines leave of a unit's rate is shared equally by its other modes.
        """
        lines = [next((e for e in self.entries if e.covers(*mode)), None) for mode in modes]
        places = [(id(e), m[0], repr(place_of(*m[:2]))) for e, m in zip(lines, modes, strict=True)]
        sizes = Counter(places)
        others = Counter(line for line, *_ in sizes)
        used: dict[str, float] = {}
        for line, mode, place in zip(lines, modes, places, strict=True):
            if line and line.fault:
                used[mode[2]] = used.get(mode[2], 0) + line.fit / sizes[place]

        def share(line: _Entry, unit: str) -> float:
            return (
                line.fit if line.fault else max(0, line.fit - used.get(unit, 0)) / others[id(line)]
            )

        return [
            share(line, mode[2]) / sizes[place] if line else None
            for line, mode, place in zip(lines, modes, places, strict=True)
        ]


def load_rates(path: str | PathLike[str], more_units: Sequence[str] = ()) -> Rates:
    """Raises InputError. `more_units` are the names of a user's added nodes."""
    document = _read(Path(path))
    data = document.data
    if not data or not isinstance(data, list | dict):
        raise document.error((), tr("expected a list of units or faults with their rates"))
    if len(data) > MAX_RATES:
        raise document.error((), tr("too long; the limit is {limit}", limit=MAX_RATES))
    entries: dict[str, _Entry] = {}
    units = sorted({*all_units(), *more_units})
    for at, given in data.items() if isinstance(data, dict) else enumerate(data):
        try:
            if isinstance(data, dict):
                given = {"fault" if "." in str(at) else "unit": at, "fit": given}
            entry = _entry(build(Rate, given), units)
            if entries.setdefault(repr((entry.unit, entry.fault, entry.with_)), entry) is not entry:
                raise Misplaced((), tr("this rate is given twice"))
        except Misplaced as error:
            raise document.error((at, *error.location), str(error)) from None
    order = sorted(entries.values(), key=lambda e: (not e.fault, -len(e.with_), not e.unit))
    return Rates(tuple(order))


def _entry(rate: Rate, units: list[str]) -> _Entry:
    fault = unit = None
    try:
        key = "unit"
        unit = rate.unit and Vocabulary("unit", units, RUSSIAN_BLOCKS).read(rate.unit)
        key = "fault"
        fault = rate.fault and Vocabulary("fault", FAULTS, {}).read(rate.fault)
    except ValueError as error:
        raise Misplaced((key,), str(error)) from None
    given = sorted((fold(key), value) for key, value in rate.with_.items())
    values = {key: read_parameter(fault or "", key, value) for key, value in given}
    values = {key: list(each) if isinstance(each, tuple) else each for key, each in values.items()}
    fit = rate.fit if rate.per_hour is None else rate.per_hour / FIT_PER_HOUR
    return _Entry(unit or None, fault or None, values, fit or 0)


def _read(path: Path) -> Document:
    content = read_bytes(path)
    if content.startswith(WORKBOOK_MARKS):
        from orchestrator.files.tables.workbook.sheets import read_workbook

        sheets = [sheet for sheet in read_workbook(content, str(path)) if sheet.rows]
        return _from_table(sheets[0] if sheets else Sheet(str(path)))
    text = as_text(content, path)
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return parse_yaml(text, str(path))
    header = next((line for line in text.split("\n") if line.strip()[:1] not in ("", "#")), "")
    sheet = Sheet(str(path))
    rows = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=header.count))
    try:
        for row in rows:
            sheet.add(rows.line_num, row)
    except csv.Error as error:
        cause = tr("{file}:{line}: not CSV: {error}", file=path, line=rows.line_num, error=error)
        raise InputError(cause) from None
    return _from_table(sheet)


def _from_table(sheet: Sheet) -> Document:
    """A header, then a rate a row. `with` is written as `block=pu, cab=1`."""
    rows = [(number, row) for number, row in sheet.rows.items() if not row[0].startswith("#")]
    document = Document(sheet.source, [])
    for at, (number, row) in enumerate(rows[1:]):
        keys = [_COLUMNS.get(cell.lower(), fold(cell)) for cell in rows[0][1]]
        if len(row) > len(keys):
            raise sheet.error(number, len(keys), tr("this cell has no header"))
        entry: dict[str, Any] = {key: cell for key, cell in zip(keys, row, strict=False) if cell}
        if "with" in entry:
            pairs = re.findall(r"""(\w+)["']?\s*[=:]\s*["']?([\w.+-]+)""", entry["with"])
            entry["with"] = dict(pairs) or entry["with"]
        document.data.append(entry)
        document.places[at,] = sheet.place(number)
    return document
