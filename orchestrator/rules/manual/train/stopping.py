"""Where the true train stops, and how fast it meets a limit (1.2.4.2 to 1.2.4.5, 1.2.5, 1.2.11)."""

from math import inf
from typing import Final

from orchestrator.rules.manual.facts.limits import Limits
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.figures import PAST_TARGET_M, PODTYAG_FROM_REST_M, SHORT_OF_TARGET_M
from orchestrator.rules.manual.signals import (
    data,
    given,
    kzh_kmh,
    look,
    mode_age_s,
    position_m,
    red_yellow,
    section,
    surely,
    target_m,
    true_kmh,
    white,
    yellow,
)
from orchestrator.rules.manual.speed.allowance import from_rest, moved, zone
from orchestrator.rules.manual.speed.ceilings import sees_next, siding
from orchestrator.rules.manual.train.promise import (
    Trip,
    holdable,
    promised,
    train_rule,
    within_reach,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, fact, when
from orchestrator.rules.unknowns import TOO_LATE
from railway.track import CLOSED

OVER_KMH: Final = 3
OVER_ON_DESCENT_KMH: Final = 6

supervised = promised & ~zone & ~fact(Place, "missed") & ~fact(Place, "sample.emergency_brake")
interrupted = look & (~surely(supervised) | (mode_age_s < 1))


def known_in_time(told: Signal, at_m: Signal, kmh: Signal | int) -> Signal:
    """In this cycle BS-SN knows of a restriction that service braking can still meet."""
    return look & surely(told & supervised & within_reach(at_m, kmh))


closed = section("signal").one_of(*CLOSED)
at_yellow = yellow & data & (section("signal") == "yellow")
closed_here = closed & data & (red_yellow | (white & siding))
told_of_next = sees_next & (section("coded", 1) | section("plan.station", 1))
closed_next = (
    at_yellow
    & told_of_next
    & section("signal", 1).one_of(*CLOSED)
    & (section("plan.generator", 1) != "none")
)
_ahead_m = closed.then(target_m, section("target_m", 1))
_in_time = known_in_time(closed_here | closed_next, _ahead_m, 0)
stop_m = _ahead_m.at(_in_time).named("stop_at_m")
_opened = look & ~surely(section("signal", at_m=stop_m).one_of(*CLOSED))
stop_known = _in_time.since(interrupted | _opened).named("stop_known_in_time")
late = promised.then(TOO_LATE, TOO_LATE)
at_red = stop_known.then(position_m > stop_m - SHORT_OF_TARGET_M, closed & (true_kmh > 0) & late)
train_rule(
    "stop.not_past_target",
    MANUAL,
    "1.2.4.2, 1.2.4.5",
    "Before a red signal the train stops no more than 10 m past the target point.",
    when(look & at_red & promised).expect(stop_known & (position_m <= stop_m + PAST_TARGET_M)),
    hazard="passed_red",
)
promised_since_press = ~(look & from_rest & ~promised).since(given)
train_rule(
    "stop.after_podtyag",
    MANUAL,
    "1.2.5",
    "After ПОДТЯГ at a standstill the train stands again within 50 m.",
    when(look & zone & from_rest & moved & promised_since_press).expect(
        (position_m.gain_since(given) <= PODTYAG_FROM_REST_M) | ~holdable
    ),
    hazard="passed_red",
)

over_kmh = fact(Line, "descended").then(OVER_ON_DESCENT_KMH, OVER_KMH)


def _meets(told: Signal, at_m: Signal, kmh: Signal) -> object:
    in_time = known_in_time(told, at_m, kmh)
    place_m, limit_kmh = at_m.at(in_time).named("place_m"), kmh.at(in_time).named("limit_kmh")
    known = in_time.since(interrupted | fact(Trip, "line_changes"))
    reaches = (known & (position_m >= place_m)).rises
    return when(reaches & promised & holdable).expect(true_kmh <= limit_kmh + over_kmh)


next_m = fact(Limits, "next_m")
train_rule(
    "train.meets_limit",
    MANUAL,
    "1.2.4.4, 1.2.4.5, 1.2.11",
    "The train reaches a limit no more than 3 km/h above it, or 6 km/h on a descent.",
    _meets(next_m < inf, next_m, fact(Limits, "next_kmh")),
    hazard="overspeed",
)
train_rule(
    "train.passes_yellow",
    OURS,
    "1.2.4.3",
    "The train passes a yellow signal no more than 3 km/h above Vkzh, or 6 km/h on a descent.",
    _meets(at_yellow & ~surely(section("plan.side_kmh", 1) > 0), section("end_m"), kzh_kmh),
    hazard="overspeed",
)
