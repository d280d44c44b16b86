"""Clause 1.2.4.1: what SAUT does as V reaches Vp."""

from math import inf
from typing import Any, Final

from orchestrator.rules.manual.facts.excess import Excess
from orchestrator.rules.manual.figures import REACTION_S
from orchestrator.rules.manual.signals import brake_lost, braking, bs_sn_rule, epk_fed, traction_cut
from orchestrator.rules.monitor import CAN, LINE
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import during, fact, when

CUT_AT_KMH: Final = 0
BRAKE_AT_KMH: Final = 2
EPK_AT_KMH: Final = 6
TOLERANCE_KMH: Final = 1

excess_kmh = fact(Excess, "least_kmh", "excess_kmh").rests_on("inputs")
"""V − Vp is at least this. Minus infinity at АЛС, or with no Vp."""
lowest_excess_kmh = fact(Excess, "least_lately_kmh", "lowest_excess_kmh")
"""In the last second."""
can_brake = epk_fed & ~brake_lost


def _rule(name: str, sentence: str, statement: Any) -> None:
    bs_sn_rule(f"threshold.{name}", MANUAL, "1.2.4.1", sentence, statement, needs=CAN | LINE)


_rule(
    "cuts_traction",
    "At Vp ± 1 km/h, traction is cut.",
    during((excess_kmh >= CUT_AT_KMH + TOLERANCE_KMH) & epk_fed).expect(traction_cut, REACTION_S),
)
_rule(
    "brakes",
    "At Vp + 2 ± 1 km/h, service braking is applied.",
    during((excess_kmh >= BRAKE_AT_KMH + TOLERANCE_KMH) & can_brake).expect(braking, REACTION_S),
)
_rule(
    "drops_epk",
    "At Vp + 6 ± 1 km/h, the EPK is dropped.",
    during(excess_kmh >= EPK_AT_KMH + TOLERANCE_KMH).expect(~epk_fed, REACTION_S),
)
_rule(
    "keeps_braking",
    "Service braking is held until V is down to Vp.",
    when(braking.falls & can_brake & (excess_kmh > -inf)).expect(
        lowest_excess_kmh <= TOLERANCE_KMH
    ),
)
