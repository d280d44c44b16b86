"""After a failure at a station's entry, SAUT holds the lowest speed (training slides)."""

from math import floor
from typing import Final

from bus.memory.database import SectionRow
from orchestrator.rules.manual.braking import Fall
from orchestrator.rules.manual.knowledge.heard import Heard
from orchestrator.rules.manual.knowledge.loops import Loops
from orchestrator.rules.manual.knowledge.odometer import Odometer
from orchestrator.rules.manual.knowledge.place import Place
from orchestrator.rules.manual.knowledge.train import Train
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import OURS, SAUT, rule

LOWEST_SPEED: Final = rule(
    "station.failed_entry_generator",
    OURS,
    "slides: failures of track devices",
    "bs_sn",
    "If a station's entry generator is not heard, Vp falls to the limit of its side route.",
    profiles=SAUT,
)
WAIT_M: Final = 80
ODOMETER_ERROR: Final = 0.03
"""A block may wait for the generator for `WAIT_M`, and for this share of the section before."""


class EntryGenerator(BlockMonitor):
    kinds = ("bs_sn",)
    profiles = SAUT

    def start(self) -> None:
        self._heard, self._odometer = self.use(Heard), self.use(Odometer)
        self._place, self._loops, self._train = self.use(Place), self.use(Loops), self.use(Train)
        self._awaited: tuple[SectionRow, float, float] | None = None
        """The station's first section, the odometer at its start, and the longest wait."""
        self._fall: Fall | None = None

    def on_cycle(self) -> None:
        heard, place, at_m = self._heard, self._place, self._odometer.at_m
        if place.entered_s == heard.t_s and place.charted:
            section, before = place.section, place.ahead(-1)
            entry = section and before and section.in_station and not before.in_station
            if entry and section and before and section.has_generator and section.turnout_kmh:
                wait_m = WAIT_M + ODOMETER_ERROR * (before.end_m - before.start_m)
                self._awaited, self._fall = (section, at_m, wait_m), None
        if self._awaited is None:
            return
        section, start_m, wait_m = self._awaited
        doubt_s = max(self._odometer.lost_s, self._odometer.backwards_s)
        heard_loop = self._loops.inside or heard.t_s - self._loops.entered_s < 3
        ended = "os" in heard.pressed or at_m - start_m > section.end_m - section.start_m
        if ended or heard_loop or doubt_s == heard.t_s or self.tap.inbox.memory:
            self._awaited = None
        elif at_m - start_m > wait_m and heard.look and heard.acting:
            shown_kmh = heard.permitted_kmh or 0
            self._fall = self._fall or Fall(
                max(shown_kmh, section.turnout_kmh), at_m, section.turnout_kmh
            )
            gradient = floor(min(section.gradient_permille, 0))
            # After К20, SAUT-CM/485 shows 2 km/h more than it holds.
            highest_kmh = self._fall.highest(at_m, self._train.worst, gradient) + 2
            expected = f"Vp of at most {highest_kmh:.0f} km/h"
            self.require(LOWEST_SPEED, shown_kmh <= highest_kmh, expected, f"{shown_kmh} km/h")
