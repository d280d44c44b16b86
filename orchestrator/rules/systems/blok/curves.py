"""Vp of KLUB and BLOK under each aspect: never too high to stop, and never needlessly low."""

from math import ceil, floor, inf
from typing import Final

from bus.memory.database import SectionRow
from bus.signals import Aspect
from bus.wiring.als_en import MOST_CIRCUITS, RED_YELLOW_CIRCUITS
from orchestrator.rules.manual.braking import Bound, Fall, speed_kmh
from orchestrator.rules.rule import MANUAL, OURS, Rule, Source, rule
from orchestrator.rules.systems.blok.limits import Limits
from orchestrator.rules.systems.blok.outlook import BLOK, MAP_ERROR_M, MAPPED, _Onboard
from orchestrator.rules.systems.blok.vk import CAUTION_KMH, StoppingPoint


def _rule(id: str, source: Source, clause: str, sentence: str) -> Rule:
    profiles = BLOK if id.startswith("blok") else MAPPED
    return rule(id, source, clause, "bs_sn", sentence, profiles=profiles)


STOP: Final = _rule(
    "klub.stop",
    MANUAL,
    "slides: KLUB",
    "Under red-yellow, Vp falls so that the EPK can stop the train by the section's end.",
)
YELLOW: Final = _rule(
    "klub.yellow",
    MANUAL,
    "BLOK 1.1; slides: requirements",
    "Under ALSN's yellow, Vp falls to Vkzh by the signal on the map, and to 50 km/h under BLOK.",
)
WHITE: Final = _rule(
    "klub.white", OURS, "BLOK 2.10", "Under white, Vp falls to 40 km/h; at a standstill, at once."
)
NOT_NEEDLESS: Final = _rule(
    "klub.not_needless",
    OURS,
    "BLOK 1.1, 2.5",
    "Vp is no lower than the aspect, the free length and the limits call for.",
)
RED_YELLOW: Final = _rule(
    "blok.red_yellow",
    MANUAL,
    "BLOK 1.2",
    "Under ALSN's red-yellow on moving block, Vp falls to 0 within the circuits that carry it.",
)
FREE_LENGTH: Final = _rule(
    "blok.free_length",
    MANUAL,
    "BLOK 2.5",
    "Under ALS-EN, Vp falls so that the EPK can stop the train within the free circuits.",
)
ONE_SIGNAL: Final = _rule(
    "blok.one_signal",
    OURS,
    "BLOK 2.7, 2.8",
    "Past a calling-on signal, Vp is at most 20 km/h and falls to 0 before the next.",
)

WHITE_KMH: Final = 40
AFTER_RED_KMH: Final = 40
AFTER_RED_M: Final = 520
"""(1.3, 1.4) The driver's duty after red or white, which a block may enforce."""
DECODING_S: Final = 7
SHORTEST_M: Final = 187
"""Of a section, by clause 1.1.1."""
_RED_AHEAD: Final[dict[int, int]] = {Aspect.RED_YELLOW: 0, Aspect.YELLOW: 1, Aspect.GREEN: 2}


