"""The four drivers. They see the cab and the line, and act only through the controls."""

from bisect import bisect_right
from collections import deque
from math import inf, sqrt
from random import Random
from typing import Final

from bus.timebase import CYCLE_NS, MS, SECOND
from railway.motion import N_PER_KN_PER_MS2
from railway.track import CLOSED
from railway.world import World

REACTION_CYCLES: Final = (2, 4)
REST_NS: Final = 1500 * MS
"""Between a press and the next, so that its effect can show."""


class Driver:
    """`none`: does nothing."""

    def __init__(self, world: World, random: Random) -> None:
        self.world, self._random = world, random

    def drive(self, now_ns: int) -> None:
        pass


class Vigilant(Driver):
    """Only answers vigilance checks, within a second."""

    def __init__(self, world: World, random: Random) -> None:
        super().__init__(world, random)
        self._free_ns = 0

    def drive(self, now_ns: int) -> None:
        cab = self.world.cab
        if cab.sees("attention") or cab.sees("vigilance_lamp"):
            self._press("rb", now_ns)

    def _press(self, button: str, now_ns: int) -> bool:
        if now_ns < self._free_ns:
            return False
        at_ns = now_ns + self._random.randint(*REACTION_CYCLES) * CYCLE_NS
        self.world.cab.press((button,), at_ns)
        self._free_ns = at_ns + REST_NS
        return True

    def _ready(self) -> bool:
        """The cab signal is lit. Until it is, a standing train is held."""
        cab = self.world.cab
        lit = cab.sees("cab_signal") or cab.sees("screen")[3]
        ready = lit is not None and not self.world.epk.starting
        self.world.motion.held = not ready
        return ready


class Reckless(Vigilant):
    """Holds full traction, never brakes, and releases whenever SAUT lets him."""

    def drive(self, now_ns: int) -> None:
        super().drive(now_ns)
        world = self.world
        world.cab.set("controller", self._ready() or not world.standing)
        if not world.service_brake and world.brakes.applied:
            world.brakes.move_valve("release")


