"""The highest and the lowest Vp that a place ahead, a fall or a button can give."""

from collections.abc import Sequence
from math import ceil, floor, inf
from typing import Final

from bus.memory.database import SectionRow
from bus.signals import Aspect
from orchestrator.rules.manual.braking import Bound, Fall, speed_kmh
from orchestrator.rules.manual.knowledge.allowances import Allowance
from orchestrator.rules.manual.knowledge.falls import Falls, Programme
from orchestrator.rules.manual.knowledge.heard import REACTION_S, _Watch
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.place import Place, target_of
from orchestrator.rules.manual.knowledge.train import Train

PAST_TARGET_M: Final = 10
SHORT_OF_TARGET_M: Final = 100
"""Clause 1.2.4.2."""
SHORT_OF_LIMIT_M: Final = 50
MOST_SECTIONS: Final = 50


class Curves(_Watch):
    def start(self) -> None:
        super().start()
        self._odometer, self._place = self.use(Odometer), self.use(Place)
        self._train, self._falls = self.use(Train), self.use(Falls)

    @property
    def lag_m(self) -> float:
        return self.heard.speed_kmh / 3.6 * REACTION_S + 2

    def gradients(self, to_m: float) -> tuple[int, int]:
        """The steepest descent from here to there, and the mean gradient, rounded outwards."""
        place = self._place
        if place.section is None:
            return 0, 0
        at_m, lowest, rise, covered_m = place.at_m, 0.0, 0.0, 1e-9
        for section in place.line.sections[place.index : place.index + MOST_SECTIONS]:
            lowest = min(lowest, section.gradient_permille)
            length_m = max(min(section.end_m, to_m) - max(section.start_m, at_m), 1)
            rise, covered_m = rise + length_m * section.gradient_permille, covered_m + length_m
            if section.end_m >= to_m:
                break
        return floor(lowest), ceil(rise / covered_m)

    def highest(self, at_m: float, kmh: float) -> float:
        """For `kmh` at a place on the line."""
        place = self._place
        room_m = at_m - place.at_m + place.slack_m + self.lag_m + (0 if kmh else PAST_TARGET_M)
        return speed_kmh(Bound.BOLD, self._train.best, self.gradients(at_m)[1], room_m, kmh)

    def lowest(self, at_m: float, kmh: float) -> float:
        place = self._place
        short_m = SHORT_OF_LIMIT_M if kmh else SHORT_OF_TARGET_M
        room_m = at_m - place.at_m - place.slack_m - self.lag_m - short_m
        return speed_kmh(Bound.TIMID, self._train.worst, self.gradients(at_m)[0], room_m, kmh)

    def lowest_by_stages(self, sections: Sequence[SectionRow]) -> float:
        """For a stop in the last, by a block that allows for the preparation anew in each."""
        at_m, kmh = target_of(sections[-1]), 0.0
        descent = self.gradients(at_m)[0]
        for section in reversed(sections[1:]):
            kmh = speed_kmh(Bound.TIMID, self._train.worst, descent, at_m - section.start_m, kmh)
            at_m = section.start_m
        return self.lowest(at_m, kmh)

    def fall_highest(self, fall: Fall) -> float:
        train, place = self._train, self._place
        brakes = train.worst._replace(
            coefficient=min(
                train.coefficient, train.first_coefficient, self._falls.coefficient or 1
            )
        )
        descent = 0 if place.virgin else floor(place.steepest)
        return fall.highest(self._odometer.at_m - self.lag_m, brakes, descent)

    def fall_lowest(self, fall: Fall) -> float:
        train, place = self._train, self._place
        if self._odometer.backwards_s > self.heard.aspect_s:
            return fall.to_kmh
        brakes = train.best._replace(coefficient=max(train.coefficient, self._falls.coefficient))
        climb = max(0, ceil(place.section.gradient_permille)) if place.section else 0
        return fall.lowest(self._odometer.at_m + self.lag_m, brakes, climb)

    def programme_highest(self, programme: Programme) -> float:
        return max(map(self.fall_highest, programme.falls))

    def stop_highest(self) -> float:
        """Under a restrictive aspect with no button: infinite where no source gives a bound."""
        place, programme, aspect = self._place, self._falls.programme, self.heard.aspect
        if aspect == Aspect.RED_YELLOW and place.sure and place.section:
            return self.highest(target_of(place.section), 0)
        if programme and (place.virgin or aspect == Aspect.RED):
            return self.programme_highest(programme)
        return inf

    def allowance_highest(self, now: Allowance) -> float:
        place, ahead_m = self._place, now.from_m - self._odometer.at_m
        best, gradient = self._train.best, self.gradients(place.at_m + ahead_m)[1]
        if now.kind == "podtyag_standing":
            room_m = now.until_m - self._odometer.at_m + self.lag_m
            return min(now.kmh, speed_kmh(Bound.BOLD, best, gradient, room_m, 0))
        if now.section is not None:
            own = place.section if place.sure and place.index == now.section else None
            return min(now.kmh, self.highest(target_of(own), 0) if own else inf)
        if ahead_m > -self.lag_m:
            room_m = ahead_m + place.slack_m + self.lag_m
            return speed_kmh(Bound.BOLD, best, gradient, room_m, now.most_kmh)
        return self.fall_highest(Fall(now.most_kmh, now.until_m + place.slack_m))

    def allowance_lowest(self, now: Allowance) -> float:
        place, odometer = self._place, self._odometer
        if odometer.backwards_s > now.since_s:
            return 0
        if now.kind == "podtyag_standing":
            room_m = (now.until_m - odometer.at_m) * 0.8 - self.lag_m
            descent = self.gradients(place.at_m + room_m)[0]
            return min(now.kmh, speed_kmh(Bound.TIMID, self._train.worst, descent, room_m, 0))
        stop_kmh = inf
        if "k20" in now.kind and not place.virgin:
            if not (place.sure and place.section):
                return 0
            # It is for one signal, so the target beyond that one holds.
            beyond = place.section if now.passed_signal(place) else place.ahead(1)
            stop_kmh = self.lowest(target_of(beyond), 0) if beyond else inf
            if now.section is not None:
                return min(now.kmh, stop_kmh)
        return min(stop_kmh, self.fall_lowest(Fall(now.kmh, now.until_m - place.slack_m)))
