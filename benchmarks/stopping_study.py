"""The stopping study: where SAUT stops a reckless driver, over speeds, gradients and brakes.

`python -m benchmarks.stopping_study [N]` plays every Nth case and prints the table of
docs/hazards.md. It exits with 1 if a healthy run misses the window of 1.2.4.2 or drops the EPK.
"""

import sys
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby, product
from typing import NamedTuple

from bus.timebase import SECOND
from orchestrator.engine.emulator import Emulator
from orchestrator.hosts.choice import implementations, make_host
from orchestrator.options import Options
from orchestrator.recording.batch import Collector
from orchestrator.scenario.loader import scenario_from
from orchestrator.suites.pool import Pool, cores

SPEEDS_KMH = (20, 40, 60, 80, 120, 160)
GRADIENTS = (-12, -6, 0, 8)
TRAINS = {
    "freight": {"mass_t": 4000, "axles": 176},
    "passenger": {"mass_t": 1100, "axles": 72, "length_m": 450},
}
GENERATORS = ("saut_cm", "saut_cm_nsp", "saut_c", "saut_u")
ASSUMED = 0.33
HEALTHY = (ASSUMED, 0.45, 0.7)
WEAK = (0.31, 0.29, 0.27, 0.25)
WINDOW_M = (-100, 10)
SETBACK_M = 75
FREE_S = 22
SETTLED_S = 25
"""It has stopped for good once it has stood this long, which is time enough to release."""


class Case(NamedTuple):
    coefficient: float
    speed_kmh: int
    gradient: int
    kind: str
    generator: str


class Stop(NamedTuple):
    case: Case
    past_target_m: float
    epk_dropped: bool

    @property
    def held(self) -> bool:
        return WINDOW_M[0] <= self.past_target_m <= WINDOW_M[1] and not self.epk_dropped


def _lengths_m(case: Case) -> list[int]:
    """A level run-up under green, then yellow and red-yellow, each long enough for its curve."""

    def curve_m(from_kmh: int, to_kmh: int) -> int:
        force = 0.6 * 270 * ASSUMED * (from_kmh + 100) / (5 * from_kmh + 100) + 2 + case.gradient
        return round(from_kmh / 3.6 * 22 + 4.17 * max(0, from_kmh**2 - to_kmh**2) / force)

    speed_kmh = case.speed_kmh
    return [200 + 5 * speed_kmh, 100 + curve_m(speed_kmh, 60), 150 + curve_m(min(speed_kmh, 60), 0)]


def stop(case: Case) -> Stop:
    lengths_m = _lengths_m(case)
    plan = zip(
        lengths_m, ("green", "yellow", "red"), (0, case.gradient, case.gradient), strict=True
    )
    sections = [
        {"length_m": m, "signal": signal, "gradient_permille": i, "generator": case.generator}
        for m, signal, i in plan
    ]
    scenario = {
        "duration_s": 3000,
        "driver": "reckless",
        "locomotive": {"algorithm": case.kind, "v_max_kmh": case.speed_kmh},
        "train": {**TRAINS[case.kind], "brake_coefficient": case.coefficient},
        "route": {"sections": sections},
        "steps": [
            {"at_s": 9, "speed_kmh": case.speed_kmh - 1, "over_s": 12},
            {"at_s": FREE_S, "speed_kmh": "free"},
        ],
    }
    trip, record, options = scenario_from(scenario), Collector(), Options()
    with closing(make_host(options)) as host:
        rig, moved_ns = Emulator(trip, host, [record]), FREE_S * SECOND
        host.launch(implementations(trip.locomotive, options))
        while not rig.over and rig.now_ns - moved_ns < SETTLED_S * SECOND:
            rig.advance(rig.now_ns + SECOND)
            moved_ns = moved_ns if rig.world.standing else rig.now_ns
        rig.finish()
    dropped = any(not sample.epk_powered for sample in record.samples if sample.t_s >= 10)
    return Stop(case, record.samples[-1].position_m - (sum(lengths_m) - SETBACK_M), dropped)


def cases() -> Iterator[Case]:
    yield from map(Case._make, product(HEALTHY[::-1], SPEEDS_KMH, GRADIENTS, TRAINS, GENERATORS))
    yield from map(Case._make, product(WEAK, SPEEDS_KMH, GRADIENTS, TRAINS, GENERATORS[:1]))


def main(every: int = 1) -> int:
    with Pool(cores()) as pool:
        stops = list(pool.map(stop, list(cases())[::every]))
    print("| True coefficient | Runs | From the target, m | Outside the window | EPK dropped |")
    print("|---|---|---|---|---|")
    for coefficient, group in groupby(stops, key=lambda each: each.case.coefficient):
        runs = list(group)
        places_m = [each.past_target_m for each in runs]
        outside = sum(not WINDOW_M[0] <= place_m <= WINDOW_M[1] for place_m in places_m)
        spread = f"{min(places_m):+.0f} to {max(places_m):+.0f}"
        dropped = sum(each.epk_dropped for each in runs)
        print(f"| {coefficient} | {len(runs)} | {spread} | {outside} | {dropped} |")
    missed = [each for each in stops if each.case.coefficient >= ASSUMED and not each.held]
    for each in missed:
        print(each, file=sys.stderr)
    return bool(missed)


if __name__ == "__main__":
    # A worker cannot find what belongs to `__main__`.
    from benchmarks import stopping_study

    sys.exit(stopping_study.main(*map(int, sys.argv[1:2])))