class Careful(Vigilant):
    """Knows the line, and keeps under every limit and curve, so that SAUT never steps in."""

    MARGIN_KMH: Final = 5
    BRAKE_SHARE: Final = 0.33
    """What a first step gives, and so what he plans on."""
    STOP_SHORT_M: Final = 30
    NEAR_ENOUGH_M: Final = 60
    HORIZON_M: Final = 10_000
    HORIZON_SECTIONS: Final = 10
    OTPRAV_WITHIN_M: Final = 500
    WATCHED_LOOKS: Final = 4
    """He looks at Vp twice a second, and judges how fast it falls from this many looks."""
    UNDER_RED_KMH: Final = 20

    def __init__(self, world: World, random: Random) -> None:
        super().__init__(world, random)
        self._limits = world.track.limits(world.locomotive.hauls_passengers)
        self._first = 0
        """Limits before this one are behind the tail, and done with."""
        self._owes_os = False
        self._next_step_ns = 0
        self._departing_until_m = 0.0
        self._shown_kmh: deque[int] = deque(maxlen=self.WATCHED_LOOKS + 1)

    def drive(self, now_ns: int) -> None:
        super().drive(now_ns)
        world = self.world
        world.motion.one_way = world.cab.controls["forward"] - world.cab.controls["reverse"]
        if not self._ready():
            world.cab.set("controller", False)
        elif now_ns % (SECOND // 2) == 0:
            self._use_buttons(now_ns)
            self._hold_speed(self._wanted_kmh(), now_ns)
        if self._wants_to_stand():
            world.motion.held = True

    def _wants_to_stand(self) -> bool:
        return self.world.standing and not self.world.cab.controls["controller"]

    def _use_buttons(self, now_ns: int) -> None:
        world, limits = self.world, self._limits
        head_m = world.motion.position_m
        tail_m = head_m - world.train.length_m
        while self._first < len(limits) and limits[self._first].to_m < tail_m:
            self._owes_os = True
            self._first += 1
        inside = self._first < len(limits) and limits[self._first].from_m <= head_m
        if self._owes_os and not inside and self._press("os", now_ns):
            self._owes_os = False
        span = world.span
        if span and not span.coded and span.plan.station and span.signal != "red":
            near = span.end_m - head_m < self.OTPRAV_WITHIN_M
            white = world.cab.sees("cab_signal") == "white"
            if (
                near
                and white
                and head_m > self._departing_until_m
                and self._press("otprav", now_ns)
            ):
                self._departing_until_m = span.end_m + self.OTPRAV_WITHIN_M

    def _wanted_kmh(self) -> float:
        world, spans = self.world, self.world.track.spans
        head_m = world.motion.position_m
        permitted_kmh = world.cab.sees("screen")[1]
        if not world.profile.supervises:
            by_aspect = {"red_yellow": world.locomotive.v_kzh_kmh, "red": self.UNDER_RED_KMH}
            permitted_kmh = min(
                world.locomotive.v_max_kmh, by_aspect.get(world.cab.sees("cab_signal"), inf)
            )
        wanted = [self._predicted_kmh(permitted_kmh or 0) - self.MARGIN_KMH]
        last = bisect_right(self._limits, (head_m + self.HORIZON_M,))
        for row in self._limits[self._first : last]:
            in_force = not row.side_route_of or spans[row.side_route_of - 1].side_route
            if in_force and row.to_m > head_m - world.train.length_m:
                wanted.append(self._approach_kmh(row.from_m, row.speed_kmh - self.MARGIN_KMH))
        first = world.span.number - 1 if world.span else len(spans)
        for span in spans[first : first + self.HORIZON_SECTIONS]:
            if span.signal in CLOSED or span is spans[-1]:
                stop_m = span.target_m - self.STOP_SHORT_M
                arrived = world.standing and stop_m - head_m < self.NEAR_ENOUGH_M
                wanted.append(0 if arrived else self._approach_kmh(stop_m, 0))
            elif span.signal == "yellow":
                kzh_kmh = world.profile.yellow_kmh or world.locomotive.v_kzh_kmh
                wanted.append(self._approach_kmh(span.end_m, kzh_kmh - self.MARGIN_KMH))
        return max(0.0, min(wanted))

    def _predicted_kmh(self, permitted_kmh: int) -> float:
        """Where a falling Vp will be by the time that his brakes act."""
        self._shown_kmh.append(permitted_kmh)
        falling_kmh_s = max(0, self._shown_kmh[0] - permitted_kmh) * 2 / self.WATCHED_LOOKS
        ahead_kmh = min(falling_kmh_s, 1.0) * self.world.brakes.preparation_s
        return permitted_kmh - min(ahead_kmh, permitted_kmh / 4)

    def _approach_kmh(self, place_m: float, then_kmh: float) -> float:
        world = self.world
        head_m, speed_kmh = world.motion.position_m, abs(world.motion.speed_ms) * 3.6
        spans = (world.span, world.track.span_at(place_m))
        gradient = min(0.0, *(span.plan.gradient_permille if span else 0.0 for span in spans))
        full_force = min(world.motion.brake_force(speed_kmh), 40.0)
        force = max(self.BRAKE_SHARE * full_force + gradient / 2, 3.0)
        distance_m = place_m - head_m - speed_kmh / 3.6 * 1.5 * world.brakes.preparation_s
        slowing_ms2 = force / N_PER_KN_PER_MS2
        return 3.6 * sqrt((then_kmh / 3.6) ** 2 + 2 * slowing_ms2 * max(0.0, distance_m))

    def _hold_speed(self, wanted_kmh: float, now_ns: int) -> None:
        world, brakes = self.world, self.world.brakes
        over_kmh = abs(world.motion.speed_ms) * 3.6 - wanted_kmh
        gradient = world.span.plan.gradient_permille if world.span else 0.0
        # On a descent the train gathers speed while the brakes come on, so he starts sooner.
        over_kmh += max(0.0, -gradient) / 4 if wanted_kmh else 0.0
        if over_kmh > 0.5 or (not wanted_kmh and not brakes.applied):
            if now_ns >= self._next_step_ns and (over_kmh > 2 or not brakes.applied):
                brakes.move_valve("step")
                self._next_step_ns = now_ns + round(brakes.preparation_s * SECOND / 2)
        elif brakes.applied and over_kmh < -2 and not world.service_brake:
            brakes.move_valve("release")
            self._next_step_ns = 0
        pulling = world.cab.controls["controller"]
        free = not brakes.applied and (brakes.share < 0.05 or not world.standing)
        world.cab.set("controller", free and over_kmh < (-1 if pulling else -4))


DRIVERS: Final = {"none": Driver, "vigilant": Vigilant, "careful": Careful, "reckless": Reckless}
