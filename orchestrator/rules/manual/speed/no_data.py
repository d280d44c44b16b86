"""Vp without section data (1.2.8), from above and from below, and while an input is missing."""

from typing import Final

from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.signals import (
    acting,
    ago,
    aspect_age_s,
    bs_sn_rule,
    given_age_s,
    green,
    maximum_kmh,
    no_data,
    position_m,
    red,
    red_yellow,
    restrictive,
    said_as,
    sampled,
    vp_kmh,
    yellow,
)
from orchestrator.rules.manual.speed.allowance import zone
from orchestrator.rules.manual.speed.ceilings import at_most, updated
from orchestrator.rules.manual.speed.floor import by_aspect, in_full
from orchestrator.rules.manual.speed.programme import (
    after_white,
    after_yellow,
    from_kmh,
    programme_highest,
    programme_highest_kmh,
    protected,
    switched_on,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, fact

NOTICE_M: Final = 200
"""BS-SN may run this far before it gives a generator up (ours)."""

# A button's end may leave the train above the programme, and so may a restart at speed.
above_it = (given_age_s < aspect_age_s) | (yellow & switched_on)
under_it = vp_kmh <= programme_highest_kmh
on_programme = said_as(under_it, under_it | (above_it & at_most(programme_highest_kmh)))


def _row(name: str, sentence: str, change: Signal, without_data: Signal = no_data) -> None:
    falls = sampled(without_data & change & acting & ~zone, on_programme)
    bs_sn_rule(
        f"no_data.{name}", MANUAL, "1.2.8", sentence, falls, in_full(no_data & change & by_aspect)
    )


_row("yellow", "Without section data, yellow makes Vp fall to Vkzh at the service rate.", yellow)
_row(
    "red_yellow",
    "Without section data, yellow to red-yellow makes Vp fall to 0 from the greater of V and Vkzh."
    " So does yellow to white (our reading).",
    after_yellow,
)
_row(
    "white_red_yellow",
    "Without section data, white to red-yellow makes Vp fall to 0 from 50 km/h, or from"
    " V + 5 above that.",
    red_yellow & ~after_yellow & ~switched_on,
)
_row(
    "red",
    "Red-yellow to red makes Vp fall to 0 from 20 km/h, or from V + 5 above that.",
    red & ~switched_on,
    without_data=red,
)
_row(
    "white",
    "Without section data, green to white makes Vp fall to 50 km/h, and after 600 m to 0.",
    protected,
)
_row(
    "start",
    "Switched on under red-yellow, red or white, SAUT gives Vp = 0 until a button.",
    restrictive & switched_on,
)

given_up = position_m > fact(Place, "missed_m") + NOTICE_M
changed_since = aspect_age_s < ago(Place, "missed_s")
# Until the generator is given up, yellow after white may have raised Vp by the database.
late_from_kmh = (yellow & after_white).then(maximum_kmh, from_kmh)
bs_sn_rule(
    "no_data.failed_generator",
    MANUAL,
    "1.2.8",
    "After a failed generator, a restrictive change of aspect makes Vp fall as without data.",
    sampled(
        fact(Place, "missed") & given_up & changed_since & ~green & acting & ~zone,
        at_most(programme_highest(late_from_kmh, NOTICE_M)),
    ),
)

# Without the speed it cannot tell that a limit has ended, or that the train has set back.
no_speed = fact(Heard, "has_no_speed")
bs_sn_rule(
    "vp.without_speed",
    OURS,
    "1.2.12",
    "While BS-SN has no speed, Vp under red-yellow does not rise.",
    sampled(
        no_speed & red_yellow & ~zone & (aspect_age_s > 1),
        vp_kmh <= vp_kmh.at(~no_speed | updated.within(1)) + 1,
    ),
)
