"""Vp while each button acts, and when that ends (1.2.5, 1.2.6, 1.2.9)."""

from collections.abc import Iterator
from typing import Final

from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.figures import AFTER_K20_KMH
from orchestrator.rules.manual.signals import (
    SAUT_K,
    acting,
    ago,
    bs_sn_rule,
    button,
    data,
    given,
    given_age_s,
    highest_kmh,
    no_data,
    permissive,
    possibly,
    red,
    red_yellow,
    restrictive,
    said_as,
    sampled,
    target_m,
    vp_kmh,
)
from orchestrator.rules.manual.speed.allowance import (
    LAPSE_S,
    forty,
    lapsed,
    otprav,
    stopped,
    whole_section,
    zone,
    zone_highest_kmh,
    zone_most_kmh,
)
from orchestrator.rules.manual.speed.ceilings import at_most, falling_since, resumed
from orchestrator.rules.manual.speed.floor import after_forty, in_full
from orchestrator.rules.manual.speed.programme import programme_highest_kmh
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal
from orchestrator.rules.unknowns import OPEN_QUESTION

JUST_ENDED_S: Final = 3

stop_highest_kmh = (
    (red_yellow & data)
    .then(highest_kmh(target_m), (no_data | red).then(programme_highest_kmh, OPEN_QUESTION))
    .named("stop_highest_kmh")
)
"""Under a restrictive aspect with no button."""
# A press need not drop Vp at a stroke.
within_zone = at_most(zone_highest_kmh, gently=True) | falling_since(given | resumed)
# If the zone may be over, it is either that or the aspect's own programme.
within_either = (vp_kmh <= zone_most_kmh) | (vp_kmh <= stop_highest_kmh)
as_allowed = said_as(vp_kmh <= zone_highest_kmh, within_zone | (~zone.known & within_either))


def _zone(kind: Signal) -> Iterator[object]:
    yield sampled(possibly(zone) & kind & acting, as_allowed)
    yield in_full(possibly(zone) & kind & zone)


bs_sn_rule(
    "podtyag.zone",
    MANUAL,
    "1.2.5",
    "After ПОДТЯГ in motion, Vp falls to 15 km/h at the target, and 300 m later to 0.",
    *_zone(button == "podtyag"),
)
bs_sn_rule(
    "podtyag.standing",
    MANUAL,
    "1.2.5",
    "After ПОДТЯГ at a standstill, Vp lets the train run 50 m at no more than 15 km/h.",
    *_zone(button == "podtyag_standing"),
)
bs_sn_rule(
    "k20.zone",
    MANUAL,
    "1.2.6",
    "After К20, Vp is 20 km/h for 600 m, and then falls to 0.",
    *_zone((button == "k20") & ~whole_section),
    profiles=SAUT_K,
)
bs_sn_rule(
    "k20.zone_with_os",
    MANUAL,
    "1.2.6",
    "After ОС with К20, Vp falls to 20 km/h at the target, holds for 600 m and falls to 0.",
    *_zone((button == "os_k20") & ~whole_section),
    profiles=SAUT_K,
)
bs_sn_rule(
    "k20.whole_section",
    OURS,
    "1.2.6",
    "If a generator is read while К20 acts, Vp is 20 km/h and falls to 0 at that section's target.",
    *_zone(whole_section),
    profiles=SAUT_K,
)
bs_sn_rule(
    "otprav.zone",
    MANUAL,
    "1.2.9",
    "After ОТПРАВ, Vp is 50 km/h, or a siding's own limit, for 600 m, and then falls to 0.",
    *_zone(otprav),
)
bs_sn_rule(
    "k20.then_forty",
    MANUAL,
    "1.2.6",
    "After К20, a permissive aspect gives 40 km/h to the section's end, or until К20 again.",
    sampled(forty & acting, at_most(AFTER_K20_KMH, gently=True)),
    in_full(after_forty & permissive),
    profiles=SAUT_K,
)
back_on_aspect = restrictive & acting & ~zone
bs_sn_rule(
    "button.lapses",
    MANUAL,
    "1.2.5, 1.2.6, 1.2.9",
    "ПОДТЯГ, К20 and ОТПРАВ lapse after 60 s if the train has not moved off.",
    sampled(
        (given_age_s < LAPSE_S[1] + JUST_ENDED_S) & lapsed & back_on_aspect,
        at_most(stop_highest_kmh),
    ),
)
bs_sn_rule(
    "podtyag.ends_on_stopping",
    MANUAL,
    "1.2.5",
    "ПОДТЯГ ends when the train stops.",
    sampled(
        stopped & (ago(Heard, "stirring_s") < JUST_ENDED_S) & back_on_aspect,
        at_most(stop_highest_kmh),
    ),
)
