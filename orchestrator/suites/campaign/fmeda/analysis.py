"""Plays what the FMEDA still needs, in three stages, and puts it together.

1. Each harmful run is reduced to its minimal cut sets.
2. Each mode that has not yet taken effect alone is played alone.
3. Pairs are searched, first those of two silent modes.

A stage depends only on the runs before it, so the workers and any interruption change nothing.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, Final

from orchestrator.faults import FAULTS
from orchestrator.faults.modes import failure_modes, label, place_of
from orchestrator.faults.rates import Rates
from orchestrator.suites.campaign.fmeda.cut_sets import CutSet, CutSets, declared, reduce
from orchestrator.suites.campaign.fmeda.extra import Extra, key_of, order
from orchestrator.suites.campaign.fmeda.naming import Mode, Naming
from orchestrator.suites.campaign.fmeda.rows import CATEGORIES, Row, protected
from orchestrator.suites.campaign.fmeda.threats import matrix
from orchestrator.suites.campaign.fmeda.units import NOT_TRIED, coverage
from orchestrator.suites.campaign.plan import Plan
from orchestrator.suites.campaign.results.records import (
    SKIPPED,
    blamed,
    first_failure,
    harm_by_faults,
)
from orchestrator.suites.campaign.results.store import Record
from orchestrator.suites.campaign.spaces.search import score
from orchestrator.suites.campaign.spaces.variants import Pick, pick_of
from railway.user_input.schema import Misplaced, build

MODES: Final = "modes"
CUT_SETS: Final = "cut-sets"
EXTRA: Final = "extra"
REDUCED_TOGETHER: Final = 200
TRIES_ALONE: Final = 2
PAIR_RUNS: Final = (10, 1000)
"""By default the search for pairs gets a tenth of the campaign's runs, within these bounds."""
TRIPS_SURVEYED: Final = 50
"""Of generated trips, the first so many tell which modes there are to try."""

Entry = dict[str, Any]
Save = Callable[[str, Record], dict[str, str]]
"""Writes a run's scenario under that name, and gives its `file` and the command to `repeat` it."""
Slot = tuple[Mode, int | None]
"""A mode that must be seen alone; for `pairs`, on each of its trips."""


