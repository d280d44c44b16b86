"""Vp and S of SAUT-CM/485 after К20."""

from math import ceil, floor, inf
from typing import Final

from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.braking import Bound, Fall, speed_kmh
from orchestrator.rules.manual.knowledge.limits import Limits
from orchestrator.rules.manual.knowledge.place import target_of
from orchestrator.rules.manual.knowledge.train import Train
from orchestrator.rules.rule import Rule
from orchestrator.rules.systems.saut_cm.grant import (
    BEFORE_ORDER,
    SLACK_M,
    Grant,
    Zone,
    _SautCm,
    slide_rule,
)

ZONE: Final = slide_rule("k20_zone", "К20", "After К20, Vp reads 22 km/h for 600 m.")
DISTANCE: Final = slide_rule(
    "k20_distance",
    "К20",
    "S counts the 600 m down: from the target point, or after the order from К20 alone.",
)
ZONE_ENDS: Final = slide_rule(
    "k20_zone_ends", "К20", "With no generator data, Vp falls to 0 after the 600 m."
)
GENERATOR: Final = slide_rule(
    "k20_generator",
    "К20",
    "If a generator is read while К20 acts, Vp reads 22 and falls to 0 at that section's target.",
)
ENDS: Final = {
    "lapse": slide_rule(
        "k20_lapses", "К20", "К20 lapses after 60 ± 5 s if the train has not moved."
    ),
    "stop": slide_rule(
        "k20_ends_on_stopping",
        "К20",
        "К20 pressed in motion ends on stopping.",
        profiles=BEFORE_ORDER,
    ),
}
FORTY_TWO: Final = slide_rule(
    "k20_then_42",
    "К20",
    "After К20, a permissive aspect gives 42 km/h until the next section, or К20 again.",
)

K20_KMH: Final = 22
AFTER_K20_KMH: Final = 42
PAST_TARGET_M: Final = 10
LATE_S: Final = 0.9
LATELY_S: Final = 3


