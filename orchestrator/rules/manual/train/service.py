"""Service braking does the work, and does not overdo it (1.2.4)."""

from typing import Final

from orchestrator.rules import unknowns
from orchestrator.rules.manual.facts.excess import Excess
from orchestrator.rules.manual.facts.limits import Limits
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.figures import SHORT_OF_TARGET_M
from orchestrator.rules.manual.gauges.brakes import charge_mpa, true_mpa
from orchestrator.rules.manual.signals import (
    attention,
    braking,
    epk_fed,
    ept,
    green,
    in_service,
    look,
    mode_age_s,
    perhaps,
    position_m,
    provided,
    red,
    said_as,
    surely,
    target_m,
    true_kmh,
    vp_age_s,
    white,
    yellow,
)
from orchestrator.rules.manual.train.promise import (
    Trip,
    holdable,
    promised,
    train_rule,
    within_reach,
)
from orchestrator.rules.manual.train.stopping import stop_known, stop_m
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import fact, when

FIRST_STEP_MPA: Final = 0.075
EPT_FIRST_STEP_MPA: Final = 0.2
RELEASED_MPA: Final = 0.02
SETTLED_S: Final = 30
"""After the test stand, the switch at АЛС or a new mode, the train may be far above its curve."""


pipe_fall_mpa = charge_mpa - fact(Place, "sample.brake_pipe_mpa")
released = (true_mpa < RELEASED_MPA) & (pipe_fall_mpa < RELEASED_MPA)
unaided = released & (fact(Trip, "scene.scenario.driver") != "careful")
# On a track with no code SAUT stops at the exit signal, whatever that shows (1.2.4.5).
for_red = stop_known & (stop_m == target_m) & (vp_age_s < 3) & ~within_reach(stop_m - 50)
aims = braking.rises & surely(for_red & unaided & ~yellow)
let_go = ~braking & (true_mpa == 0)
aiming = aims.since(
    ~stop_known | ~epk_fed | let_go | fact(Trip, "driver_brakes") | fact(Trip, "line_changes")
)
discharge_mpa = charge_mpa - fact(Place, "sample.equalising_mpa")
deepens = aiming & ((discharge_mpa > FIRST_STEP_MPA) | (ept & (true_mpa > EPT_FIRST_STEP_MPA)))
stops = (true_kmh == 0).rises
in_window = position_m >= stop_m - SHORT_OF_TARGET_M
train_rule(
    "stop.not_short_of_target",
    MANUAL,
    "1.2.4.2, 1.2.4.5",
    "When SAUT brakes for a red signal, the train stops no more than 100 m short of the target.",
    when(aiming & stops & provided(fact(Limits, "alarm") == 0, unknowns.HOT_BOX)).expect(
        said_as(in_window, in_window | perhaps(~deepens.since(aims), unknowns.LEAST_STEP))
    ),
)

# A signal that is set to yellow speaks of a red one, whatever the next one shows.
warned_m = fact(Line, "warned_m")
late_red = ~(stop_known & (stop_m == warned_m)) & ~within_reach(warned_m)
unsettled = (look & ~surely(promised)).within(SETTLED_S) | (mode_age_s < SETTLED_S)
supervising = green | (fact(Place, "placed") & ~white & ~red)
for_speed = epk_fed.falls & (fact(Excess, "most_lately_kmh") >= 0) & ~attention & in_service
train_rule(
    "train.service_braking_suffices",
    MANUAL,
    "1.2.4",
    "With section data or under green, service braking holds the train, and the EPK is not needed.",
    when(((braking.falls & epk_fed) | (for_speed & supervising)) & promised).expect(
        epk_fed | ~holdable | perhaps(unsettled | late_red, unknowns.TOO_LATE)
    ),
    hazard="overspeed",
)