class Curves(_Onboard):
    def start(self) -> None:
        super().start()
        self._blok = self.scene.locomotive.profile in BLOK
        self._limits, self._point = self.use(Limits), self._blok and self.use(StoppingPoint)
        self._cautious_until_m = -inf
        self._fall = Fall(0, 0)
        """From Vp as it was when the aspect changed."""
        self._last_index = 0
        """Of the last section that this aspect lets the train into."""
        self._sure_index = 0
        """Of the last that is known to be free. A block may keep Vp at 0 beyond it."""
        self._coded_to_m = -inf
        """ALSN's red-yellow, entered from yellow at a boundary, reaches at least so far."""
        self._stood = False
        self._permitted_kmh = 0

    def on_cycle(self) -> None:
        heard, outlook = self.heard, self.outlook
        if heard.aspect_s == heard.t_s:
            self._change_aspect()
        self._stood |= not heard.speed_kmh
        free = outlook.als_en.free_circuits
        if free is not None and heard.aspect == Aspect.RED_YELLOW:
            self._last_index = outlook.index + RED_YELLOW_CIRCUITS + 1
            self._sure_index = outlook.index + free
        if free is not None or outlook.section is None:
            self._coded_to_m = -inf
        self._permitted_kmh = heard.permitted_kmh or 0
        if not (heard.look and outlook.steady) or heard.permitted_kmh is None:
            return
        if heard.aspect == Aspect.WHITE:
            self._white()
        elif outlook.section and not (self._point and self._point.moved):
            self._on_map(outlook.section)
        elif not outlook.sections and heard.aspect in (Aspect.GREEN, Aspect.YELLOW):
            yellow = heard.aspect == Aspect.YELLOW and not self._blok
            self._at_least(outlook.train.kzh_kmh if yellow else inf)

    def _change_aspect(self) -> None:
        heard, outlook, run_m = self.heard, self.outlook, self.outlook.odometer.run_m
        if heard.aspect_before in (Aspect.RED, Aspect.WHITE) and self._blok:
            self._cautious_until_m = run_m + AFTER_RED_M
        self._fall, self._stood = Fall(max(self._permitted_kmh, WHITE_KMH), run_m, WHITE_KMH), False
        if heard.aspect == Aspect.FLASHING_WHITE:
            # It may come from a circuit that the map has not yet put the train on.
            near_end = outlook.sections and outlook.ahead(0).end_m - outlook.at_m < MAP_ERROR_M
            self._last_index = outlook.index + (2 if near_end else 1)
        elif heard.aspect_before != Aspect.FLASHING_WHITE or heard.aspect != Aspect.RED:
            self._last_index = outlook.index + RED_YELLOW_CIRCUITS
        self._sure_index, self._coded_to_m = outlook.index, self._least_coded_m()

    def _least_coded_m(self) -> float:
        """(1.2) A block may take each of the circuits to be as short as any can be."""
        heard, outlook, section = self.heard, self.outlook, self.outlook.section
        if section is None or heard.aspect_before != Aspect.YELLOW or not self._blok:
            return -inf
        if not MAP_ERROR_M < outlook.at_m - section.start_m < heard.speed_kmh / 3.6 * DECODING_S:
            return -inf
        rows = [outlook.ahead(count) for count in range(RED_YELLOW_CIRCUITS + 1)]
        last = next((row for row in rows if row.has_signal), rows[-1])
        return min(last.end_m, section.start_m + len(rows) * SHORTEST_M) - last.setback_m

    def _white(self) -> None:
        outlook = self.outlook
        gradient = floor(min((row.gradient_permille for row in outlook.sections), default=0))
        falling_kmh = self._fall.highest(outlook.odometer.run_m, outlook.worst, gradient)
        self._at_most(WHITE, WHITE_KMH if self._stood else falling_kmh)

    def _on_map(self, section: SectionRow) -> None:
        heard, outlook, free = self.heard, self.outlook, self.outlook.als_en.free_circuits
        if Aspect.FLASHING_WHITE in (heard.aspect, heard.aspect_before):
            if heard.aspect == Aspect.RED:
                self._stop_by(ONE_SIGNAL, self._last_index - outlook.index)
                if self._stood or heard.speed_kmh < CAUTION_KMH - 5:
                    self._at_most(ONE_SIGNAL, CAUTION_KMH)
        elif heard.aspect not in _RED_AHEAD:
            return
        elif free is not None:
            self._stop_by(FREE_LENGTH, free + (not outlook.settled))
            if outlook.settled:
                self._at_least(self._timid_kmh(outlook.ahead(free)))
        elif heard.aspect == Aspect.RED_YELLOW and section.circuit:
            self._stop_by(RED_YELLOW, self._last_index - outlook.index)
            if outlook.settled and (outlook.index <= self._sure_index or self._coded_to_m > -inf):
                self._at_least(self._timid_kmh(section, self._coded_to_m))
        elif outlook.settled:
            self._by_signals(section)

    def _by_signals(self, section: SectionRow) -> None:
        outlook, red_ahead = self.outlook, _RED_AHEAD[self.heard.aspect]
        yellow_kmh = self.scene.profile.yellow_kmh or outlook.train.kzh_kmh
        if red_ahead == 0:
            self._stop_by(STOP, 0)
        elif red_ahead == 1 and section.has_signal and not outlook.ahead(1).turnout_kmh:
            if section.end_m - outlook.at_m < 2 * MAP_ERROR_M and self._in_time(yellow_kmh):
                self._at_most(YELLOW, self._bold_kmh(section.end_m, yellow_kmh))
        rows = outlook.sections[outlook.index : outlook.index + 2 * MOST_CIRCUITS]
        # From fixed block, the track circuits ahead may be taken for block sections.
        last, fixed = outlook.sections[-1], not section.circuit
        signals = [row for row in rows if fixed or row.has_signal or row is last]
        lowest_kmh = self._timid_kmh(rows[-1]) if rows[-1].buffer_stop else inf
        if signals:
            lowest_kmh = min(lowest_kmh, self._by_stages(signals[: red_ahead + 1], yellow_kmh))
        self._at_least(lowest_kmh)

    def _by_stages(self, signals: list[SectionRow], yellow_kmh: float) -> float:
        """The last is red. A block may allow for the brakes' preparation anew before each."""
        outlook, red = self.outlook, signals[-1]
        place_m, kmh = red.end_m - red.setback_m, 0.0
        gradient = floor(min(outlook.gradients(red.end_m)))
        for signal in reversed(signals[:-1]):
            kmh = speed_kmh(Bound.TIMID, outlook.worst, gradient, place_m - signal.end_m, kmh)
            place_m, kmh = signal.end_m, min(kmh, yellow_kmh) if signal is signals[-2] else kmh
        room_m = place_m - outlook.at_m - MAP_ERROR_M
        return speed_kmh(Bound.TIMID, outlook.worst, gradient, room_m, kmh)

    def _in_time(self, to_kmh: float) -> bool:
        """A restriction that came too near for its curve is reached as soon as the brakes allow."""
        return self._stood or self.heard.speed_kmh < to_kmh

    def _stop_by(self, judged: Rule, count: int) -> None:
        outlook = self.outlook
        end_m = outlook.ahead(count).end_m if count >= 0 else -inf
        self._at_most(judged, self._bold_kmh(end_m, 0))

    def _bold_kmh(self, place_m: float, to_kmh: float) -> float:
        outlook = self.outlook
        gradient = ceil(max(outlook.gradients(place_m)))
        room_m = place_m - outlook.at_m + MAP_ERROR_M
        return speed_kmh(Bound.BOLD, outlook.best, gradient, room_m, to_kmh) + 1

    def _timid_kmh(self, section: SectionRow, at_least_m: float = -inf) -> float:
        outlook = self.outlook
        place_m = max(section.end_m - section.setback_m, at_least_m)
        gradient = floor(min(outlook.gradients(place_m)))
        room_m = place_m - outlook.at_m - MAP_ERROR_M
        return speed_kmh(Bound.TIMID, outlook.worst, gradient, room_m, 0)

    def _at_most(self, judged: Rule, kmh: float) -> None:
        seen = f"{self._permitted_kmh} km/h"
        self.require(judged, self._permitted_kmh <= kmh, f"Vp of at most {kmh:.0f} km/h", seen)

    def _at_least(self, kmh: float) -> None:
        kmh = min(kmh, self._limits.lowest_kmh)
        if self.outlook.odometer.run_m < self._cautious_until_m:
            kmh = min(kmh, AFTER_RED_KMH)
        if self.heard.aspect == Aspect.RED_YELLOW and self.heard.aspect_before not in _RED_AHEAD:
            kmh = min(kmh, CAUTION_KMH if self.heard.aspect_before != Aspect.DARK else inf)
        if kmh:
            ok, seen = self._permitted_kmh >= kmh - 1, f"{self._permitted_kmh} km/h"
            self.require(NOT_NEEDLESS, ok, f"Vp of at least {kmh:.0f} km/h", seen)
