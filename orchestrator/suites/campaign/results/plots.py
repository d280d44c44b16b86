"""A search's plots: each margin against each of a fault's parameters and its moment."""

from collections.abc import Iterable
from typing import Any, Final

from orchestrator.suites.campaign.results.worst import (
    MARGINS,
    by_fault,
    coordinates,
    in_order,
    stretch_text,
)

LEFT, RIGHT, TOP, BOTTOM = 46, 286, 10, 130
"""The frame, within a picture of 300 by 150."""
MAX_DOTS: Final = 400
MAX_LABELS: Final = 5

Record = dict[str, Any]


def _places(values: list[Any]) -> dict[str, float]:
    """From 0 to 1: amounts to scale, and anything else at equal steps."""
    if all(type(value) in (int, float) for value in values):
        return {repr(v): (v - values[0]) / (values[-1] - values[0]) for v in values}
    return {repr(value): at / (len(values) - 1) for at, value in enumerate(values)}


def _plot(records: list[Record], key: str, margin: str) -> Record | None:
    points = [
        (at[key], each)
        for each in records
        if key in (at := coordinates(each)) and each[margin] is not None
    ]
    values, margins = in_order(value for value, _ in points), [each[margin] for _, each in points]
    if len(values) < 2 or min(margins) == max(margins):
        return None
    low, high, places = min(0, *margins), max(0, *margins), _places(values)

    def x(value: Any) -> float:
        return round(LEFT + 8 + places[repr(value)] * (RIGHT - LEFT - 16), 1)

    def y(figure: float) -> float:
        return round(BOTTOM - 4 - (figure - low) / (high - low) * (BOTTOM - TOP - 8), 1)

    # The edge of safety lies along the least margins, so those are the ones to keep.
    shown = sorted(points, key=lambda point: point[1][margin])[:MAX_DOTS]
    labelled = values if len(values) <= MAX_LABELS else (values[0], values[-1])
    ends = [end for end in (low, high) if abs(y(end) - y(0)) > 12]
    return {
        "key": key,
        "margin": margin,
        "dots": [(x(v), y(r[margin]), r["class"] == "hazardous", r["run"]) for v, r in shown[::-1]],
        "x_labels": [(x(v), stretch_text({"from": v, "to": v})) for v in labelled],
        "y_labels": [(y(figure), f"{figure:.0f}") for figure in (0, *ends)],
        "zero": y(0),
    }


def plots(records: Iterable[Record]) -> dict[str, list[Record]]:
    """By fault."""
    found = {}
    for fault, own in by_fault(records).items():
        keys = dict.fromkeys(key for record in own for key in coordinates(record))
        found[fault] = [plot for m in MARGINS for key in keys if (plot := _plot(own, key, m))]
    return found
