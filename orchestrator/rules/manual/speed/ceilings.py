"""The most that Vp may be on each aspect with section data (1.2.4), and for each limit (1.2.11).

A restriction may appear too near for its curve. Then Vp may fall from V at the service rate,
provided that SAUT brakes (our reading).
"""

from math import inf
from typing import Final

from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.limits import Limits
from orchestrator.rules.manual.facts.line import Line
from orchestrator.rules.manual.facts.place import ASPECT_LAG_S, Place
from orchestrator.rules.manual.facts.train import Train
from orchestrator.rules.manual.figures import CATCH_UP_ABOVE_KMH
from orchestrator.rules.manual.signals import (
    acting,
    ago,
    aspect_age_s,
    backwards_age_s,
    brake_lost,
    braking,
    bs_sn_rule,
    charted,
    data,
    entered_age_s,
    epk_fed,
    fall_highest_kmh,
    given,
    green,
    highest_kmh,
    kzh_kmh,
    maximum_kmh,
    measured_since,
    new_aspect,
    position_m,
    possibly,
    red_yellow,
    said_as,
    sampled,
    section,
    speed_kmh,
    standing,
    surely,
    target_m,
    vp_kmh,
    white,
    yellow,
)
from orchestrator.rules.manual.speed.allowance import zone
from orchestrator.rules.manual.speed.programme import vp_before_kmh
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, fact, greatest, least

BRAKING_ABOVE_KMH: Final = 3
DECODED_S: Final = 6
"""From then on a block may take an aspect that has not changed for the new section's."""
BUFFER_CLEARANCE_M: Final = 10
HOT_BOX_KMH: Final = {1: 20, 2: 0}

resumed = fact(Heard, "acting").rises & ~standing
"""SAUT is back in circuit, and Vp may be anywhere on a fall that began meanwhile."""
updated = (
    new_aspect
    | fact(Place, "updated")
    | fact(Train, "updated")
    | fact(Limits, "updated")
    | given
    | possibly(zone).falls
    | resumed
).named("updated")
"""Whatever can bring a restriction nearer."""


def falling_since(moment: Signal, gently: bool = True) -> Signal:
    """Vp is on a fall that began then, from just above V.

    `gently`: no place has to be met, so a braking that is under way lets it fall from where it is.
    """
    braked_kmh = braking.then(least(vp_kmh, vp_before_kmh), 0) if gently else 0
    start_kmh = greatest(speed_kmh + CATCH_UP_ABOVE_KMH + 0.5, resumed.then(vp_kmh, braked_kmh))
    from_kmh = start_kmh.at(moment).or_else(0)
    fall_kmh = fall_highest_kmh(from_kmh, position_m.at(moment).or_else(0))
    return ((vp_kmh <= from_kmh) & measured_since(moment) & (vp_kmh <= fall_kmh)).named("falling")


intervenes = (braking | ~epk_fed | brake_lost).named("intervenes")


def at_most(kmh: Signal | float, gently: bool = False) -> Signal:
    """With `gently`, SAUT need not brake at once either."""
    may_wait = True if gently else intervenes | (speed_kmh <= kmh + BRAKING_ABOVE_KMH)
    return said_as(vp_kmh <= kmh, (vp_kmh <= kmh) | (falling_since(updated, gently) & may_wait))


def capped(state: Signal, kmh: Signal, gently: bool = False) -> object:
    """The rule is exercised only where it asks for more than the maximum does."""
    return sampled(state & acting & (kmh <= maximum_kmh), at_most(kmh, gently))


bs_sn_rule(
    "vp.maximum",
    MANUAL,
    "1.2.22",
    "Vp is never above the maximum of the algorithm and the mode, nor above the design speed.",
    sampled(acting, at_most(maximum_kmh, gently=True)),
)

