"""The free length that BLOK reports, from ALS-EN's count laid on the map."""

from math import inf
from typing import Final

from bus.can import messages as can
from orchestrator.rules.rule import MANUAL, OURS, rule
from orchestrator.rules.systems.blok.outlook import BLOK, MAP_ERROR_M, STEADY_S, _Onboard

STATE: Final = rule(
    "blok.state",
    MANUAL,
    "BLOK 2.2",
    "bs_sn",
    "BLOK_STATE gives the count of free circuits, and the distance to the end of the last.",
    profiles=BLOK,
)
OLD_COUNT: Final = rule(
    "blok.old_count",
    OURS,
    "BLOK 2.2, 2.5",
    "bs_sn",
    "For 2 s past a boundary, the count from the circuit behind frees no further circuit.",
    profiles=BLOK,
)
OLD_COUNT_S: Final = 2


class FreeLength(_Onboard):
    profiles = BLOK

    def start(self) -> None:
        super().start()
        self._free: int | None = None
        self._furthest_m = -inf
        """Of the ends that it has reported in this circuit, while the count was the last one's."""

    def on_cycle(self) -> None:
        heard, outlook = self.heard, self.outlook
        self._follow_boundary()
        if heard.look and outlook.steady and heard.permitted_kmh is not None:
            self._judge_state()

    def _end_m(self, said: can.BlokState) -> float:
        """Where on the map it said that the free length ends."""
        age_m = self.heard.speed_kmh / 3.6 * (self.heard.t_s - self.tap.said_s(can.BlokState))
        return self.outlook.at_m - age_m + (said.free_distance_m or 0)

    def _follow_boundary(self) -> None:
        """A count that then falls by one shows that the end had not moved."""
        outlook, t_s, section = self.outlook, self.heard.t_s, self.outlook.section
        before, free = self._free, outlook.als_en.free_circuits
        self._free, lately_m = free, self.heard.speed_kmh / 3.6 * OLD_COUNT_S
        if section is None or free is None or outlook.at_m - section.start_m > lately_m:
            self._furthest_m = -inf
        elif outlook.als_en_s < outlook.entered_s - OLD_COUNT_S / 2:
            if self.tap.said_s(can.BlokState) == t_s and (said := self.tap.said(can.BlokState)):
                self._furthest_m = max(self._furthest_m, self._end_m(said))
        elif self._furthest_m > -inf:
            if before == free + 1:
                beyond_m = self._furthest_m - outlook.ahead(free).end_m
                wanted = "no more than the free circuits"
                self.require(
                    OLD_COUNT, beyond_m <= 2 * MAP_ERROR_M, wanted, f"{beyond_m:.0f} m more"
                )
            self._furthest_m = -inf

    def _judge_state(self) -> None:
        outlook, free = self.outlook, self.outlook.als_en.free_circuits
        said, said_s = self.tap.said(can.BlokState, STEADY_S), self.tap.said_s(can.BlokState)
        if said is None or said[:2] != (free, free is not None):
            self.broken(STATE, f"{free} free circuits", said and f"{said.free_circuits}")
        elif free is not None and outlook.settled and outlook.fix_s <= said_s:
            short_m, shown_m = outlook.ahead(free).end_m - self._end_m(said), said.free_distance_m
            wanted = f"{(shown_m or 0) + short_m:.0f} m free"
            self.require(STATE, abs(short_m) <= MAP_ERROR_M, wanted, f"{shown_m} m")
        elif free is None:
            self.require(STATE, said.free_distance_m is None, "no distance", said.free_distance_m)
