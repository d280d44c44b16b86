"""What a search found for each fault: its worst run, and how much of it was still safe.

Where a fault was tried alone, only those runs speak for it.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import inf
from typing import Any, Final

from orchestrator.suites.campaign.model import FOREVER
from orchestrator.suites.campaign.results.store import Record
from orchestrator.suites.campaign.spaces.search import score

WORST: Final = "worst"
MARGINS: Final = ("margin_m", "margin_kmh")
_KEPT: Final = (
    *("run", "class", "verdict", "scenario", "trip", "point", "faults", "failures", "error"),
    *("duration_s", *MARGINS),
)


def coordinates(record: Record) -> dict[str, Any]:
    """The parameters and the timing of the fault that the search was following."""
    fault = record["faults"][0]
    moment = {key: fault[key] for key in ("at_s", "at_m") if key in fault}
    return {**fault["with"], **moment, "for_s": fault.get("for_s", FOREVER)}


def in_order(values: Iterable[Any]) -> list[Any]:
    """Each once: amounts from the least, then the rest by name."""
    distinct = {repr(value): value for value in values}.values()
    return sorted(distinct, key=lambda v: (v, "") if isinstance(v, int | float) else (inf, str(v)))


def by_fault(records: Iterable[Record]) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {}
    for record in records:
        if record.get("point") and not record["error"]:
            found.setdefault(record["faults"][0]["name"], []).append(record)
    return {
        name: [each for each in found[name] if len(each["faults"]) == 1] or found[name]
        for name in sorted(found)
    }


def _stretches(key: str, records: list[Record]) -> list[dict[str, Any]]:
    """The values tried, in stretches over which no run was hazardous, or some run of each was."""
    tried = [(at[key], each) for each in records if key in (at := coordinates(each))]
    unsafe = {repr(value) for value, each in tried if each["class"] == "hazardous"}
    values = in_order(value for value, _ in tried)
    stretches = []
    for (safe, _), group in groupby(
        values, lambda v: (repr(v) not in unsafe, isinstance(v, int | float) or repr(v))
    ):
        alike = list(group)
        stretches.append({"from": alike[0], "to": alike[-1], "safe": safe})
    return stretches if len(values) > 1 else []


def stretch_text(stretch: dict[str, Any]) -> str:
    ends = (stretch["from"], stretch["to"])
    return "…".join(dict.fromkeys(f"{e:g}" if isinstance(e, float) else str(e) for e in ends))


class Worst:
    def __init__(self) -> None:
        self._records: list[Record] = []

    def add(self, record: Record) -> None:
        if "point" in record:
            self._records.append({key: record[key] for key in _KEPT})

    @staticmethod
    def _worst(records: list[Record]) -> Record:
        return min(records, key=lambda r: (r["verdict"] != "fail", not r["failures"], score(r)))

    def scenarios(self) -> Iterator[tuple[str, Record]]:
        """Each fault's worst run, and the file that it belongs in."""
        for name, records in by_fault(self._records).items():
            yield f"{WORST}/{name}.yaml", self._worst(records)

    def content(self) -> list[dict[str, Any]]:
        return [self._entry(name, each) for name, each in by_fault(self._records).items()]

    def _entry(self, name: str, records: list[Record]) -> dict[str, Any]:
        worst = self._worst(records)
        failures = [failure for each in records for failure in each["failures"]]
        keys = dict.fromkeys(key for each in records for key in coordinates(each))
        return {
            "fault": name,
            "runs": len(records),
            "hazardous": sum(each["class"] == "hazardous" for each in records),
            **{m: min((r[m] for r in records if r[m] is not None), default=None) for m in MARGINS},
            **{
                figure: max((failure.get(figure, 0.0) for failure in failures), default=0.0)
                for figure in ("overrun_m", "speed_kmh")
            },
            **{key: worst[key] for key in ("run", "verdict", "scenario")},
            "at": coordinates(worst),
            "file": f"{WORST}/{name}.yaml",
            "tried": {key: found for key in keys if (found := _stretches(key, records))},
        }
