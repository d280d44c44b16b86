"""What the last accepted button allows (1.2.5, 1.2.6, 1.2.9). These signals declare no rule.

They go by BS-SN's own report that it accepted a press. Whether it should have is judged apart.
"""

from typing import Final

from bus.signals import Aspect
from orchestrator.rules.manual import figures as f
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.signals import (
    acting,
    ago,
    aspect_age_s,
    aspect_before,
    backwards_age_s,
    button,
    charted,
    data,
    entered_age_s,
    fall_highest_kmh,
    fall_lowest_kmh,
    given,
    given_age_s,
    highest_kmh,
    lag_m,
    loop_age_s,
    lowest_kmh,
    measured_since,
    moving,
    new_aspect,
    no_data,
    perhaps,
    permissive,
    position_m,
    possibly,
    profile,
    provided,
    read_age_s,
    red_yellow,
    reported,
    section,
    slack_m,
    standing,
    surely,
    target_m,
    to_target_m,
    white,
)
from orchestrator.rules.statements import fact, greatest, least
from orchestrator.rules.unknowns import OPEN_QUESTION

LAPSE_S: Final = f.UNMOVED_S - 5, f.UNMOVED_S + 5
"""With the slides' tolerance."""

k20 = button.one_of("k20", "os_k20").named("k20")
podtyag = button.one_of("podtyag", "podtyag_standing").named("podtyag")
otprav, from_rest = (button == "otprav").named("otprav"), button == "podtyag_standing"
k20_given = given & k20
moved = (ago(Heard, "moving_s") <= given_age_s).named("moved")
stirred = (least(ago(Heard, "stirring_s"), ago(Place, "moved_s")) <= given_age_s).named("stirred")
generator_read, on_generator = read_age_s == 0, loop_age_s == 0

# A press in motion is for the target point ahead, and any other counts from where it is made.
shown_before_m = fact(Heard, "distance_before_m", "S")
# К20's zone outlasts the change from red to white, and S then still shows that zone.
first_press = (given.age_s > aspect_age_s) & (aspect_before != Aspect.RED)
for_signal = red_yellow | ~section("coded")
lead_m = button.one_of("podtyag", "os_k20").then(
    no_data.then(
        white.then(provided(first_press).then(shown_before_m, 0), 0),
        provided(data & for_signal).then(greatest(to_target_m, 0), 0),
    ),
    0,
)
# ОС with К20, pressed again too far from the target point to be for its signal, only renews.
near_target = to_target_m <= (button == "os_k20").then(f.K20_WITHIN_M, f.K20_M) - slack_m - lag_m
# While S shows an earlier zone, both the clause and the slides' new 600 m apply.
in_earlier_zone = (button == "os_k20") & (shown_before_m > to_target_m + slack_m + lag_m)
for_this_target = no_data | provided(near_target & ~in_earlier_zone)
length_m = button.table(
    {"podtyag": f.PODTYAG_M, "podtyag_standing": f.PODTYAG_FROM_REST_M, "otprav": f.OTPRAV_M},
    f.K20_M,
)
valid_since_press = measured_since(given)
start_m = ((button != "os_k20") | for_this_target).then(position_m + lead_m, 0).at(given)
from_m = valid_since_press.then(start_m, 0).named("zone_from_m")
until_m = (from_m + length_m).named("zone_until_m")

# On a siding ОТПРАВ may give the turnout's limit instead (1.2.4.6).
side_kmh = section("plan.side_kmh")
siding_kmh = (~section("coded") & (side_kmh > 0)).then(side_kmh, f.OTPRAV_KMH)
departing_kmh = no_data.then(f.OTPRAV_KMH, provided(charted).then(siding_kmh, 0)).at(given)
zone_most_kmh, zone_least_kmh = (
    otprav.then(choose(departing_kmh, f.OTPRAV_KMH), k20.then(f.K20_KMH, f.PODTYAG_KMH)).named(
        "zone_kmh"
    )
    for choose in (greatest, least)
)

