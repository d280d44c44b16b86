"""A campaign's summary, worded for the terminal."""

from collections.abc import Callable, Iterator, Sequence
from textwrap import wrap
from typing import Any, Final

from orchestrator.suites.campaign.tables import FMEA, SUMMARY, headline

GROUPS_SHOWN: Final = 20
_HEADER: Final = (
    *("fault", "runs", "took effect", "detected", "median s", "longest s", "reaction"),
    *("hazardous", "overrun m"),
)
_MARKS: Final = {"error": "ERROR", "fail": "FAIL", "expected_hazard": "expected"}


def _row(row: dict[str, Any]) -> tuple[object, ...]:
    rate, delay, expected = row["detection_rate"], row["detection_s"], row["expected_hazards"]
    return (
        row["fault"],
        row["runs"],
        sum(row["reactions"].values()),
        "-" if rate is None else f"{rate:.0%}",
        *(f"{delay[key]:.1f}" if delay else "-" for key in ("median", "max")),
        (row["reaction"] or "-").replace("_", " "),
        f"{row['classes']['hazardous'] or '-'}{f' ({expected} expected)' if expected else ''}",
        f"{row['worst_overrun_m']:.0f}" if row["worst_overrun_m"] else "-",
    )


def _listing(title: str, names: Sequence[str]) -> list[str]:
    text = f"{title} ({len(names)}): {', '.join(names)}"
    return wrap(text, 100, subsequent_indent="  ", break_on_hyphens=False) if names else []


def describe(
    summary: dict[str, Any], table: Callable[[list[tuple[object, ...]]], list[str]]
) -> Iterator[str]:
    out_of = f" out of {summary['space']:,}" if (summary["space"] or 0) > summary["runs"] else ""
    yield summary["name"]
    yield f"{summary['runs']:,} runs{out_of}, seed {summary['seed']}\n"
    if summary["fmea"]:
        yield from table([_HEADER, *map(_row, summary["fmea"])])
        yield ""
        yield from _listing("Codes never reached", summary["codes_never_reached"])
        yield from _listing("Faults never reached", summary["faults_never_reached"])
    unseen = [f"{'/'.join(h['check'])} with {h['fault']}" for h in summary["hazards_never_seen"]]
    yield from _listing("Expected hazards never seen", unseen)
    for group in summary["failures"][:GROUPS_SHOWN]:
        yield f"\n{_MARKS[group['verdict']]}  {headline(group)}"
        yield f"  {group['reason'] or group['evidence']}"
        yield f"  {group['repeat']}"
    if (more := len(summary["failures"]) - GROUPS_SHOWN) > 0:
        yield f"\n{more} more groups are in {SUMMARY}; the whole table is in {FMEA}."
    counts = (f"{n} {name.replace('_', ' ')}" for name, n in summary["classes"].items() if n)
    expected = summary["verdicts"]["expected_hazard"]
    yield f"\n{', '.join(counts)}{f'; {expected} of the hazards expected' if expected else ''}"
