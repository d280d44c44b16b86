"""A diagnosis in outline, as both the console and the page show it."""

from collections.abc import Iterator
from itertools import groupby
from typing import Final, NamedTuple

from bus.text import joined, term, tr
from sautk._diagnosis.answer import Diagnosis
from sautk._diagnosis.dictionary import Plain

MAX_TIMES: Final = 3
Check = tuple[str, list[tuple[str, str]]]
"""What to do, and each outcome with the numbers of its causes."""


class Row(NamedTuple):
    unit: str
    """Only in its first row."""
    number: int | None
    name: str
    description: str


class Group(NamedTuple):
    heading: str
    rows: list[Row]
    checks: list[Check]


class Section(NamedTuple):
    heading: str
    lines: list[str]
    groups: list[Group]


def outline(diagnosis: Diagnosis, most_units: int = 99, most_causes: int = 99) -> list[Section]:
    """With up to so many units in a group, and causes in a unit."""
    sections = []
    for number, finding in enumerate(diagnosis.findings, 1):
        lines = [tr("Seen: {signs}", signs=finding["seen"])]
        if not finding["alone"]:
            lines.append(tr("No single failure fits all the signs, so they are taken apart."))
        if not finding["groups"]:
            lines.append(tr("These signs fit nothing in the fault dictionary."))
        causes = [[diagnosis.causes[n - 1] for n in group["causes"]] for group in finding["groups"]]
        rows = [list(_rows(own, most_units, most_causes)) for own in causes]
        shown = {row.number for own in rows for row in own}
        groups = [
            Group(_heading(group, at), rows[at], _checks(group, causes[at][0], shown))
            for at, group in enumerate(finding["groups"])
        ]
        heading = joined(", ", (tr("Finding {number}", number=number), *_times(finding["times"])))
        sections.append(Section(heading, lines, groups))
    return sections


def _times(times: list[Plain]) -> Iterator[str]:
    for each in times[:MAX_TIMES]:
        if each["to_s"] is None:
            yield tr("from {from_s:.1f} s to the record's end", from_s=each["from_s"])
        else:
            yield tr("from {from_s:.1f} to {to_s:.1f} s", **each)
    if more := len(times[MAX_TIMES:]):
        yield tr("and {count} more", count=more)


def _heading(group: Plain, at: int) -> str:
    parts = [tr("Less likely.") if at else tr("Most likely.")]
    if len(group["causes"]) > 1:
        parts.append(tr("The evidence cannot tell these apart."))
    if group["not_seen"]:
        parts.append(tr("Expected, but not seen: {signs}.", signs=group["not_seen"]))
    return joined(" ", parts)


def _rows(causes: list[Plain], most_units: int, most_causes: int) -> Iterator[Row]:
    units = [(unit, list(own)) for unit, own in groupby(causes, lambda cause: cause["unit"])]
    for unit, own in units[:most_units]:
        for at, cause in enumerate(own[:most_causes]):
            name = cause["scenario"]["name"]
            yield Row("" if at else term(unit), cause["number"], name, cause["description"])
        if more := len(own[most_causes:]):
            yield Row("", None, tr("and {count} more", count=more), "")
    if others := [term(unit) for unit, _ in units[most_units:]]:
        yield Row("", None, tr("and other units:"), joined(", ", others))


def _checks(group: Plain, first: Plain, shown: set[int | None]) -> list[Check]:
    found: list[Check] = []
    for check in group["checks"]:
        numbers = ([str(n) for n in each["causes"] if n in shown] for each in check["outcomes"])
        outcomes = [
            (", ".join(n), o["shows"]) for n, o in zip(numbers, check["outcomes"], strict=True) if n
        ]
        if len(outcomes) > 1 or not found:
            found.append((check["action"], outcomes))
    return found or [(first["check"], [])]
