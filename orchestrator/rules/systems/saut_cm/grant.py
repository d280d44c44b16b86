"""What an accepted К20 of SAUT-CM/485 allows: its zone, and the 42 km/h after it."""

from math import inf
from typing import Any, Final

from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.figures import K20_M
from orchestrator.rules.manual.signals import (
    acting,
    ago,
    backwards_age_s,
    bs_sn_rule,
    button,
    data,
    distance_m,
    entered_age_s,
    fall_highest_kmh,
    given,
    given_age_s,
    green,
    highest_kmh,
    in_service,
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
    red,
    red_yellow,
    sampled,
    slack_m,
    speed_kmh,
    standing,
    target_m,
    to_target_m,
    vp_kmh,
)
from orchestrator.rules.manual.speed import allowance
from orchestrator.rules.manual.speed.allowance import (
    first_read,
    k20,
    k20_again,
    k20_given,
    may_be_over,
    may_have_ended,
    met_generator,
    near_target,
    read_target_m,
    section_over,
    shown_before_m,
    signal_m,
    stirred,
    whole_section,
)
from orchestrator.rules.manual.speed.ceilings import at_most, falling_since
from orchestrator.rules.manual.speed.floor import aspect_lowest_kmh, lowered_by_track
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import Signal, greatest

AFTER_ORDER: Final = frozenset({"saut_cm_485"})
BEFORE_ORDER: Final = frozenset({"saut_cm_485_2012"})
K20_KMH: Final = 22
AFTER_K20_KMH: Final = 42
SLACK_M: Final = 10
LATELY_S: Final = 3


def slide_rule(
    name: str, topic: str, *stated: Any, profiles: frozenset[str] = AFTER_ORDER | BEFORE_ORDER
) -> None:
    bs_sn_rule(f"saut_cm.{name}", MANUAL, f"slides: {topic}", *stated, profiles=profiles)


before_order = profile.one_of(*BEFORE_ORDER).named("before_order")
in_motion = k20 & moving.at(given).named("pressed_in_motion")
lapsed = k20 & (given_age_s > allowance.LAPSE_S[1]) & ~stirred
stopped = before_order & in_motion & standing
ended = (new_aspect & permissive) | (given & ~k20) | lapsed | stopped
zone = (
    (k20_given & provided(standing | moving))
    .since(ended | perhaps(may_have_ended | (in_motion & ~moving)))
    .named("zone")
)

# While S shows an earlier zone, it does not tell of the target point. And with data, К20 alone may
# hold for a whole section that is longer than 600 m.
had_any_zone = possibly(allowance.zone).before
lead_m = (before_order | (button == "os_k20")).then(
    provided(data & ~had_any_zone).then(shown_before_m, 0), provided(near_target).then(0, 0)
)
start_m = (position_m + no_data.then(0, lead_m)).at(given)
from_m = measured_since(given).then(start_m, 0).named("zone_from_m")
left_m = (from_m + K20_M - position_m).named("zone_left_m")
unread = zone & ~whole_section & provided(~met_generator) & provided(backwards_age_s > given_age_s)
begun = (left_m < K20_M - SLACK_M) | (~stirred & (left_m <= K20_M))
in_zone = (unread & begun & (left_m > SLACK_M)).named("in_zone")
# A press need not drop Vp at a stroke below a train that is faster.
slowing = ((speed_kmh.at(given) > K20_KMH - 2) & falling_since(given)).named("slowing")


def _at_least(state: Signal, kmh: int, lowest: Signal) -> object:
    lowered = ((lowest < kmh) | lowered_by_track(kmh - 1)).named("lowered")
    return sampled(state & in_service & ~lowered, vp_kmh >= kmh)


def _counts(state: Signal, due_m: Signal, slack: Any = 0) -> object:
    return sampled(state & in_service, abs(distance_m.or_else(-inf) - due_m) <= SLACK_M + slack)


slide_rule(
    "k20_zone",
    "К20",
    "After К20, Vp reads 22 km/h for 600 m.",
    sampled(in_zone & acting, (vp_kmh <= K20_KMH) | slowing),
    _at_least(in_zone, K20_KMH, no_data.then(inf, data.then(lowest_kmh(signal_m), 0))),
)
# In a later section, S may show that one's target point if it lies within the zone.
own_section = (entered_age_s > given_age_s) | (signal_m > position_m + left_m + 2 * SLACK_M)
slide_rule(
    "k20_distance",
    "К20",
    "S counts the 600 m down: from the target point, or after the order from К20 alone.",
    _counts(in_zone & (no_data | (data & own_section)).named("shows_zone"), left_m),
)
falling_kmh = fall_highest_kmh(K20_KMH + 2, from_m + K20_M + SLACK_M)
slide_rule(
    "k20_zone_ends",
    "К20",
    "With no generator data, Vp falls to 0 after the 600 m.",
    sampled(
        unread & (left_m < -SLACK_M) & acting,
        (vp_kmh <= falling_kmh) | slowing,
    ),
)
read_in_zone = provided((left_m > SLACK_M) & (left_m < K20_M)).at(first_read)
read = zone & whole_section & read_in_zone & data & (target_m == read_target_m)
slide_rule(
    "k20_generator",
    "К20",
    "If a generator is read while К20 acts, Vp reads 22 and falls to 0 at that section's target.",
    sampled(read & acting, (vp_kmh <= K20_KMH) | slowing),
    # As shown, Vp is up to 2 km/h above what is held, and rounded.
    sampled(read & acting, at_most(highest_kmh(target_m) + 3, gently=True)),
    _at_least(read, K20_KMH, lowest_kmh(target_m)),
    _counts(read, greatest(to_target_m, 0), slack_m),
)


def _back_on_aspect(state: Signal) -> object:
    """Its own programme shows no S without data, and past the target point gives 0."""
    past_target = data & (to_target_m < -slack_m)
    due = state & (red_yellow | red) & in_service & (no_data | past_target)
    return sampled(due, no_data.then(distance_m.blank, vp_kmh == 0))


slide_rule(
    "k20_lapses",
    "К20",
    "К20 lapses after 60 ± 5 s if the train has not moved.",
    _back_on_aspect(lapsed & (given_age_s < allowance.LAPSE_S[1] + LATELY_S)),
)
slide_rule(
    "k20_ends_on_stopping",
    "К20",
    "К20 pressed in motion ends on stopping.",
    _back_on_aspect(stopped & (ago(Heard, "stirring_s") < LATELY_S)),
    profiles=BEFORE_ORDER,
)

within = whole_section.then(target_m == read_target_m, left_m > SLACK_M)
begins = new_aspect & permissive & zone.before & provided(within)
forty = begins.since(k20_again | section_over | perhaps(may_be_over)).named("forty")
faster = (speed_kmh.at(new_aspect) > AFTER_K20_KMH - 2).named("was_faster")
over = (k20_again | (section_over & possibly(forty).before)).within(LATELY_S) & ~forty & green
slide_rule(
    "k20_then_42",
    "К20",
    "After К20, a permissive aspect gives 42 km/h until the next section, or К20 again.",
    sampled(forty & acting, (vp_kmh <= AFTER_K20_KMH) | (faster & falling_since(new_aspect))),
    _at_least(forty & permissive, AFTER_K20_KMH, aspect_lowest_kmh),
    _at_least(over, AFTER_K20_KMH + 1, aspect_lowest_kmh),
)
