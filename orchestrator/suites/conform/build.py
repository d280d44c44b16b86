"""`make cases`: draws dense runs against our blocks, and bundles the few that fill the most bins.

A run in which our block breaks a rule is always bundled, and the build then ends with status 1.
Either the block or the rule is wrong, and `conform` gives a short scenario that shows which.
"""

import argparse
import gzip
import json
from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from typing import Any, Final

from bus.wiring.units import FITTINGS, UNITS
from orchestrator.options import Options
from orchestrator.rules.book import all_rules
from orchestrator.suites.conform.catalogue import cases_for
from orchestrator.suites.conform.explore import Explorer, Found
from orchestrator.suites.conform.runner import Outcome, play_all
from orchestrator.suites.conform.stimuli.dense import FOLDER, FORMAT, file_of
from orchestrator.suites.coverage.bins import bins_for
from orchestrator.suites.coverage.meter import ALL, Filled, merge
from orchestrator.suites.coverage.situations import crosses_in
from orchestrator.suites.coverage.tally import coverage_line, tally
from orchestrator.suites.pool import Pool

KEPT_S: Final = {"bs_sn": 8500, "dksv_m": 3500, "bs_dps": 700, "pm10": 700, "pu": 600}
USUALLY_KEPT_S: Final = 400
"""Simulated seconds."""
REACHED: Final = FOLDER / "reached.json"
BIN_WORTH: Final = 30
CROSS_WORTH: Final = 3
"""Against one new combination of an aspect, a band and a mode."""


def gain(more: Filled, filled: Filled) -> float:
    worth = 0
    for number, mask in more.items():
        had = filled.get(number, 0)
        if mask & ~had:
            worth += BIN_WORTH * (not had)
            if mask != ALL:
                worth += CROSS_WORTH * (crosses_in(mask | had) - crosses_in(had))
                worth += (mask & ~had).bit_count()
    return worth


def _yield(found: Found, filled: Filled) -> float:
    return gain(found.outcome.filled or {}, filled) / found.outcome.duration_s


def choose(drawn: list[Found], filled: Filled, kept_s: float) -> list[Found]:
    """Each time, the run that adds the most in a second. It adds their bins to `filled`."""
    left, kept = list(drawn), []
    while left and kept_s > 0:
        best = max(left, key=lambda found: (found.outcome.failed, _yield(found, filled)))
        left.remove(best)
        kept.append(best)
        merge(filled, best.outcome.filled or {})
        kept_s -= best.outcome.duration_s
    return kept


def reached(coverage: dict[str, Any]) -> dict[str, Any]:
    """What the bundled cases must go on reaching. It names no bin, so a rule may be reworded."""
    empty = Counter(each["rule"] or "orders" for each in coverage["not_reached"])
    return {"sorts": coverage["sorts"], "empty_bins": dict(sorted(empty.items()))}


def _passed(kind: str, title: str, outcome: Outcome) -> bool:
    if outcome.failed:
        print(f"{kind} fails '{title}': {outcome.error or ', '.join(outcome.broken)}", flush=True)
    return not outcome.failed


def build(kind: str, seed: int, surplus: float, jobs: int | None) -> bool:
    """False if our block failed a run."""
    fitting, filled, drawn = FITTINGS[kind], Filled(), list[Found]()
    written = cases_for(fitting, dense=False)
    outcomes = zip(written, play_all(kind, written, Options(), jobs, filled), strict=True)
    passed = [_passed(kind, case.title, outcome) for case, outcome in outcomes]
    kept_s = KEPT_S.get(kind, USUALLY_KEPT_S)
    explorer = Explorer(fitting, Options(), seed, dict(filled), whole=True)
    with Pool.for_runs(Options(), len(written), jobs) as pool, closing(explorer.runs(pool)) as runs:
        while sum(found.outcome.duration_s for found in drawn) < surplus * kept_s:
            drawn.append(found := next(runs))
            passed.append(_passed(kind, found.case.title, found.outcome))
    store(kind, seed, choose(drawn, filled, kept_s))
    figures = reached(tally(bins_for(kind, all_rules()), filled))
    every = json.loads(REACHED.read_bytes()) if REACHED.exists() else {}
    REACHED.write_text(json.dumps(every | {kind: figures}, indent=1, sort_keys=True) + "\n")
    print(f"{kind}: {coverage_line(figures)}", flush=True)
    return all(passed)


def store(kind: str, seed: int, kept: Iterable[Found]) -> None:
    runs = [{"number": found.number, "scenario": found.case.keys} for found in kept]
    content = json.dumps({"format": FORMAT, "seed": seed, "runs": runs}, separators=(",", ":"))
    file_of(kind).write_bytes(gzip.compress(content.encode(), mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(UNITS), metavar="KIND")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--surplus", type=float, default=1.6, help="drawn, for each second kept")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    passed = [build(kind, given.seed, given.surplus, given.jobs) for kind in given.kinds]
    raise SystemExit(not all(passed))


if __name__ == "__main__":
    main()
