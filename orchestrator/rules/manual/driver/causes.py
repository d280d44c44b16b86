"""The other half of safety: no traction cut, braking or EPK drop without a cause."""

from typing import Final

from orchestrator.rules.manual.driver.rollaway import rolled_away
from orchestrator.rules.manual.driver.vigilance import unanswered
from orchestrator.rules.manual.facts.excess import LEVEL_S, Excess
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.signals import (
    ANSWER_S,
    acting,
    ago,
    brake_lost,
    brakes_on,
    braking,
    bs_sn_rule,
    data,
    epk_fed,
    lowest_kmh,
    possibly,
    profile,
    red,
    restrictive,
    sampled,
    speed_kmh,
    standing,
    stopping_failure,
    traction_cut,
    vp_age_s,
    vp_kmh,
)
from orchestrator.rules.manual.speed.allowance import forty, passing_red, zone
from orchestrator.rules.manual.speed.floor import lowered_to
from orchestrator.rules.manual.speed.thresholds import (
    BRAKE_AT_KMH,
    CUT_AT_KMH,
    EPK_AT_KMH,
    TOLERANCE_KMH,
    excess_kmh,
    lowest_excess_kmh,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, fact, when

RETURN_S: Final = 2.5
WELL_UNDER_KMH: Final = 5
FALLS_FROM_KMH: Final = 2
"""Where Vp falls from V, the brakes must be on before V is so far above it."""
UNSEEN_KMH: Final = 0.5
"""So far Vp can fall from a level before the display shows it."""
SHOWN_ABOVE_KMH: Final = 2
"""After К20, SAUT-CM/485 shows 22 and 42 for 20 and 40."""

shows_more = (profile != "saut_k") & (passing_red | possibly(forty)).within(ANSWER_S)
highest_excess_kmh = (fact(Excess, "most_lately_kmh") + shows_more.then(SHOWN_ABOVE_KMH, 0)).named(
    "highest_excess_kmh"
)
"""V − Vp has been at most this in the last second."""


def may_have_reached(kmh: float) -> Signal:
    """A Vp that looks level may have begun to fall, if there is something to fall for."""
    least_kmh = kmh - TOLERANCE_KMH
    unseen = (highest_excess_kmh >= least_kmh - UNSEEN_KMH) & (vp_age_s >= LEVEL_S)
    return (highest_excess_kmh >= least_kmh) | (unseen & lowered_to(vp_kmh - 1).named("may_fall"))


steady = acting.rests_on("reactions")
at_cut, at_braking, at_epk = map(may_have_reached, (CUT_AT_KMH, BRAKE_AT_KMH, EPK_AT_KMH))
failure = (stopping_failure | fact(Heard, "pipe_broken")).named("failure")
too_near = lowered_to(speed_kmh - FALLS_FROM_KMH).named("too_near")
red_too_near = (red | data.then(speed_kmh > lowest_kmh(fact(Line, "red_m")), False)).named(
    "red_too_near"
)
# Vp may count on brakes that are on, so the lowest right Vp must be well above V too.
stop_near = (
    (restrictive & ~zone & (standing | ~data))
    | (~standing & (vp_age_s < LEVEL_S))
    | lowered_to(speed_kmh + WELL_UNDER_KMH)
).named("stop_near")
for_speed = (ago(Heard, "stirring_s") < ANSWER_S) & (at_braking | (at_cut & too_near))
put_off = (traction_cut.before & brake_lost).within(2 * ANSWER_S).named("braking_put_off")
"""A braking may have fallen due while a transducer was missing."""
unbraked = rolled_away & brake_lost
tripped = (epk_fed.falls & ~unanswered & ~failure).since(epk_fed | standing).named("tripped")
free = epk_fed & (highest_excess_kmh < -WELL_UNDER_KMH) & ~failure & ~rolled_away

bs_sn_rule(
    "cause.traction_cut",
    MANUAL,
    "1.2.4.1",
    "Traction is cut only from Vp − 1 km/h up, with braking, or for a failure.",
    when(traction_cut.rises & steady).expect(
        at_cut | braking | ~epk_fed | brakes_on | failure | rolled_away
    ),
)
bs_sn_rule(
    "cause.braking",
    MANUAL,
    "1.2.4.1, 1.2.8",
    "Service braking begins only from Vp + 1 km/h up, on moving at Vp = 0, for a restriction that"
    " appears too near, for a rollaway or for a failure; never at a standstill.",
    when(braking.rises & steady).expect(for_speed | ~epk_fed | failure | rolled_away | put_off),
)
bs_sn_rule(
    "cause.epk",
    MANUAL,
    "1.2.4.1, 1.2.12, 1.2.18",
    "The EPK is dropped only from Vp + 5 km/h up, for an unanswered check or for a failure.",
    when(epk_fed.falls & steady).expect(
        at_epk | (at_cut & red_too_near) | unanswered | failure | unbraked
    ),
)
bs_sn_rule(
    "cause.release",
    OURS,
    "1.4.10",
    "Once V is well under Vp and no stop is near, SAUT lets the driver release.",
    sampled(braking & steady, ~free | stop_near, RETURN_S),
)
bs_sn_rule(
    "cause.traction_returns",
    OURS,
    "1.2.4.1",
    "Once V is well under Vp and the brakes are off, traction is allowed again.",
    # With a transducer missing, the brakes may be on for all that BS-SN knows.
    sampled(traction_cut & steady, ~free | brakes_on | (brake_lost & stop_near), RETURN_S),
)
bs_sn_rule(
    "cause.epk_returns",
    OURS,
    "1.2.4.1, 1.2.18",
    "The EPK is fed again once its cause has gone.",
    sampled(
        ~epk_fed & steady,
        tripped | unanswered | failure | unbraked | (~standing & at_cut),
        RETURN_S,
    ),
)
bs_sn_rule(
    "cause.no_stroke",
    OURS,
    "1.2.4.3, 1.2.4.4",
    "Vp does not drop at a stroke to where the EPK goes, unless a red signal is too near.",
    # Without the service brake, Vp has no gentle way down.
    when(
        (ago(Excess, "dropped_s") == 0)
        & acting.rests_on("curve")
        & ~(failure | brake_lost)
        & (lowest_excess_kmh < BRAKE_AT_KMH)
    ).expect((excess_kmh < EPK_AT_KMH - TOLERANCE_KMH) | red_too_near),
)