class Analysis:
    def __init__(self, plan: Plan, extra: Extra) -> None:
        self._plan, self._extra, self._naming = plan, extra, Naming(plan.campaign.faults)
        extra.on_first_use = self._add_extra
        self._modes: dict[Mode, Row] = defaultdict(Row)
        self._faults: dict[str, Row] = defaultdict(Row)
        self._cut_sets = CutSets()
        self._tries: dict[Slot, list[tuple[tuple[bool, ...], Pick]]] = defaultdict(list)
        self._seen_alone: dict[Slot, bool] = {}
        """Whether it gave a sign, or took effect on a train that needed protecting."""
        self._trips: dict[int, None] = {}
        self._extra_runs = 0
        self._failed: Counter[tuple[str, ...]] = Counter()
        self._failures: dict[tuple[str, ...], Record] = {}
        self._pairs: dict[str, int] = {}

    def add(self, record: Record) -> None:
        """Each of the campaign's runs, in order."""
        if record["verdict"] == SKIPPED:
            return
        if len(self._trips) < TRIPS_SURVEYED or not self._plan.generated:
            self._trips[record["trip"]] = None
        if len(faults := record["faults"]) == 1:
            self._add_alone(record)
        elif not faults:
            return
        self._extra.note(record)
        for fault in faults if len(faults) > 1 else ():
            slot = self._slot(record, fault)
            self._modes[slot[0]].with_others += 1
            self._faults[fault["name"]].with_others += 1
            idle = fault["effect_s"] is None or not protected(record)
            promise, tries = (idle, fault["effect_s"] is None, "for_s" in fault), self._tries[slot]
            if (pick := pick_of(record, [fault])) not in (each for _, each in tries):
                tries[:] = sorted([*tries, (promise, pick)], key=lambda t: t[0])[:TRIES_ALONE]

    def _slot(self, record: Record, fault: Record) -> Slot:
        by_trip = self._plan.campaign.explore == "pairs"
        return self._naming.mode(fault), record["trip"] if by_trip else None

    def _add_alone(self, record: Record) -> None:
        (fault,) = record["faults"]
        slot = self._slot(record, fault)
        told = record["signs"] or (fault["effect_s"] is not None and protected(record))
        self._seen_alone[slot] = self._seen_alone.get(slot) or bool(told)
        self._modes[slot[0]].add(record)
        self._faults[fault["name"]].add(record)

    def _add_extra(self, record: Record) -> None:
        self._extra_runs += 1
        if len(record["faults"]) == 1:
            self._add_alone(record)
        if record["verdict"] in ("fail", "error"):
            kind = _failure(record)
            key = str(kind["check"]), str(kind["block"]), *kind["faults"]
            self._failed[key] += 1
            self._failures[key] = min(self._failures.get(key, record), record, key=order)

    def complete(self, records: Iterable[Record], pair_runs: int | None) -> None:
        """Give it the campaign's runs again."""
        self._reduce(records)
        for turn in range(TRIES_ALONE):
            # What had no demand even among others gets one try.
            self._reduce(
                self._extra.play(
                    tries[turn][1]
                    for slot, tries in self._tries.items()
                    if len(tries) > turn
                    and not self._seen_alone.get(slot)
                    and not (tries[turn][0][0] and slot in self._seen_alone)
                )
            )
        if pair_runs is None:
            pair_runs = min(max(self._plan.space.runs // 10, PAIR_RUNS[0]), PAIR_RUNS[1])
        pairs = self._search(pair_runs)
        while window := list(islice(pairs, REDUCED_TOGETHER)):
            self._reduce(self._extra.play(window))

    def _reduce(self, records: Iterable[Record]) -> None:
        harmful = filter(harm_by_faults, records)
        while window := list(islice(harmful, REDUCED_TOGETHER)):
            while window:
                pending, wanted, window = window, list[Pick](), []
                for record in pending:
                    found = list(reduce(record, self._extra.get))
                    if picks := [each for each in found if isinstance(each, Pick)]:
                        wanted += picks
                        window.append(record)
                    else:
                        self._add_cut_sets([each for each in found if isinstance(each, dict)])
                self._extra.play(wanted)

    def _add_cut_sets(self, records: list[Record]) -> None:
        named = {tuple(sorted(map(self._naming.mode, each["faults"]))): each for each in records}
        for modes, record in named.items():
            self._cut_sets.add(modes, record)

    def _search(self, runs: int) -> Iterator[Pick]:
        """Two silent modes, each fault's most telling one first; then one of them with another."""
        rows = [(mode, row) for mode, row in sorted(self._modes.items()) if not row.dangers]
        silent = _ranked([(mode, row) for mode, row in rows if row.silent])
        others = _ranked([(mode, row) for mode, row in rows if row.signs])
        self._pairs = {"silent_modes": len(silent), "silent_pairs_tried": 0}
        among = ((a, b, True) for at, b in enumerate(silent) for a in silent[:at])
        for a, b, both in chain(among, ((a, b, False) for a in others for b in silent)):
            if runs <= 0:
                return
            if pick := self._together(a, b) or self._together(b, a):
                self._pairs["silent_pairs_tried"] += both
                if not self._extra.in_campaign(pick):
                    runs -= 1
                    yield pick

    def _together(self, record: Record, other: Record) -> Pick | None:
        """On the first one's trip, if that has the part for the other's fault."""
        scenario, (fault,) = self._plan.base(record["trip"]).scenario, other["faults"]
        try:
            build(FAULTS[fault["name"]], fault["with"]).check(scenario.locomotive, scenario.route)
        except Misplaced:
            return None
        return pick_of(record, [*record["faults"], fault])

    def content(self, save: Save, rates: Rates | None) -> Entry:
        cut_sets = self._cut_sets.minimal()
        members = {mode for modes, _ in cut_sets for mode in modes}
        modes = [_mode(mode, row, mode in members, save) for mode, row in self._modes.items()]
        modes.sort(key=lambda m: (CATEGORIES.index(m["category"]), m["unit"], m["label"]))
        untried = self._not_tried()
        named = [(m["fault"], m["with"] | m["ranges"], m["unit"]) for m in (*modes, *untried)]
        fits = rates.of(named) if rates else [None] * len(named)
        for mode, fit in zip((*modes, *untried), fits, strict=True):
            mode["fit"] = fit
        faults = dict(sorted(self._faults.items()))
        delays = sum((row.delays for row in faults.values()), Counter[float]())
        return {
            "fmea": [{"fault": name} | row.content() for name, row in faults.items()],
            "detection_times": [{"s": s, "runs": n} for s, n in sorted(delays.items())],
            "faults_never_reached": [name for name, row in faults.items() if not row.reactions],
            "faults_not_tried": sorted(FAULTS.keys() - faults.keys()),
            "modes": modes,
            "modes_not_tried": untried,
            "cut_sets": [_cut_set(n, each, save) for n, (_, each) in enumerate(cut_sets, 1)],
            "units": coverage([*modes, *untried], weighted=rates is not None),
            "messages": matrix(modes),
            "extra_runs": {"runs": self._extra_runs, **self._pairs},
            "extra_failures": [
                _failure(record)
                | {"count": self._failed[key]}
                | save(f"{EXTRA}/{key_of(pick_of(record))[:8]}.yaml", record)
                for key, record in sorted(self._failures.items())
            ],
        }

    def _not_tried(self) -> list[Entry]:
        """Of those that the locomotives and routes of its trips can have."""
        tried = {label(mode.fault, place_of(mode.fault, mode.with_)) for mode in self._modes}
        kinds = {}
        for scenario in (self._plan.base(trip).scenario for trip in self._trips):
            own, route = scenario.locomotive, scenario.route
            line = route and (route.has_moving_block, any(s.station for s in route.sections))
            kinds[own.profile, own.cabs, own.pm6, own.kio, line] = own, route
        found = {label(*mode[:2]): mode for kind in kinds.values() for mode in failure_modes(*kind)}
        return [
            Mode(text, mode.fault, mode.with_, {}, mode.unit).content() | {"category": NOT_TRIED}
            for text, mode in sorted(found.items(), key=lambda item: (item[1].unit, item[0]))
            if text not in tried
        ]


def _ranked(rows: list[tuple[Mode, Row]]) -> list[Record]:
    """Each one's closest run. Faults take turns, and those with no effect come last."""
    turns: Counter[str] = Counter()
    ranked = []
    runs = [(row.effect == "no_effect", row.closest, mode) for mode, row in rows if row.closest]
    for idle, run, mode in sorted(runs, key=lambda each: (each[0], score(each[1]))):
        turns[mode.fault] += 1
        ranked.append(((idle, turns[mode.fault]), run))
    return [run for _, run in sorted(ranked, key=lambda each: each[0])]


def _mode(mode: Mode, row: Row, in_cut_set: bool, save: Save) -> Entry:
    category = row.category(in_cut_set)
    judged = category not in ("no_demand", "not_judged")
    name = re.sub(r"[^\w.+-]+", "-", mode.label).strip("-")[:150]
    return {
        **mode.content(),
        "category": category,
        "dangerous": category.startswith("dangerous") if judged else None,
        "detected": category.endswith("_detected") if judged else None,
        "latent": in_cut_set and row.silent,
        "effect": row.effect,
        **row.content(),
        **save(f"{MODES}/{name}.yaml", row.examples[row.effect]),
    }


def _cut_set(number: int, found: CutSet, save: Save) -> Entry:
    record = found.example
    return {
        "faults": [{"fault": each["name"], "with": each["with"]} for each in record["faults"]],
        "harm": harm_by_faults(record),
        **{key: record[key] for key in ("scenario", "margin_m", "margin_kmh", "trace_sha256")},
        "runs": found.runs,
        "declared": declared(record),
        "reasons": sorted({each["expected"] for each in record["failures"] if each["expected"]}),
        **save(f"{CUT_SETS}/{number:03d}.yaml", record),
    }


def _failure(record: Record) -> Entry:
    """Of an extra run. A block's rule speaks for it, if it broke one."""
    if record["error"]:
        faults = sorted(fault["name"] for fault in record["faults"])
        found = {"check": None, "block": None, "faults": faults, "evidence": record["error"]}
        return {"verdict": "error"} | found
    failures = record["failures"]
    first = first_failure([each for each in failures if each["block"]] or failures)
    found = {key: first[key] for key in ("check", "block", "evidence")}
    return {"verdict": "fail", "faults": sorted(blamed(record, first))} | found
