"""The words of KLUB's and BLOK's statements: the true place on the map, ALS-EN and ВК."""

from math import ceil, floor, inf
from operator import attrgetter
from typing import Any, Final, NamedTuple

from bus.can import messages as can
from bus.memory.database import LimitRow
from bus.wiring import als_en as telegrams
from orchestrator.rules import unknowns
from orchestrator.rules.manual.braking import Bound, Brakes, speed_kmh
from orchestrator.rules.manual.facts.heard import _Watch
from orchestrator.rules.manual.facts.place import ASPECT_LAG_M, ASPECT_LAG_S, FALSE_KMH, Place
from orchestrator.rules.manual.facts.train import PLAUSIBLE, Train
from orchestrator.rules.manual.figures import WHISTLE_S
from orchestrator.rules.manual.signals import (
    ago,
    aspect_age_s,
    in_service,
    look,
    permitted_kmh,
    position_m,
    profile,
)
from orchestrator.rules.rule import Source, rule
from orchestrator.rules.statements import Signal, computed, fact
from railway.equipment import LONGITUDE_RAD_PER_M, ORIGIN_RAD
from railway.track import Span

MAP_ERROR_M: Final = 35
"""How far a right block's place may be from the true one (ours)."""
FIX_ERROR_M: Final = 5
FIX_AGE_S: Final = 0.3
ALS_EN_SILENT_S: Final = 3
FIX_STALE_S: Final = 1.5
"""A position is valid if it was true so lately, and a new one comes so often."""
STEADY_S: Final = 3


class Outlook(NamedTuple):
    """The true place, and the brakes that a curve may count on at best and must at worst."""

    spans: list[Span]
    number: int
    at_m: float
    best: Brakes
    worst: Brakes

    def ahead(self, count: int) -> Span:
        """The last section, if the map ends sooner."""
        return self.spans[max(min(self.number + count, len(self.spans)) - 1, 0)]

    def gradients(self, to_m: float) -> list[float]:
        found = []
        for span in self.spans[self.number - 1 :]:
            found.append(span.plan.gradient_permille)
            if span.end_m > to_m:
                break
        return found or [0]

    def highest_kmh(self, place_m: float, to_kmh: float) -> float:
        gradient, room_m = ceil(max(self.gradients(place_m))), place_m - self.at_m + MAP_ERROR_M
        return speed_kmh(Bound.BOLD, self.best, gradient, room_m, to_kmh) + 1

    def lowest_kmh(
        self, place_m: float, to_kmh: float, from_m: float | None = None, seen_to_m: float = -inf
    ) -> float:
        """From here or from `from_m`, on the steepest descent up to the place or to `seen_to_m`."""
        room_m = place_m - (self.at_m + MAP_ERROR_M if from_m is None else from_m)
        gradient = floor(min(self.gradients(max(place_m, seen_to_m))))
        return speed_kmh(Bound.TIMID, self.worst, gradient, room_m, to_kmh)


