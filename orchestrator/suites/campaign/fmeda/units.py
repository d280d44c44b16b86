"""Diagnostic coverage and safe failure fraction, as IEC 61508-4 (3.8.6, 3.6.15) defines them.

A mode with no effect counts in neither (3.6.14). One that was not tried, had no demand or could not
be judged is not known to be harmless: `least` counts it as dangerous and undetected.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Final

from orchestrator.suites.campaign.fmeda.rows import CATEGORIES

NOT_TRIED: Final = "not_tried"
_UNKNOWN: Final = (NOT_TRIED, "no_demand", "not_judged")

Entry = dict[str, Any]


def _share(part: float, whole: float) -> float | None:
    return round(part / whole, 4) if whole else None


def _figures(modes: Sequence[Entry], weight: str | None) -> Entry:
    sums = {
        name: sum(
            (mode[weight] or 0) if weight else 1 for mode in modes if mode["category"] == name
        )
        for name in (*CATEGORIES, NOT_TRIED)
    }
    caught, missed = sums["dangerous_detected"], sums["dangerous_undetected"]
    safe, unknown = sums["safe_detected"] + sums["safe_undetected"], sum(sums[n] for n in _UNKNOWN)
    figures = sums | {"coverage": _share(caught, caught + missed)}
    if not weight:
        detected = caught + sums["safe_detected"]
        return figures | {"detected": _share(detected, safe + caught + missed)}
    return figures | {
        "sff": _share(safe + caught, safe + caught + missed),
        "least_coverage": _share(caught, caught + missed + unknown),
        "least_sff": _share(safe + caught, safe + caught + missed + unknown),
        "modes_without_rate": sum(mode[weight] is None for mode in modes),
    }


def coverage(modes: Sequence[Entry], weighted: bool) -> list[Entry]:
    """For each unit, then for them all, whose `unit` is null."""
    by_unit: dict[str, list[Entry]] = defaultdict(list)
    for mode in modes:
        by_unit[mode["unit"]].append(mode)
    return [
        {"unit": unit, **_figures(own, None), "fit": _figures(own, "fit") if weighted else None}
        for unit, own in (*sorted(by_unit.items()), (None, modes))
    ]