class K20Speeds(_SautCm):
    def start(self) -> None:
        super().start()
        self._grant, self._train, self._limits = self.use(Grant), self.use(Train), self.use(Limits)
        self._forty_kmh = 0.0

    def on_cycle(self) -> None:
        heard, grant = self.heard, self._grant
        if grant.forty_s == heard.t_s:
            self._forty_kmh = heard.speed_kmh
        if not (heard.look and heard.acting) or heard.stopping_failure:
            return
        if grant.zone:
            if grant.zone.sure and heard.t_s - max(grant.zone.since_s, self.place.read_s) > LATE_S:
                self._in_force(grant.zone)
        elif heard.aspect in PERMISSIVE:
            self._afterwards()
        elif grant.ended and LATE_S < heard.t_s - grant.ended[1] < LATELY_S:
            # The aspect's own programme comes back, and without data that shows no S.
            section, shown_m = self.place.section, heard.distance_m
            if self.place.virgin and heard.aspect != Aspect.WHITE:
                self.require(ENDS[grant.ended[0]], shown_m is None, "no S", f"{shown_m} m")
            elif section and self.place.sure and self.place.at_m > target_of(section):
                self._between(ENDS[grant.ended[0]], 0, 0)

    def _in_force(self, zone: Zone) -> None:
        place, run_m, worst = self.place, self.odometer.run_m, self._train.worst
        catch_up = Fall(zone.pressed_kmh + 8, zone.pressed_m, K20_KMH)
        fast = zone.pressed_kmh > K20_KMH - 2
        highest_kmh = catch_up.highest(run_m, worst, self._gradient()) if fast else K20_KMH
        if zone.section is not None:
            if place.sure and place.section and place.index == zone.section:
                room_m = target_of(place.section) - place.at_m
                lowest_kmh = self._lowest(K20_KMH, 0)
                zone.had_room |= lowest_kmh > 0 and not fast
                if zone.had_room:
                    highest_kmh = min(highest_kmh, self._bold_kmh(room_m + place.slack_m))
                self._between(GENERATOR, lowest_kmh, highest_kmh)
                self._counts(GENERATOR, max(room_m, 0), place.slack_m)
        elif run_m > zone.until_m + SLACK_M:
            falls = Fall(K20_KMH + 2, zone.until_m + SLACK_M), catch_up._replace(to_kmh=0)
            highest_kmh = max(fall.highest(run_m, worst, self._gradient()) for fall in falls)
            self._between(ZONE_ENDS, 0, highest_kmh)
        elif zone.from_m + SLACK_M < run_m < zone.until_m - SLACK_M or (
            zone.from_m == zone.pressed_m == run_m
        ):
            self._between(ZONE, self._lowest(K20_KMH, None), highest_kmh)
            if self._lowest(K20_KMH, None) and not self._nearer_target(zone.until_m - run_m):
                self._counts(DISTANCE, zone.until_m - run_m, 0)

    def _bold_kmh(self, room_m: float) -> float:
        """As shown: up to 2 km/h above what is held, and rounded."""
        gradient = ceil(self.place.section.gradient_permille if self.place.section else 0)
        kmh = speed_kmh(Bound.BOLD, self._train.best, gradient, room_m + PAST_TARGET_M, 0)
        return kmh + 3

    def _nearer_target(self, room_m: float) -> bool:
        """A later section's target point lies within the zone, and S may show that."""
        place = self.place
        return place.section is not None and (
            0 < target_of(place.section) - place.at_m + SLACK_M < room_m + 2 * SLACK_M
        )

    def _afterwards(self) -> None:
        grant, since_s = self._grant, self.heard.t_s - self._grant.forty_s
        if grant.forty and since_s > LATE_S:
            highest_kmh = AFTER_K20_KMH if self._forty_kmh <= AFTER_K20_KMH - 2 else inf
            self._between(FORTY_TWO, self._lowest(AFTER_K20_KMH, 1), highest_kmh)
        elif grant.forty is False and LATE_S < since_s < LATELY_S:
            if self.heard.aspect == Aspect.GREEN and self._lowest(AFTER_K20_KMH + 1, 1):
                self._between(FORTY_TWO, AFTER_K20_KMH + 1, inf)

    def _lowest(self, kmh: int, stop_ahead: int | None) -> float:
        """`kmh`, unless a limit or a stop, so many sections ahead, may hold Vp lower."""
        place, limits, train = self.place, self._limits, self._train
        if limits.alarm or limits.ground or min(train.maximum_kmh, train.kzh_kmh) < kmh:
            return 0
        if place.virgin:
            return kmh
        slow = any(min(r.speed_kmh, r.passenger_kmh or inf) < kmh + 5 for r in place.line.limits)
        zone, section = self._grant.zone, place.section
        if slow or not (place.sure and place.charted and section):
            return 0
        if stop_ahead is None:
            # К20 is for one signal, that of the section in which it was pressed.
            stop_ahead = 0 if zone and place.entered_s > zone.since_s else 1
        stop = section if section.buffer_stop else place.ahead(stop_ahead) or section
        room_m = target_of(stop) - place.at_m - place.slack_m
        return kmh if speed_kmh(Bound.TIMID, train.worst, self._gradient(), room_m, 0) > kmh else 0

    def _gradient(self) -> int:
        rows = filter(None, map(self.place.ahead, (-1, 0, 1)))
        return floor(min(0, *(row.gradient_permille for row in rows), 0))

    def _between(self, judged: Rule, lowest_kmh: float, highest_kmh: float) -> None:
        shown_kmh = self.heard.permitted_kmh or 0
        if shown_kmh < lowest_kmh:
            self.broken(judged, f"Vp of at least {lowest_kmh:.0f} km/h", f"{shown_kmh} km/h")
        else:
            expected = f"Vp of at most {highest_kmh:.0f} km/h"
            self.require(judged, shown_kmh <= highest_kmh, expected, f"{shown_kmh} km/h")

    def _counts(self, judged: Rule, due_m: float, slack_m: float) -> None:
        shown_m = self.heard.distance_m
        ok = shown_m is not None and abs(shown_m - due_m) <= SLACK_M + slack_m
        self.require(judged, ok, f"S of {due_m:.0f} m", shown_m)
