"""Clause 1.2.4.1: what SAUT does as V reaches Vp."""

from math import inf
from typing import Final

from orchestrator.rules.manual.knowledge.excess import Excess
from orchestrator.rules.manual.knowledge.heard import REACTION_S, _Watch, bs_sn_rule
from orchestrator.rules.monitor import CAN, LINE
from orchestrator.rules.rule import MANUAL

CUT_AT_KMH: Final = 0
BRAKE_AT_KMH: Final = 2
EPK_AT_KMH: Final = 6
TOLERANCE_KMH: Final = 1

CUTS: Final = bs_sn_rule(
    "threshold.cuts_traction", MANUAL, "1.2.4.1", "At Vp ± 1 km/h, traction is cut."
)
BRAKES: Final = bs_sn_rule(
    "threshold.brakes", MANUAL, "1.2.4.1", "At Vp + 2 ± 1 km/h, service braking is applied."
)
DROPS_EPK: Final = bs_sn_rule(
    "threshold.drops_epk", MANUAL, "1.2.4.1", "At Vp + 6 ± 1 km/h, the EPK is dropped."
)
KEEPS_BRAKING: Final = bs_sn_rule(
    "threshold.keeps_braking",
    MANUAL,
    "1.2.4.1",
    "Service braking is held until V is down to Vp.",
)


class Thresholds(_Watch):
    needs = CAN | LINE

    def start(self) -> None:
        super().start()
        self._excess = self.use(Excess)
        self._was_braking = False

    def on_cycle(self) -> None:
        heard, least_kmh = self.heard, self._excess.least_kmh - TOLERANCE_KMH
        if self._was_braking and not heard.braking and least_kmh > -inf and heard.contact:
            if not heard.service_brake_lost:
                down = self._excess.least_lately_kmh() <= TOLERANCE_KMH
                self.require(KEEPS_BRAKING, down, "service braking held", self._excess)
        self._was_braking = heard.braking
        if least_kmh < CUT_AT_KMH and not self._since_s:
            return
        failed = not heard.contact
        cut, braking = heard.commands.cut_traction, heard.braking
        if self.overdue(CUTS, least_kmh >= CUT_AT_KMH and not failed, cut, REACTION_S):
            self.broken(CUTS, "traction cut", self._excess)
        can_brake = not (failed or heard.service_brake_lost)
        if self.overdue(BRAKES, least_kmh >= BRAKE_AT_KMH and can_brake, braking, REACTION_S):
            self.broken(BRAKES, "service braking", self._excess)
        if self.overdue(DROPS_EPK, least_kmh >= EPK_AT_KMH, not heard.contact, REACTION_S):
            self.broken(DROPS_EPK, "the EPK dropped", self._excess)
