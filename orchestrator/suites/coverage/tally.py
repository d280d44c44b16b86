"""The `coverage` of an acceptance record."""

from collections import Counter
from collections.abc import Collection
from typing import Any, Final

from bus.text import tr
from orchestrator.suites.coverage.bins import CONDITION, ORDER, THRESHOLD, Bins
from orchestrator.suites.coverage.meter import Filled
from orchestrator.suites.coverage.situations import CROSSES_PER_BIN, crosses_in, crosses_missing

CROSS: Final = "cross"
SORTS: Final = (CONDITION, THRESHOLD, ORDER, CROSS)


def tally(bins: Bins, filled: Filled, left_out: Collection[str] = ()) -> dict[str, Any]:
    """`left_out` names the rules that cannot apply to this block."""
    counts, reached = Counter[str](), Counter[str]()
    empty, judged = [], dict[str, int]()
    for number, (each, rule) in enumerate(zip(bins.all, bins.rules, strict=True)):
        if rule in left_out:
            continue
        mask = filled.get(number, 0)
        counts[each.sort] += 1
        reached[each.sort] += bool(mask)
        if each.crossed:
            counts[CROSS] += CROSSES_PER_BIN
            reached[CROSS] += crosses_in(mask)
            judged[rule or each.name] = judged.get(rule or each.name, 0) | mask
        if not mask:
            empty.append({"rule": rule, "sort": each.sort, "bin": each.name})
    return {
        "sorts": {sort: {"reached": reached[sort], "bins": counts[sort]} for sort in SORTS},
        "not_reached": empty,
        "never_crossed": [
            {"what": what, "with": missing}
            for what, mask in judged.items()
            if (missing := list(crosses_missing(mask)))
        ],
    }


def coverage_line(coverage: dict[str, Any]) -> str:
    shares = {sort: "{reached}/{bins}".format(**each) for sort, each in coverage["sorts"].items()}
    return tr(
        "Bins reached: conditions {condition}, thresholds {threshold}, orders of events {order},"
        " crosses {cross}",
        **shares,
    )