lapsed = (given_age_s > LAPSE_S[1]) & ~stirred & (button != "os_k20")
stopped = podtyag & moved & standing
ended = (
    (new_aspect & (permissive | (otprav & moved))) | lapsed | stopped | (generator_read & otprav)
)
may_have_ended = (
    ~surely(acting)
    | (new_aspect & (~k20 | white))
    | (~moved & (given_age_s > LAPSE_S[0]))
    | (~moving & moved & (podtyag | surely(position_m > until_m - slack_m)))
    | (on_generator & ~k20)
)
# SAUT-CM/485 has its own rules for К20.
plain_press = (standing | moving) & (~k20 | (profile == "saut_k"))
zone = (given & provided(plain_press)).since(ended | perhaps(may_have_ended)).named("zone")
"""A button's zone is in force, in place of the aspect's own programme."""

# К20 is for one signal. If the section beyond has a generator, 20 km/h holds to its target.
passing_red = possibly(k20 & zone)
met_generator = (on_generator & passing_red).since(~passing_red).named("met_generator")
read_since_press = (generator_read & passing_red).since(given)
first_read = read_since_press.rises
# A press on a generator may be for the target point of that generator's own section.
beyond_signal = ((button == "k20") | (entered_age_s < given_age_s) | no_data.at(given)).at(
    first_read
)
whole_section = (read_since_press & passing_red & provided(beyond_signal)).named("whole_section")
read_target_m = valid_since_press.then(target_m.at(first_read), 0).named("target_m")
read_in_zone = (position_m < until_m - slack_m).at(first_read)
has_end = (~k20 | (provided(~met_generator) & for_this_target.at(given))).named("zone_has_end")
"""Vp must fall after the zone's length."""
signal_m = near_target.then(fact(Line, "next_target_m"), target_m).at(given)

# The 40 km/h after it.
turns_permissive = new_aspect & permissive & k20 & zone.before
new_section = (entered_age_s < given_age_s) & (entered_age_s < backwards_age_s - 1)
forty_begins = turns_permissive & provided(whole_section | (position_m < until_m - slack_m))
forty_age_s = possibly(forty_begins).age_s.named("since_forty_s")
k20_again = reported("k20") & permissive
section_over = new_section & (entered_age_s < forty_age_s - 10) & surely(data)
may_be_over = fact(Place, "updated") | new_aspect | given | ~surely(acting & (no_data | data))
forty = forty_begins.since(k20_again | section_over | perhaps(may_be_over)).named("forty")

zone_highest_kmh = from_rest.then(
    least(f.PODTYAG_KMH, highest_kmh(until_m - f.PAST_TARGET_M - slack_m)),
    whole_section.then(
        least(f.K20_KMH, highest_kmh(read_target_m)),
        (position_m < from_m + lag_m).then(
            highest_kmh(from_m, zone_most_kmh),
            surely(has_end).then(fall_highest_kmh(zone_most_kmh, until_m + slack_m), zone_most_kmh),
        ),
    ),
).named("zone_highest_kmh")

# The 50 m are all that the train may run, so a block may stop it a fifth short of them.
drawn_up_m = until_m - (until_m - position_m) / 5 + f.SHORT_OF_TARGET_M + slack_m
through_zone_kmh = (whole_section & read_in_zone).then(
    f.K20_KMH, fall_lowest_kmh(zone_least_kmh, until_m - slack_m)
)
stop_m = whole_section.then(read_target_m, signal_m)
zone_lowest_kmh = (
    (backwards_age_s > given_age_s)
    .then(
        from_rest.then(
            least(f.PODTYAG_KMH, lowest_kmh(drawn_up_m)),
            (k20 & ~no_data).then(least(through_zone_kmh, lowest_kmh(stop_m)), through_zone_kmh),
        ),
        OPEN_QUESTION,
    )
    .named("zone_lowest_kmh")
)
