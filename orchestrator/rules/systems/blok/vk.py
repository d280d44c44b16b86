"""BLOK's stopping point: how ВК moves it, and what becomes of it under red."""

from math import inf
from typing import Final

from bus.can import messages as can
from bus.signals import Aspect
from orchestrator.rules.manual.signals import (
    aspect_age_s,
    aspect_before,
    backwards_age_s,
    distance_m,
    in_service,
    moving,
    new_aspect,
    position_m,
    provided,
    red,
    red_yellow,
    run_since,
    s_m,
    speed_kmh,
    standing,
    surely,
    vp_kmh,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import during, fact, greatest, least, when
from orchestrator.rules.systems.blok.limits import floor_kmh
from orchestrator.rules.systems.blok.outlook import (
    Map,
    als_en,
    als_en_age_s,
    blok_rule,
    has_map,
    judged,
    lowest_kmh,
    placed,
)

CAUTION_KMH: Final = 20
WITHIN_M: Final = 350
REACTION_S: Final = 0.4
SLACK_M: Final = 5
SHORT_OF_TARGET_M: Final = 40
"""Vp may reach 0 this far before the target point that S counts down to (ours)."""

action, accepted = fact(Map, "vk_action"), fact(Map, "vk_accepted")
goes_down = (action == can.PRESS).named("vk_pressed")
press = goes_down & (aspect_age_s >= 1) & in_service
at_stop = red_yellow | red
vp_before = vp_kmh.before.named("Vp_before")
barred = red_yellow & als_en & (vp_before >= CAUTION_KMH)
blok_rule(
    "vk_accepted",
    MANUAL,
    "BLOK 1.2, 1.3, 2.7",
    "ВК is accepted at a standstill under red or red-yellow; with ALS-EN, only if Vp is under 20.",
    when(press & standing & at_stop & ~barred).expect(accepted, REACTION_S),
    when(press & standing & barred & placed & (als_en_age_s > 1)).forbid(accepted, REACTION_S),
)
blok_rule(
    "vk_refused",
    MANUAL,
    "BLOK 1.2, 1.3",
    "ВК does nothing in motion, or under any other aspect.",
    when(press & (moving | ~at_stop)).forbid(accepted, REACTION_S),
)
blok_rule(
    "vk_pressed",
    MANUAL,
    "BLOK 1.2, 1.3",
    "No other handle or button acts as ВК.",
    when(accepted).expect((action != 0).within(1).named("vk_touched")),
)

turns_red = new_aspect & red & (aspect_before == Aspect.RED_YELLOW) & in_service
from_stop_m = run_since(standing).named("run_from_stop_m")
soon, late = from_stop_m < WITHIN_M - 2 * SLACK_M, from_stop_m > WITHIN_M + 2 * SLACK_M

moved = accepted.since(~at_stop).named("moved_by_vk")
shown = accepted.within(REACTION_S - 0.1).falls & (aspect_age_s > 1) & (als_en_age_s > REACTION_S)
"""S has had its time to show the new point."""
# The free length, a corrected place or a new red-yellow may set a point of its own.
replaced = (red_yellow & ((als_en_age_s == 0) | (has_map & ~surely(placed)))) | (
    new_aspect & ~(red & surely(soon))
)
doubted = moved & (replaced | (backwards_age_s == 0) | ~surely(in_service))
point_known = (shown & moved & ~doubted).since(accepted | doubted | ~moved).named("point_known")

further_m, s_before = red.then(200, 300), distance_m.before.at(goes_down).named("S_before")
short_m = point_known.before.at(goes_down).then(SLACK_M, SHORT_OF_TARGET_M)
least_m = greatest(0, s_before.or_else(0) - short_m) + further_m - SLACK_M
# A Vp of 0 tells where the point was, unless an alarm has brought it.
unplaced = (vp_before.at(goes_down) > 0) | fact(Map, "restricted")
most_m = s_before.or_else(unplaced.then(inf, 0)) + further_m + SLACK_M
room_m = (fact(Map, "buffer_stop_m") - position_m).named("to_buffer_stop_m")
near_buffer_stop = (room_m < inf) & (room_m < most_m + SHORT_OF_TARGET_M)
answered = shown & at_stop & goes_down.within(1) & in_service
blok_rule(
    "vk_distance",
    MANUAL,
    "BLOK 1.2, 1.3",
    "Each ВК moves the stopping point on, by 300 m under red-yellow and 200 m under red.",
    when(answered & ~near_buffer_stop).expect(
        (s_m >= least_m.named("least_m")) & (s_m <= most_m.named("most_m"))
    ),
)
blok_rule(
    "vk_buffer_stop",
    OURS,
    "BLOK 1.2",
    "ВК puts the stopping point no further than a buffer stop.",
    when(answered & near_buffer_stop & placed).expect(s_m <= room_m),
)

to_point_m = (s_m.at(shown) - run_since(shown)).named("to_point_m")
on_curve = judged & moved & ~accepted.within(REACTION_S) & provided(point_known)
needed_kmh = least(
    CAUTION_KMH, floor_kmh, lowest_kmh(position_m + to_point_m, position_m + SLACK_M)
)
blok_rule(
    "vk_curve",
    MANUAL,
    "BLOK 1.2, 1.3",
    "After ВК, Vp is 20 km/h, and falls to 0 at the stopping point.",
    during(on_curve).expect(vp_kmh <= CAUTION_KMH),
    during(on_curve & (to_point_m <= -2 * SLACK_M)).expect(vp_kmh == 0),
    during(on_curve).expect(vp_kmh >= needed_kmh.named("needed_kmh") - 1),
)
going_on_kmh = (least(vp_before, CAUTION_KMH).at(new_aspect) - 3).named("going_on_kmh")
blok_rule(
    "red_within_350_m",
    MANUAL,
    "BLOK 1.2, 2.7",
    "When red-yellow turns red within 350 m of a stop, the curve goes on and there is no autostop.",
    when(turns_red & soon & (speed_kmh < vp_before + 2)).forbid(
        vp_kmh < going_on_kmh, REACTION_S, unless=~in_service
    ),
)
moved_under_als_en = moved & als_en.within(1).since(accepted)
blok_rule(
    "red_autostop",
    OURS,
    "BLOK 1.2",
    "Under ALSN alone, red more than 350 m from a stop takes Vp to 0.",
    when(turns_red & late & ~moved_under_als_en).expect(vp_kmh == 0, REACTION_S),
)
