"""S, the railway coordinate and the standing time (1.2.15, 1.2.17), against the truth."""

from typing import Final

from orchestrator.rules.manual import figures as f
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.facts.place import CODED_SLACK_M, Place
from orchestrator.rules.manual.signals import (
    SAUT_K,
    ago,
    backwards_age_s,
    bs_sn_rule,
    button,
    charted,
    data,
    entered_age_s,
    given_age_s,
    in_service,
    informed,
    lag_m,
    look,
    no_data,
    position_m,
    possibly,
    read_age_s,
    s_m,
    sampled,
    section,
    signals_to_red,
    slack_m,
    standing,
    target_m,
    to_target_m,
    true_kmh,
    white,
)
from orchestrator.rules.manual.speed.allowance import (
    from_m,
    k20,
    otprav,
    until_m,
    whole_section,
    zone,
)
from orchestrator.rules.manual.speed.ceilings import siding
from orchestrator.rules.manual.speed.programme import (
    PROTECTIVE_M,
    changed_m,
    in_table,
    protected,
    undisturbed,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, fact, greatest, least, when
from orchestrator.rules.unknowns import READY_S

GREATEST_M: Final = 9999
STALE_S: Final = 0.25
STALE_DOUBT_S: Final = 0.4
"""What is shown may be a moment old, or reckoned a moment ahead."""


def _as_shown(at_m: Signal, kmh: Signal) -> tuple[Signal, Signal]:
    """Where the train was, and how far from there a right block may have put it."""
    return at_m - kmh / 3.6 * STALE_S, abs(kmh) / 3.6 * STALE_DOUBT_S


shown_at_m, doubt_m = _as_shown(position_m, true_kmh)


def counts_to(place_m: Signal, slack: Signal | float = slack_m, shown_m: Signal = s_m) -> Signal:
    true_m = least(greatest(place_m - shown_at_m, 0), GREATEST_M).named("true_distance_m")
    return abs(shown_m - true_m) <= (slack + doubt_m).named("tolerance_m")


shows_target = (data & in_service & ~zone & white.then(siding, signals_to_red >= 0)).named(
    "section_data"
)
was_at_als = (ago(Heard, "als_s") < 10) & (ago(Heard, "als_s") < read_age_s)
# A SAUT-CM generator's data ends ОТПРАВ, and S must leave its 600 m (1.2.9).
departed = (
    otprav
    & white
    & (entered_age_s < given_age_s)
    & (read_age_s < entered_age_s)
    & data
    & (slack_m < 2 * CODED_SLACK_M)
    & in_service
)
bs_sn_rule(
    "distance.to_target",
    MANUAL,
    "1.2.2, 1.2.3, 1.2.20",
    "With section data, S is the distance to the target to 2 m, or as near as a loop gives it.",
    sampled(shows_target & ~was_at_als, counts_to(target_m)),
    sampled(departed & (s_m > 0), counts_to(target_m) | ~counts_to(until_m)),
)
bs_sn_rule(
    "distance.kept_at_als",
    MANUAL,
    "1.4.2",
    "The section data outlasts a turn of the switch to АЛС and back.",
    sampled(was_at_als & shows_target, counts_to(target_m)),
)
bs_sn_rule(
    "distance.unknown",
    MANUAL,
    "1.2.8",
    "With no section data and no zone to count down, S shows no distance.",
    sampled(no_data & ~white & in_service & ~zone, s_m == 0),
)
bs_sn_rule(
    "distance.protective",
    MANUAL,
    "1.2.8",
    "Without section data, green to white makes S count down from 600 m.",
    sampled(
        no_data & protected & in_table & undisturbed & in_service,
        counts_to(changed_m + PROTECTIVE_M),
    ),
)

counting = possibly(zone) & zone & in_service & (backwards_age_s > given_age_s)
# At the target point S goes from 0 to the zone's length, and a block may be on either side.
clear_of_target = standing | (abs(position_m - from_m) > slack_m + lag_m)
counts_zone = counts_to((position_m < from_m - slack_m).then(from_m, until_m), slack_m + 1)
bs_sn_rule(
    "distance.podtyag",
    MANUAL,
    "1.2.5",
    "After ПОДТЯГ in motion, S counts down to the target, and then from 300 m.",
    sampled(counting & (button == "podtyag") & clear_of_target, counts_zone),
)
# The sources do not say which S shows while both apply. The slides count from the target point.
from_target = (button == "k20") & (to_target_m < 0) & counts_to(target_m + f.K20_M)
counts_section = data.then(counts_to(target_m) | from_target, False)
bs_sn_rule(
    "distance.k20",
    MANUAL,
    "1.2.3, 1.2.6; slides: К20",
    "After К20, S counts down to a target point that is still ahead, or counts down its 600 m.",
    sampled(
        counting & k20 & clear_of_target & (whole_section | (position_m < until_m)),
        counts_zone | counts_section,
    ),
    profiles=SAUT_K,
)
bs_sn_rule(
    "distance.otprav",
    MANUAL,
    "1.2.9",
    "After ОТПРАВ, S counts down its 600 m.",
    sampled(counting & otprav, counts_to(until_m, CODED_SLACK_M + abs(fact(Place, "drift_m")))),
)

trip_age_s = ago(Heard, "trip_s")
sends_trip = look & (trip_age_s < 1) & informed
coordinate_m, shown_section = fact(Heard, "trip.coordinate_m"), fact(Heard, "trip.section")
sent_at_m, sent_doubt_m = _as_shown(
    fact(Place, "at_trip.position_m"), fact(Place, "at_trip.true_speed_kmh")
)
true_coordinate_m = (fact(Line, "origin_m") + sent_at_m).named("true_coordinate_m")
bs_sn_rule(
    "distance.coordinate",
    MANUAL,
    "1.2.17, 1.2.21",
    "Once the database places the train, its railway coordinate and its section are shown.",
    when(
        sends_trip & charted & data & (least(entered_age_s, read_age_s) > trip_age_s + 0.5)
    ).expect(
        (abs(coordinate_m.or_else(0) - true_coordinate_m) <= slack_m + sent_doubt_m)
        & (shown_section.or_else(0) == section("number"))
    ),
)
bs_sn_rule(
    "distance.unplaced",
    OURS,
    "1.2.21",
    "Before the first generator, no coordinate and no section are shown.",
    when(sends_trip & no_data).expect(coordinate_m.blank & (shown_section.or_else(0) == 0)),
)
standing_s, since_moving_s = fact(Heard, "trip.standing_s"), ago(Heard, "moving_s")
age_s = fact(Heard, "tap.age_s")
# While it has no speed, a block may take the train to stand or to move.
least_s = least(ago(Heard, "stirring_s"), ago(Heard, "deaf_s"), age_s - READY_S) - trip_age_s - 2
most_s = (ago(Heard, "deaf_s") > since_moving_s + 1).then(since_moving_s, age_s) - trip_age_s + 2
bs_sn_rule(
    "time.standing",
    MANUAL,
    "1.2.15",
    "The standing time counts from the moment of stopping, and is 0 in motion.",
    when(sends_trip & (greatest(since_moving_s, ago(Heard, "slow_s")) > trip_age_s + 1)).expect(
        (standing_s >= least(least_s, 0xFFFF)) & (standing_s <= most_s)
    ),
)
