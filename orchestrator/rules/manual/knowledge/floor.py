"""The lowest Vp that some restriction can explain."""

from collections.abc import Iterator
from math import inf
from typing import Final

from bus.memory.database import SectionRow
from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.knowledge.allowances import AFTER_K20_KMH, OTPRAV_KMH, Allowances
from orchestrator.rules.manual.knowledge.curves import Curves
from orchestrator.rules.manual.knowledge.falls import Falls
from orchestrator.rules.manual.knowledge.heard import _Watch
from orchestrator.rules.manual.knowledge.limits import Limits
from orchestrator.rules.manual.knowledge.place import MEASURED_SLACK_KMH, Place, target_of
from orchestrator.rules.manual.knowledge.train import Train

SIGNALS_TO_RED: Final[dict[int, int]] = {Aspect.GREEN: 2, Aspect.YELLOW: 1, Aspect.RED_YELLOW: 0}


class Floor(_Watch):
    def start(self) -> None:
        super().start()
        self.place, self.train, self.curves = self.use(Place), self.use(Train), self.use(Curves)
        self._falls, self._limits = self.use(Falls), self.use(Limits)
        self._allowances = self.use(Allowances)

    def lowest_kmh(self, enough_kmh: float) -> float:
        """0 where it cannot be told. It looks no further once it is down to `enough_kmh`."""
        place, now, lowest_kmh = self.place, self._allowances.now, inf
        known = place.complete or (place.virgin and not self._limits.ground)
        if not known or self._limits.alarm or self.heard.stopping_failure or (now and not now.sure):
            return 0
        for kmh in self._restrictions():
            lowest_kmh = min(lowest_kmh, kmh)
            if lowest_kmh <= enough_kmh:
                break
        return lowest_kmh

    def _restrictions(self) -> Iterator[float]:
        """The lowest Vp that each can give."""
        allowances, section, curves = self._allowances, self.place.section, self.curves
        yield self.train.maximum_kmh
        if allowances.forty is not False:
            yield AFTER_K20_KMH
        if allowances.now:
            yield curves.allowance_lowest(allowances.now)
        elif section:
            yield from self._signals(section)
        elif programme := self._falls.programme:
            if allowances.active_s > self.heard.aspect_s or not programme.exact:
                yield 0
            yield int(max(map(curves.fall_lowest, programme.falls)) - self._drift(programme.name))
        elif self.heard.aspect != Aspect.GREEN:
            yield 0
        if section:
            yield from self._track(section)

    def _drift(self, name: str) -> int:
        """V0 is a speed, which may have been read a moment earlier or later."""
        return 0 if name in ("yellow", "white") else 1

    def _signals(self, section: SectionRow) -> Iterator[float]:
        place, heard, lowest = self.place, self.heard, self.curves.lowest
        if heard.aspect == Aspect.WHITE:
            yield from self._white(section)
            return
        count = SIGNALS_TO_RED.get(heard.aspect, -1) - place.greatest_lag
        if count < 0 or (count and not place.charted and place.s2_m == inf):
            yield 0
            return
        sections = place.line.sections[place.index : place.index + count + 1]
        if sections[-1].buffer_stop:
            # Whatever the aspect says, the line ends there, as at a red signal.
            count = len(sections) - 1
        if place.charted or not count:
            yield lowest(target_of(sections[-1]), 0)
        if count and place.charted and heard.service_brake_lost:
            yield self.curves.lowest_by_stages(sections)
        if count and place.s2_m < inf:
            yield lowest(section.end_m + place.s2_m * 0.9 - 50, 0)
        if count:
            yield lowest(sections[min(count, len(sections)) - 1].end_m - 25, self.train.kzh_kmh)
        elif place.may_lag:
            yield self.train.kzh_kmh

    def _white(self, section: SectionRow) -> Iterator[float]:
        place = self.place
        if section.coded or not place.charted or self.heard.aspect_before not in PERMISSIVE:
            yield 0
        yield OTPRAV_KMH
        for each in place.line.sections[place.index : place.index + 20]:
            if each.coded or each.in_station:
                break
        yield self.curves.lowest(target_of(each), 0)

    def _track(self, section: SectionRow) -> Iterator[float]:
        place, lowest = self.place, self.curves.lowest
        doubt_kmh = 0 if place.charted else MEASURED_SLACK_KMH
        for limit in self._limits.begun:
            yield min(limit.row.speed_kmh, limit.row.passenger_kmh or inf) - doubt_kmh
        for limit in self._limits.ahead():
            row = limit.row
            side = place.line.sections[row.side_route_of - 1] if row.side_route_of else None
            yield lowest(side.start_m if side else row.from_m, row.speed_kmh - doubt_kmh)
        if place.charted:
            # The line may end at a buffer stop, and nothing is known of what lies beyond it.
            yield lowest(target_of(place.line.sections[-1]), 0)
