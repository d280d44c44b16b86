"""After a failure at a station's entry, SAUT holds the lowest speed (training slides)."""

from typing import Final

from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.signals import (
    acting,
    backwards_age_s,
    bs_sn_rule,
    entered_age_s,
    fall_highest_kmh,
    position_m,
    pressed,
    sampled,
    section,
    surely,
    vp_kmh,
)
from orchestrator.rules.rule import OURS
from orchestrator.rules.statements import fact, greatest

WAIT_M: Final = 80
ODOMETER_ERROR: Final = 0.03
"""A block may wait for the generator for `WAIT_M`, and for this share of the section before."""

missed, side_kmh = fact(Place, "missed", "generator_missed"), section("plan.side_kmh")
entry = section("plan.station") & ~section("plan.station", -1) & (side_kmh > 0)
over = ~missed | pressed("os") | (entered_age_s == 0) | (backwards_age_s == 0)
wait_m = WAIT_M + ODOMETER_ERROR * section("plan.length_m", -1)
unheard = (missed.rises & entry).since(over) & (position_m > section("start_m") + wait_m)
overdue = surely(unheard & acting).since(over).rises
falling_kmh = fall_highest_kmh(
    greatest(vp_kmh, side_kmh).at(overdue), position_m.at(overdue), side_kmh
)
bs_sn_rule(
    "station.failed_entry_generator",
    OURS,
    "slides: failures of track devices",
    "If a station's entry generator is not heard, Vp falls to the limit of its side route.",
    # After К20, SAUT-CM/485 shows 2 km/h more than it holds.
    sampled(unheard & acting, vp_kmh <= falling_kmh + 2),
)
