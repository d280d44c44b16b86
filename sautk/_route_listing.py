"""A route as lines of text."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any, Final

from bus.text import tr
from orchestrator.files.document import Document
from orchestrator.files.tables.route import Tables
from orchestrator.files.tables.words import KEYS, KINDS, rows_of
from railway.route import Route
from railway.user_input.spelling import shown

_HEADINGS: Final = {
    "route": tr("Route:"),
    "section": tr("Sections:"),
    "limit": tr("Speed limits:"),
    "object": tr("Objects:"),
    "detector": tr("Hot-box detectors:"),
    "train_ahead": tr("The train ahead:"),
}
_ALWAYS: Final = ("signal", "gradient_permille", "block", "start_km")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value:.12g}" if isinstance(value, float) else "" if value is None else str(value)


def _grid(route: Route, kind: str) -> list[list[str]]:
    """Without the columns that hold only their default."""
    rows, fields = rows_of(route, kind), KINDS[kind].model.model_fields
    keys = [
        key
        for key in KEYS[kind]
        if any(key in row and (key in _ALWAYS or row[key] != fields[key].default) for row in rows)
    ]
    if kind == "section":
        starts_m = accumulate((row["length_m"] for row in rows), initial=0.0)
        numbered = enumerate(zip(rows, starts_m, strict=False), start=1)
        rows = [{"#": n, "from_m": start_m, **row} for n, (row, start_m) in numbered]
        keys = ["#", "from_m", *keys]
    if kind == "route":
        rows, keys = [{**rows[0], "length_m": route.length_m}], [*keys, "length_m"]
    return [keys, *([_text(row.get(key)) for key in keys] for row in rows)] if rows else []


def describe(route: Route, document: Document) -> Iterator[str | list[list[str]]]:
    """Headings, each followed by its table."""
    for kind, heading in _HEADINGS.items():
        if grid := _grid(route, kind):
            yield from (heading, grid)
    if isinstance(document, Tables) and document.passed_over:
        yield tr("Passed over:")
        yield [
            [place, reason, shown(text) if text else ""]
            for place, reason, text in document.passed_over
        ]
