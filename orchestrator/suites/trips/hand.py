"""Writes a driver's manoeuvres as timed steps, by rehearsing them on the train alone.

The rehearsal has no SAUT in it. Where SAUT steps in, the real trip parts from it, and is still a
trip that someone could drive.
"""

from collections.abc import Callable
from copy import deepcopy
from typing import Any, Final

from bus.timebase import CYCLE_S
from orchestrator.suites.trips.dice import Plain
from railway.brakes import Brakes
from railway.motion import Motion
from railway.settings import Locomotive, Train
from railway.track import Track

LONGEST_MOVE_S: Final = 120
NEARLY_RELEASED: Final = 0.3


class Hand:
    def __init__(self, locomotive: Locomotive, train: Train, track: Track, from_s: float) -> None:
        self.steps: list[Plain] = []
        self._cycles = round(from_s / CYCLE_S)
        self._track = track
        self._motion = Motion(train, locomotive.hauls_passengers)
        self._brakes = Brakes(train, locomotive.hauls_passengers)
        self._brakes.ept_on = locomotive.ept_on
        self._way, self._pulling = 1, False

    @property
    def now_s(self) -> float:
        return round(self._cycles * CYCLE_S, 1)

    @property
    def position_m(self) -> float:
        return self._motion.position_m

    def do(self, **action: Any) -> None:
        self.steps.append({"at_s": self.now_s, **action})

    def pull(self, on: bool) -> None:
        if on != self._pulling:
            self._pulling = on
            self.do(traction=on)

    def wait(self, seconds: float, hold_kmh: float | None = None) -> None:
        until_s = self.now_s + seconds
        self._until(lambda: self.now_s >= until_s, hold_kmh)

    def face(self, way: int) -> None:
        """At a standstill: set the reverser, 1 forward or -1 back, and release the brakes."""
        if way != self._way:
            self._way = way
            self.do(reverser="forward" if way > 0 else "reverse")
        if self._brakes.applied:
            self._valve("release")
            self._until(lambda: self._brakes.share < NEARLY_RELEASED)

    def run_to(self, place_m: float, speed_kmh: float) -> None:
        self._until(lambda: self._to_go_m(place_m) <= 0, speed_kmh)

    def stop_at(self, place_m: float, speed_kmh: float) -> None:
        """Run at this speed, and brake at the last moment."""
        for _ in range(LONGEST_MOVE_S):
            spare_m = self._to_go_m(place_m) - self._stopping_m()
            if spare_m <= abs(self._motion.speed_ms) * CYCLE_S:
                break
            gathering = abs(self._motion.speed_ms) * 3.6 < speed_kmh - 1
            # Under traction the stopping distance grows faster than the train moves.
            self.wait(spare_m * 3.6 / speed_kmh / (6 if gathering else 2), speed_kmh)
        self.stop()

    def stop(self) -> None:
        self.pull(False)
        self._valve("full")
        self._until(lambda: not self._motion.speed_ms)

    def _valve(self, position: str) -> None:
        self._brakes.move_valve(position)
        self.do(brake=position)

    def _to_go_m(self, place_m: float) -> float:
        return (place_m - self.position_m) * self._way

    def _stopping_m(self) -> float:
        trial = deepcopy(self, {id(self._track): self._track, id(self.steps): []})
        trial.stop()
        return abs(trial.position_m - self.position_m)

    def _until(self, done: Callable[[], bool], hold_kmh: float | None = None) -> None:
        motion, brakes = self._motion, self._brakes
        for _ in range(round(LONGEST_MOVE_S / CYCLE_S)):
            if done():
                return
            if hold_kmh:
                self.pull(abs(motion.speed_ms) * 3.6 < hold_kmh * (1 if self._pulling else 0.7))
            span = self._track.span_at(motion.position_m)
            brakes.advance(False, False, False, False, False)
            gradient = span.plan.gradient_permille if span else 0.0
            motion.advance(self._way * self._pulling, brakes.share, False, gradient)
            self._cycles += 1
