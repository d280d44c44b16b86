"""Moving off without traction (1.2.10)."""

from typing import Final

from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.figures import REACTION_S, STANDING_KMH
from orchestrator.rules.manual.signals import (
    ANSWER_S,
    SAUT_K,
    acting,
    ago,
    attention,
    brake_lost,
    braking,
    bs_sn_rule,
    distance_lost,
    epk_fed,
    handle,
    informed,
    moving,
    perhaps,
    possibly,
    pressed,
    provided,
    ready,
    run_since,
    speed_kmh,
    standing,
    stopping_failure,
    surely,
    traction_cut,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import during

FIRST_KNOWN_KMH: Final = 6
"""One whose speed is under this when it is first known may only just have moved off."""
ROLL_M: Final = 3
SLACK_M: Final = 0.5

at_rest = (speed_kmh < FIRST_KNOWN_KMH) & (
    (informed & standing) | perhaps(speed_kmh < STANDING_KMH) | perhaps(~surely(informed))
)
moves_off = (moving & at_rest.since(moving).before & ~distance_lost).named("moves_off")
# Within a second of a change of traction, a block may go by either.
coasting = (ago(Heard, "pulling_s") > ANSWER_S) | perhaps(ago(Heard, "idle_s") <= ANSWER_S)
rolls_off = (moves_off & coasting & provided(ready)).named("rolls_off")

os_at_rest = pressed("os") & ~moving
withdrawn = os_at_rest | ~surely(acting)
cancelled = (withdrawn | brake_lost | stopping_failure).named("cancelled")
rolling = surely(rolls_off).since(handle | cancelled).named("rolling")
"""It has moved off without traction, and РБ has not been pressed."""
rolled_m = run_since(possibly(rolls_off)).named("rolled_m")
braking_due = rolling & (rolled_m > ROLL_M + SLACK_M)

# As a cause of braking: a start that BS-SN neither asks about nor brakes for is forgotten.
pursued = attention | braking | (traction_cut & brake_lost) | ~surely(acting)
forgotten = (
    (handle & ~braking)
    | (os_at_rest & standing)
    | ~(pursued | possibly(rolls_off)).within(3 * REACTION_S)
)
may_roll = possibly(rolls_off).since(forgotten)
# A block may count the 3 m from the first pulse.
rolled_away = (may_roll & (run_since(standing & ~may_roll) > ROLL_M - SLACK_M)).named("rolled_away")

bs_sn_rule(
    "rollaway.brakes",
    MANUAL,
    "1.2.10",
    "A train that moves off without traction is braked after 3 m, unless РБ is pressed.",
    during(braking_due).expect(braking, REACTION_S + 0.1),
    profiles=SAUT_K,
)
bs_sn_rule(
    "rollaway.holds",
    OURS,
    "1.2.10",
    "The braking after a rollaway holds until ОС is pressed at a standstill.",
    during(surely(braking_due & braking).since(cancelled)).expect(braking),
    profiles=SAUT_K,
)
bs_sn_rule(
    "rollaway.without_service_brake",
    OURS,
    "1.2.10",
    "Where a transducer is missing, so that there is no service braking, a rollaway drops the EPK.",
    during(
        brake_lost & surely(rolls_off).since(handle | withdrawn) & (rolled_m > ROLL_M + SLACK_M)
    ).expect(~epk_fed, ANSWER_S),
    profiles=SAUT_K,
)