class Map(_Watch):
    def start(self) -> None:
        super().start()
        self._place, self._train = self.use(Place), self.use(Train)
        self.has_map = bool(self.scene.track.spans)
        self.als_en = can.AlsEnState(None)
        self.als_en_s = self.heard.t_s
        """When it last changed."""
        self.sides: dict[int, tuple[bool, float, float]] = {}
        """By section: whether ALS-EN says that it diverges; and the place and V when it told."""
        self._kept = self.scene.kept.setdefault(self.tap.name, {})
        self.restricted = Map in self._kept
        """A hot-box alarm or a limit from the ground has come, perhaps before a restart."""
        self._limits = [self.scene.track.limits(passenger) for passenger in (False, True)]
        self._fix_s = -inf

    def on_cycle(self) -> None:
        tap, heard, true_kmh = self.tap, self.heard, self._place.sample.true_speed_kmh
        self.vk_action = 0
        for message in tap.received:
            self._hear(message)
        if heard.t_s - tap.heard_s(can.AlsEnState) > ALS_EN_SILENT_S + 0.05:
            self._hear(can.AlsEnState(None))
        self.vk_accepted = False
        for event in tap.out.events:
            self.vk_accepted |= event.get("name") == "vk" and bool(event.get("accepted"))
        backwards = heard.state[heard.state.selected] != (self.scene.cab == 2)
        if heard.t_s - self._fix_s > FIX_STALE_S or not heard.informed:
            self.unknowns.note(unknowns.NO_FIX)
        elif true_kmh < 0 or (backwards and heard.speed_kmh):
            self.unknowns.note(unknowns.SETTING_BACK)
        elif abs(heard.speed_kmh - true_kmh) > FALSE_KMH:
            self.unknowns.note(unknowns.FALSE_SPEED)
        self.placed = self._place.span is not None and "map_place" not in self.unknowns.now
        if heard.look and (self.sides or self.als_en.route):
            self._follow_route()

    def _hear(self, message: Any) -> None:
        kind = type(message)
        if kind is can.AlsEnState and not can.in_range(message):
            message = can.AlsEnState(None)
        if kind is can.MmAltLong and not message.invalid:
            place_m = (message.longitude_rad - ORIGIN_RAD[1]) / LONGITUDE_RAD_PER_M
            slack_m = FIX_ERROR_M + abs(self._place.sample.true_speed_kmh) / 3.6 * FIX_AGE_S
            self._fix_s = self.heard.t_s if abs(place_m - self._place.at_m) <= slack_m else -inf
        elif kind is can.AlsEnState and message != self.als_en:
            self.als_en, self.als_en_s = message, self.heard.t_s
        elif kind is can.SysKey and message.key == can.Key.VK:
            self.vk_action = message.action
        elif kind is can.HotBox or kind is can.GroundLimit:
            self.restricted = self._kept[Map] = True

    def _follow_route(self) -> None:
        span, route = self._place.span, self.als_en.route
        if span is None or route == telegrams.ROUTE_UNKNOWN or not self.placed:
            self.sides = {}
        elif self.settled and self.heard.t_s - self.als_en_s <= 1:
            self.sides = {n: side for n, side in self.sides.items() if n < span.number}
        elif self.settled:
            for count in range(min(route, telegrams.STRAIGHT - 1)):
                number, diverges = span.number + count, count == route - 1
                if number not in self.sides or self.sides[number][0] != diverges:
                    told = diverges, self._place.at_m, self.heard.speed_kmh
                    self.sides = self.sides | {number: told}

    @property
    def settled(self) -> bool:
        """The train is clear of the boundaries, and the aspect is this section's."""
        place, span = self._place, self._place.span
        return (
            span is not None
            and (span.number == 1 or place.at_m > span.start_m + ASPECT_LAG_M)
            and place.at_m < span.end_m - MAP_ERROR_M
            and self.heard.t_s - max(place.entered_s, self.tap.started_s) > ASPECT_LAG_S
        )

    @property
    def buffer_stop_m(self) -> float:
        spans = self.scene.track.spans
        return spans[-1].end_m if spans and spans[-1].plan.buffer_stop else inf

    @property
    def limits(self) -> list[LimitRow]:
        return self._limits[self._train.passenger]

    @property
    def number(self) -> int:
        """Of the true section. Past the map's end, or with no map, one more than it has."""
        span = self._place.span
        return span.number if span else len(self.scene.track.spans) + 1

    @property
    def outlook(self) -> Outlook:
        """The EPK gives the full force, where a service brake gives 0.8, but whistles first."""
        train = self._train
        best = Brakes(train.best.coefficient / 0.8, WHISTLE_S)
        worst = Brakes(min(train.coefficient, PLAUSIBLE[1]), train.preparation_s + WHISTLE_S)
        return Outlook(self.scene.track.spans, self.number, self._place.at_m, best, worst)

    @property
    def free_end_m(self) -> float | None:
        """Where this cycle's BLOK_STATE puts the end of the free circuits."""
        said = self.tap.said(can.BlokState, 0)
        return None if said is None else self._place.at_m + (said.free_distance_m or 0)


def klub_rule(name: str, source: Source, clause: str, *stated: Any) -> None:
    rule(f"klub.{name}", source, clause, "bs_sn", *stated, profiles={"klub", "blok"})


def blok_rule(name: str, source: Source, clause: str, *stated: Any) -> None:
    rule(f"blok.{name}", source, clause, "bs_sn", *stated, profiles={"blok"})


is_blok = profile == "blok"
outlook, number = fact(Map, "outlook"), fact(Map, "number", "section")
has_map = fact(Map, "has_map")
placed = (has_map & fact(Map, "placed").rests_on("map_place", "database")).named("placed")
settled = fact(Map, "settled")
free_circuits, als_en_age_s = fact(Map, "als_en.free_circuits"), ago(Map, "als_en_s")
als_en = (~free_circuits.blank).named("als_en")
judged = look & ~permitted_kmh.blank & in_service
"""Twice a second."""
unchanged = ((aspect_age_s > STEADY_S) & (als_en_age_s > STEADY_S)).named("steady") & in_service
steady = judged & unchanged


def ahead(attribute: str, count: Any = 0) -> Signal:
    """Of the true section, or of one so many ahead."""
    read = attrgetter(attribute)
    found = computed(lambda seen, n: read(seen.ahead(n)), outlook, count)
    return found.named(attribute.rpartition(".")[2])


def highest_kmh(place_m: Any, to_kmh: Any = 0) -> Signal:
    """The highest speed from which the EPK reaches `to_kmh` at a place."""
    return computed(Outlook.highest_kmh, outlook, place_m, to_kmh).named("highest_kmh")


def lowest_kmh(place_m: Any, from_m: Any = None) -> Signal:
    """No curve to a stop at that place need be lower."""
    return computed(Outlook.lowest_kmh, outlook, place_m, 0, from_m).named("lowest_kmh")


into_m, left_m = position_m - ahead("start_m"), ahead("end_m") - position_m
