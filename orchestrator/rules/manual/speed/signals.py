"""The most that Vp may be on each aspect, with section data (1.2.4)."""

from typing import Final

from bus.memory.database import SectionRow
from bus.signals import Aspect
from orchestrator.rules.manual.knowledge.allowances import Allowances
from orchestrator.rules.manual.knowledge.ceiling import _Ceiling
from orchestrator.rules.manual.knowledge.heard import bs_sn_rule
from orchestrator.rules.manual.knowledge.place import ASPECT_LAG_S, target_of
from orchestrator.rules.rule import MANUAL, OURS

MAXIMUM: Final = bs_sn_rule(
    "vp.maximum",
    MANUAL,
    "1.2.22",
    "Vp is never above the maximum of the algorithm and the mode, nor above the design speed.",
)
RED_YELLOW: Final = bs_sn_rule(
    "vp.red_yellow",
    MANUAL,
    "1.2.4.2",
    "Under red-yellow, Vp is a speed from which service braking stops the train at the target.",
)
YELLOW: Final = bs_sn_rule(
    "vp.yellow",
    MANUAL,
    "1.2.4.3",
    "Under yellow, Vp is a speed from which service braking stops the train at the next target.",
)
YELLOW_SIGNAL: Final = bs_sn_rule(
    "vp.yellow_signal",
    OURS,
    "1.2.4.3",
    "Under yellow, Vp falls to Vkzh by the signal.",
)
PAST_YELLOW: Final = bs_sn_rule(
    "vp.past_yellow",
    OURS,
    "1.2.4.3",
    "Just past a yellow signal, until the new section's code is read, the next one counts as red.",
)
GREEN: Final = bs_sn_rule(
    "vp.green",
    MANUAL,
    "1.2.16",
    "Under green, Vp is lowered where the brakes could not stop the train three signals ahead.",
)
UNCODED: Final = bs_sn_rule(
    "vp.uncoded_track",
    MANUAL,
    "1.2.4.5",
    "On an uncoded station track, Vp falls to 0 at the exit signal's target.",
)
BUFFER_STOP: Final = bs_sn_rule(
    "vp.buffer_stop",
    OURS,
    "1.2.4.5",
    "Whatever the aspect and the buttons, Vp falls to 0 before a buffer stop.",
)
DECODED_S: Final = 6
"""From then on a block may take an aspect that has not changed for the new section's."""


class Signals(_Ceiling):
    def start(self) -> None:
        super().start()
        self._allowances = self.use(Allowances)

    def look(self) -> None:
        place, train = self.place, self.train
        self.cap(MAXIMUM, train.maximum_kmh, train.maximum_kmh, gently=True)
        if not (place.sure and place.section):
            return
        if place.section.buffer_stop:
            self.cap(BUFFER_STOP, self.curves.highest(place.section.end_m - 10, 0), place.index)
        if not (place.aspect_lags or self._allowances.now):
            self._by_aspect(place.section)
        elif self._shows_yellow_behind():
            key = place.section, self.heard.aspect_s, self._allowances.pressed_s
            self.cap(PAST_YELLOW, self.curves.highest(target_of(place.section), 0), key)

    def _shows_yellow_behind(self) -> bool:
        """Nothing has been heard of the new section's code, nor left the boundary in doubt."""
        heard, place = self.heard, self.place
        news_s = max(heard.transmitter_s, heard.gap_s, self.odometer.backwards_s)
        return (
            heard.aspect == Aspect.YELLOW
            and heard.coded
            and not self._allowances.now
            and heard.t_s - place.entered_s < DECODED_S
            and place.charted
            and place.ahead(-1) is not None
            and max(place.charted_s, news_s, heard.aspect_s) < place.entered_s - ASPECT_LAG_S
        )

    def _by_aspect(self, section: SectionRow) -> None:
        place, highest, aspect = self.place, self.curves.highest, self.heard.aspect
        key = section, self.heard.aspect_s, self._allowances.pressed_s
        if aspect == Aspect.RED_YELLOW:
            self.cap(RED_YELLOW, highest(target_of(section), 0), key)
        elif aspect == Aspect.WHITE and section.in_station and not section.coded:
            self.cap(UNCODED, highest(target_of(section), 0), key)
        elif aspect == Aspect.GREEN and (third := place.ahead(2)):
            self.cap(GREEN, highest(target_of(third), 0), key)
        elif aspect == Aspect.YELLOW:
            beyond = place.ahead(1)
            if beyond:
                self.cap(YELLOW, highest(target_of(beyond), 0), key)
            elif not place.charted:
                self.cap(YELLOW, highest(section.end_m + place.s2_m * 1.1, 0), key)
            # Two yellows give the same code, and then the turnout sets the speed.
            main = place.sides.get(place.index + 1) is False
            if not (beyond and beyond.turnout_kmh > (self.train.kzh_kmh if main else 0)):
                self.cap(YELLOW_SIGNAL, highest(section.end_m, self.train.kzh_kmh), key)
