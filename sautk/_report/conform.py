"""What the page of `sautk conform` shows: one block's acceptance record."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from bus.text import tr
from orchestrator.suites.coverage.tally import coverage_line
from sautk._report.sources import read_json


def gather(folder: Path) -> dict[str, Any]:
    result = read_json(folder / "conform.json")
    coverage, empty = result.get("coverage"), defaultdict(list)
    for each in coverage["not_reached"] if coverage else ():
        empty[each["rule"]].append(each["bin"])
    return {
        "coverage_line": coverage and coverage_line(coverage),
        "empty_bins": empty,
        "name": tr("Acceptance record of {block}", block=result["block"]),
        "verdict": result["verdict"],
        "record": result,
        "counts": Counter(rule["outcome"] for rule in result["rules"]),
    }
