"""The EPK is the only brake of KLUB and BLOK. When it drops, and that it drops for nothing else."""

from typing import Final

from bus.signals import Aspect
from orchestrator.rules.manual.facts.heard import RELAPSE_S, Heard
from orchestrator.rules.manual.signals import (
    ago,
    aspect_age_s,
    aspect_before,
    attention,
    epk_fed,
    handle,
    in_service,
    key_on,
    new_aspect,
    permitted_kmh,
    red,
    restrictive,
    speed_kmh,
    standing,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, during, when
from orchestrator.rules.systems.blok.outlook import blok_rule, is_blok, klub_rule

TOLERANCE_KMH: Final = 1.5
"""Clause 1.2.2's 1 km/h, and the rounding of Vp."""
REACTION_S: Final = 1
ANSWER_S: Final = 8
ANSWERED_AT_ONCE_S: Final = 0.25
"""A check that is answered so soon need never be shown."""

acting = key_on & in_service
excess_kmh = (speed_kmh - permitted_kmh).named("excess_kmh")
turns = new_aspect & (aspect_before != Aspect.DARK) & restrictive & acting
# A rollaway's check runs by distance instead.
by_aspect = attention.rises & restrictive & (aspect_age_s < REACTION_S)


def _asks(occasion: Signal) -> object:
    at_once = handle & (aspect_age_s < ANSWERED_AT_ONCE_S)
    return when(occasion).expect(attention | at_once, REACTION_S, unless=~acting)


klub_rule(
    "trip",
    OURS,
    "KLUB",
    "The EPK drops when the speed is above Vp.",
    during(acting & (excess_kmh > TOLERANCE_KMH)).expect(~epk_fed, REACTION_S),
)
klub_rule(
    "no_vp",
    OURS,
    "KLUB",
    "A moving train with no Vp has no EPK feed.",
    during(permitted_kmh.blank & (speed_kmh > TOLERANCE_KMH)).expect(~epk_fed, REACTION_S),
)
klub_rule(
    "check",
    OURS,
    "KLUB",
    "A change to red-yellow, red or white brings a vigilance check.",
    _asks(turns & ~(red & is_blok)),
)
blok_rule(
    "red_check",
    MANUAL,
    "BLOK 1.2, 2.8",
    "A change from red-yellow or flashing white to red brings a vigilance check.",
    _asks(turns & red),
)
overdue = by_aspect.since(~attention | new_aspect).held_for(ANSWER_S).named("overdue")
klub_rule(
    "unanswered",
    OURS,
    "KLUB",
    "A check that has no answer in 8 s drops the EPK.",
    during(overdue & acting).expect(~epk_fed, REACTION_S),
    # Nor may it end by itself, or on a handle that is held down.
    when(by_aspect & acting & (ago(Heard, "handle_s") > REACTION_S)).expect(
        handle | ~epk_fed, ANSWER_S + REACTION_S, unless=~(restrictive & acting)
    ),
)
moving_over = ~standing & (permitted_kmh.blank | (excess_kmh > -TOLERANCE_KMH))
cause = moving_over | attention | (ago(Heard, "failed_s") < RELAPSE_S)
unanswered = attention.within(REACTION_S) & attention.rises.since(handle)
# After such a drop, a right block may hold the EPK off until its key is turned.
latched = (~epk_fed & (unanswered | (acting & cause & ~attention))).since(~key_on).named("latched")
klub_rule(
    "epk_cause",
    OURS,
    "KLUB",
    "The EPK drops only for speed, a check or a failure.",
    during(~latched & (acting & ~cause).held_for(REACTION_S).rests_on("readiness")).expect(epk_fed),
)