aspect_lags = fact(Place, "aspect_lags")
settled = ~aspect_lags & ~zone
"""The aspect is this section's own, and no button has replaced its programme."""
bs_sn_rule(
    "vp.red_yellow",
    MANUAL,
    "1.2.4.2",
    "Under red-yellow, Vp is a speed from which service braking stops the train at the target.",
    capped(data & red_yellow & settled, highest_kmh(target_m)),
)
sees_next = charted | (fact(Place, "s2_m") < inf)
bs_sn_rule(
    "vp.yellow",
    MANUAL,
    "1.2.4.3",
    "Under yellow, Vp is a speed from which service braking stops the train at the next target.",
    capped(data & yellow & settled & sees_next, highest_kmh(section("target_m", 1))),
)
# Two yellows give the same code, and then the turnout sets the speed.
next_turnout_kmh = section("plan.side_kmh", 1)
one_yellow = ~surely(next_turnout_kmh > fact(Line, "main_ahead").then(kzh_kmh, 0))
bs_sn_rule(
    "vp.yellow_signal",
    OURS,
    "1.2.4.3",
    "Under yellow, Vp falls to Vkzh by the signal.",
    capped(data & yellow & settled & one_yellow, highest_kmh(section("end_m"), kzh_kmh)),
)
# Nothing has been heard of the new section's code, nor left the boundary in doubt.
quiet_s = least(aspect_age_s, ago(Heard, "transmitter_s"), backwards_age_s, ago(Heard, "deaf_s"))
past_yellow = (entered_age_s < DECODED_S) & (quiet_s > entered_age_s + ASPECT_LAG_S)
long_charted = section("start_m") - fact(Place, "charted_m") > speed_kmh / 3.6 * ASPECT_LAG_S
bs_sn_rule(
    "vp.past_yellow",
    OURS,
    "1.2.4.3",
    "Just past a yellow signal, until the new section's code is read, the next one counts as red.",
    capped(
        data
        & yellow
        & past_yellow
        & fact(Heard, "coded")
        & charted
        & long_charted
        & ~zone
        & acting.rests_on("curve"),
        highest_kmh(target_m),
    ),
)
bs_sn_rule(
    "vp.green",
    MANUAL,
    "1.2.16",
    "Under green, Vp is lowered where the brakes could not stop the train three signals ahead.",
    capped(data & green & settled & charted, highest_kmh(section("target_m", 2))),
)
siding = (section("plan.station").named("station") & ~section("coded") & charted).named("siding")
bs_sn_rule(
    "vp.uncoded_track",
    MANUAL,
    "1.2.4.5",
    "On an uncoded station track, Vp falls to 0 at the exit signal's target.",
    capped(data & white & settled & siding, highest_kmh(target_m)),
)
bs_sn_rule(
    "vp.buffer_stop",
    OURS,
    "1.2.4.5",
    "Whatever the aspect and the buttons, Vp falls to 0 before a buffer stop.",
    capped(
        data & charted & section("plan.buffer_stop"),
        highest_kmh(section("end_m") - BUFFER_CLEARANCE_M),
    ),
)


def _limit(kind: str, gently: bool = False) -> object:
    kmh = fact(Limits, f"highest.{kind}", "highest_kmh")
    return capped(kmh < inf, kmh, gently)


bs_sn_rule(
    "limit.turnout",
    MANUAL,
    "1.2.4.4",
    "On a side route, Vp falls to the turnout's limit by the turnout, and stays there.",
    _limit("turnout"),
)
bs_sn_rule(
    "limit.track",
    MANUAL,
    "1.2.4.5",
    "Vp falls to a track's limit by its start, and stays there.",
    _limit("track"),
)
bs_sn_rule(
    "limit.permanent",
    MANUAL,
    "1.2.11",
    "Vp falls to a permanent limit, for this kind of train, by its start, and stays there.",
    _limit("permanent"),
)
bs_sn_rule(
    "limit.temporary",
    OURS,
    "1.2.11",
    "Vp falls to a temporary limit by its start, and stays there until the tail has left it.",
    _limit("temporary", gently=True),
)
bs_sn_rule(
    "limit.until_os",
    MANUAL,
    "1.2.11",
    "Past its end, a permanent limit holds until ОС is pressed.",
    _limit("until_os"),
)
carried_kmh = fact(Limits, "carried_kmh")
bs_sn_rule(
    "limit.after_restart",
    OURS,
    "1.2.11",
    "A restart lifts no permanent limit: BS-SN keeps it until ОС, or stops the train.",
    sampled((carried_kmh < inf) & acting, (vp_kmh <= carried_kmh) | intervenes),
)
alarm = fact(Limits, "alarm")
bs_sn_rule(
    "limit.hot_box",
    OURS,
    "1.2.11",
    "Hot-box alarm 1 brings Vp down to 20 km/h, and alarm 2 to 0, until ОС at a standstill.",
    sampled(
        (alarm > 0) & acting,
        (vp_kmh <= alarm.table(HOT_BOX_KMH, 0)) | falling_since(fact(Limits, "updated") | resumed),
    ),
)
