"""The speeds that KLUB and BLOK hold whatever the aspect: the maximum, and the track's limits."""

from math import inf
from typing import Final

from bus.memory.database import LimitRow
from orchestrator.rules.manual.facts.train import Train
from orchestrator.rules.manual.signals import (
    maximum_kmh,
    mode_age_s,
    permitted_kmh,
    position_m,
    provided,
    speed_kmh,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import computed, during, fact, least
from orchestrator.rules.systems.blok.outlook import (
    MAP_ERROR_M,
    Map,
    Outlook,
    blok_rule,
    judged,
    klub_rule,
    outlook,
    placed,
    settled,
)
from orchestrator.rules.unknowns import OFF_THE_MAP

HORIZON_M: Final = 12_000
NOTICE_M: Final = 3000
"""A limit that was known this far ahead did not come too late for any curve."""

Sides = dict[int, tuple[bool, float, float]]


def _in_force(seen: Outlook, rows: list[LimitRow], told: Sides) -> float:
    """The lowest limit here that was told of in time: by its side route's section, or under 0."""
    found = [inf]
    for row in rows:
        is_set, at_m, kmh = told.get(row.side_route_of, (False, 0, 0))
        if is_set and row.from_m + MAP_ERROR_M < seen.at_m < row.to_m - MAP_ERROR_M:
            in_time_kmh = seen.lowest_kmh(row.from_m, row.speed_kmh, at_m + MAP_ERROR_M)
            found += [row.speed_kmh] * (row.from_m - at_m > NOTICE_M or kmh <= in_time_kmh)
    return min(found)


def _on_any_route(seen: Outlook, rows: list[LimitRow], placed_m: float, kmh: float) -> float:
    return _in_force(seen, rows, {0: (True, placed_m, kmh)})


def _least_allowed(seen: Outlook, rows: list[LimitRow], length_m: float, told: Sides) -> float:
    """The lowest Vp that a limit can account for, until the train's tail has left it."""
    from_m, to_m = seen.at_m - length_m - 2 * MAP_ERROR_M, seen.at_m + HORIZON_M
    near = (row for row in rows if row.to_m > from_m and row.from_m < to_m)
    possible = (row for row in near if told.get(row.side_route_of, (True,))[0])
    return min((seen.lowest_kmh(row.from_m, row.speed_kmh) for row in possible), default=inf)


rows, sides = fact(Map, "limits"), fact(Map, "sides")
limits = (rows & True).named("has_limits")
in_mode = judged & (mode_age_s >= 1)
on_map = in_mode & limits & placed
unplaced = ~fact(Map, "placed")
told = position_m.at(unplaced), speed_kmh.at(unplaced)
limit_kmh = computed(_on_any_route, outlook, rows, *told).named("limit_kmh")
turnout_kmh = computed(_in_force, outlook, rows, sides).named("turnout_kmh")
for_limits_kmh = computed(
    _least_allowed, outlook, rows, fact(Train, "length_m"), settled.then(sides, {})
)
floor_kmh = (
    (provided(~fact(Map, "restricted"), OFF_THE_MAP) & in_mode & (~limits | placed))
    .then(least(maximum_kmh, limits.then(for_limits_kmh, inf)), 0)
    .named("least_for_limits_kmh")
)
"""No right block holds Vp under this for a limit's sake."""

klub_rule(
    "maximum",
    OURS,
    "KLUB",
    "Vp is never above the maximum.",
    during(in_mode).expect(permitted_kmh <= maximum_kmh),
)
klub_rule(
    "limit",
    MANUAL,
    "slides: requirements",
    "Within a limit on the map, Vp is no higher than the limit.",
    during(on_map & (limit_kmh < inf)).expect(permitted_kmh <= limit_kmh),
)
blok_rule(
    "diverging",
    MANUAL,
    "BLOK 2.2",
    "On a route that ALS-EN has told of as diverging, Vp is no higher than the turnout's limit.",
    during(on_map & (turnout_kmh < inf)).expect(permitted_kmh <= turnout_kmh),
)
