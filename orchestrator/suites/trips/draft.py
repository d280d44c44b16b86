"""A trip while it is being written: its parts, its steps so far, and a rough timetable."""

from math import sqrt
from typing import Any, Final

from orchestrator.suites.trips.dice import Dice, Plain
from railway.motion import GRAVITY_MS2, N_PER_KN_PER_MS2
from railway.route import Route
from railway.settings import Locomotive, Train
from railway.track import CLOSED, Track

READY_S: Final = 10
"""A healthy system has its aspect by then."""
SLOWING_MS2: Final = 0.24
STRIDE_M: Final = 10
DRAWING_UP_S: Final = 8


class Draft:
    def __init__(self, dice: Dice, locomotive: Locomotive, train: Train, route: Route) -> None:
        self.dice, self.locomotive, self.train, self.route = dice, locomotive, train, route
        self.track = Track(route)
        self.steps: list[Plain] = []
        self.closed = next((span for span in self.track.spans if span.signal in CLOSED), None)
        """The section that ends at the first closed signal."""
        self.goal_m = self.closed.target_m if self.closed else self.track.spans[-1].start_m
        self.from_s, self.from_m = float(READY_S), 0.0
        """When and where the train sets off for its goal."""

    def at(self, time_s: float, **action: Any) -> None:
        self.steps.append({"at_s": round(time_s, 1), **action})

    def near(self, place_m: float, **action: Any) -> None:
        self.steps.append({"at_m": max(1, round(place_m)), **action})

    def somewhere_m(self) -> float:
        return self.dice.between(self.from_m + 10, self.goal_m - 30)

    def sometime_s(self) -> float:
        return self.dice.between(READY_S, self.arrival_s(), 1)

    def arrival_s(self) -> float:
        """About when a train that is driven hard reaches its goal."""
        train, locomotive = self.train, self.locomotive
        pull_ms2 = 1000 * train.traction_kn / (train.mass_t * GRAVITY_MS2) / N_PER_KN_PER_MS2
        top_kmh = locomotive.passenger_kmh if locomotive.mode == "single" else locomotive.v_max_kmh
        bounds = [
            (row.from_m, row.speed_kmh)
            for row in self.track.limits_in_force(locomotive.hauls_passengers)
        ]
        if self.closed:
            bounds += [(self.goal_m, 0), (self.closed.start_m or self.goal_m, locomotive.v_kzh_kmh)]
        time_s, speed_ms = self.from_s + DRAWING_UP_S, 0.0
        for place_m in range(round(self.from_m), round(self.goal_m) - 4 * STRIDE_M, STRIDE_M):
            curves_ms = (
                sqrt((kmh / 3.6) ** 2 + 2 * SLOWING_MS2 * max(0.0, from_m - place_m))
                for from_m, kmh in bounds
            )
            speed_ms = min(sqrt(speed_ms**2 + 2 * pull_ms2 * STRIDE_M), top_kmh / 3.6, *curves_ms)
            time_s += STRIDE_M / speed_ms
        return time_s
