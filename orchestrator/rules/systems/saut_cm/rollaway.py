"""SAUT-CM/485 waits a second, and then 3 m, before it brakes a train that moved off by itself."""

from typing import Final

from orchestrator.rules.manual.driver.rollaway import ROLL_M, SLACK_M, cancelled, rolling
from orchestrator.rules.manual.figures import REACTION_S
from orchestrator.rules.manual.signals import (
    attention,
    braking,
    run_since,
    speed_kmh,
    surely,
    vp_kmh,
)
from orchestrator.rules.statements import Signal, during
from orchestrator.rules.systems.saut_cm.grant import slide_rule

DELAY_S: Final = 1
BELOW_VP_KMH: Final = 3
"""This far under Vp, speed gives no cause to brake."""


def _has_rolled(delay_s: float, metres: float) -> Signal:
    waited = rolling.held_for(delay_s)
    return waited & (run_since(waited.rises) > metres)


due = _has_rolled(DELAY_S + REACTION_S, ROLL_M + SLACK_M).named("braking_due")
allowed = _has_rolled(DELAY_S - REACTION_S, ROLL_M - SLACK_M).named("braking_allowed")
# After a start that is still unanswered, the 3 m may count from that one.
anew = rolling.rises & ~braking & ~attention.before
near_vp = speed_kmh >= vp_kmh - BELOW_VP_KMH
no_other_cause = (anew & ~near_vp).since(near_vp | ~rolling)
slide_rule(
    "rollaway",
    "rollaway",
    "A train that moves off without traction is braked after 1 s and 3 m, unless РБ is pressed.",
    during(due).expect(braking, REACTION_S + 0.1),
    during(no_other_cause & braking).expect(allowed),
)
slide_rule(
    "rollaway_holds",
    "rollaway",
    "The braking after a rollaway holds until ОС at a standstill.",
    during(surely(due & braking).since(cancelled)).expect(braking),
)
