"""Vp is never needlessly low: it is at least the lowest that some restriction can explain."""

from math import inf
from typing import Final

from orchestrator.rules.manual.facts import curves
from orchestrator.rules.manual.facts.limits import Limits
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.figures import AFTER_K20_KMH, OTPRAV_KMH
from orchestrator.rules.manual.signals import (
    RESTRICTIVE,
    ago,
    aspect_age_s,
    aspect_before,
    brake_lost,
    bs_sn_rule,
    charted,
    data,
    green,
    in_service,
    kzh_kmh,
    lowest_kmh,
    maximum_kmh,
    permissive,
    possibly,
    ready,
    red_yellow,
    said_as,
    sampled,
    section,
    signals_to_red,
    vp_kmh,
    way,
    white,
    worst,
    yellow,
)
from orchestrator.rules.manual.speed.allowance import (
    forty,
    k20_again,
    zone,
    zone_lowest_kmh,
)
from orchestrator.rules.manual.speed.programme import after_permissive, programme_lowest_kmh
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, computed, fact, least
from orchestrator.rules.unknowns import OPEN_QUESTION

LATELY_S: Final = 4

s2_m = fact(Place, "s2_m")
# A station's SAUT-U loop says nothing of the section beyond.
sees_red = (signals_to_red == 0) | ((signals_to_red > 0) & (charted | (s2_m < inf)))
_by_code_kmh = computed(
    curves.signals_lowest, way, worst, signals_to_red, kzh_kmh, s2_m, brake_lost
)
_lagging_kmh = (yellow & (signals_to_red == 0)).then(least(_by_code_kmh, kzh_kmh), _by_code_kmh)
_uncoded_kmh = least(OTPRAV_KMH, lowest_kmh(fact(Line, "coded_target_m")))
signals_lowest_kmh = white.then(
    (charted & ~section("coded") & after_permissive).then(_uncoded_kmh, OPEN_QUESTION),
    sees_red.then(_lagging_kmh, OPEN_QUESTION),
).named("signals_lowest_kmh")
aspect_lowest_kmh = data.then(signals_lowest_kmh, green.then(inf, programme_lowest_kmh))
programme_kmh = zone.then(zone_lowest_kmh, aspect_lowest_kmh).named("lowest_kmh")
# The line may end at a buffer stop, and nothing is known of what lies beyond it.
end_lowest_kmh = data.then(lowest_kmh(fact(Line, "last_target_m")), inf).named("end_lowest_kmh")
limits_kmh = fact(Limits, "lowest_kmh", "limits_lowest_kmh")


def lowered_by_track(kmh: Signal | float) -> Signal:
    """The maximum, a limit or the end of the line may hold Vp so low."""

    return (maximum_kmh <= kmh) | (limits_kmh <= kmh) | (end_lowest_kmh <= kmh)


def lowered_to(kmh: Signal | float) -> Signal:
    """Some restriction may hold Vp so low."""
    return (
        (maximum_kmh <= kmh)
        | (programme_kmh <= kmh)
        | (forty & (kmh >= AFTER_K20_KMH))
        | lowered_by_track(kmh)
        | ~in_service
    )


def in_full(state: Signal) -> object:
    return sampled(
        state & ready,
        said_as(vp_kmh >= least(maximum_kmh, programme_kmh, limits_kmh), lowered_to(vp_kmh)),
    )


# One rule speaks of each state.
after_forty = possibly(forty) | (k20_again.age_s < LATELY_S)
cleared = permissive & aspect_before.one_of(*RESTRICTIVE) & (aspect_age_s < LATELY_S)
limit_ended = ago(Limits, "ended_s") < LATELY_S
by_aspect = ~zone & ~(permissive & after_forty) & ~cleared & ~limit_ended

bs_sn_rule(
    "vp.green_in_full",
    MANUAL,
    "1.2.4.1",
    "Under green, Vp is the mode's maximum, unless a limit or a braking distance lowers it.",
    in_full(green & by_aspect),
)
bs_sn_rule(
    "vp.yellow_in_full",
    MANUAL,
    "1.2.4.3",
    "Under yellow, Vp is lowered only within braking distance of a signal or a limit.",
    in_full(data & yellow & by_aspect),
)
bs_sn_rule(
    "vp.red_yellow_in_full",
    MANUAL,
    "1.2.4.2",
    "Under red-yellow, Vp is lowered only within braking distance of the target or a limit.",
    in_full(data & red_yellow & by_aspect),
)
bs_sn_rule(
    "vp.white_in_full",
    OURS,
    "1.1.1",
    "On a track that the database says is uncoded, white does not stop the train short.",
    in_full(data & white & by_aspect),
)
bs_sn_rule(
    "vp.signal_clears",
    MANUAL,
    "1.2.7",
    "When a restrictive aspect turns permissive, Vp goes at once to that aspect's programme.",
    in_full(cleared & ~after_forty),
)
bs_sn_rule(
    "limit.ends_by_os",
    MANUAL,
    "1.2.11",
    "ОС ends a limit that has been kept.",
    in_full(limit_ended),
)
