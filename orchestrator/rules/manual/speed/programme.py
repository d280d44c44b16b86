"""Clause 1.2.8: what Vp does after each change of aspect when there is no section data.

These signals declare no rule. Each fall starts from V, Vp and the place as they were at the change.
"""

from typing import Final

from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.signals import (
    aspect,
    aspect_age_s,
    aspect_before,
    backwards_age_s,
    fall_highest_kmh,
    fall_lowest_kmh,
    given_age_s,
    informed,
    measured_since,
    new_aspect,
    position_m,
    provided,
    red,
    red_yellow,
    speed_kmh,
    white,
    yellow,
)
from orchestrator.rules.statements import Signal, fact, greatest
from orchestrator.rules.unknowns import OPEN_QUESTION

WHITE_KMH: Final = 50
RED_KMH: Final = 20
ABOVE_V_KMH: Final = 5
PROTECTIVE_M: Final = 600

switched_on = (aspect_before == Aspect.DARK).named("first_aspect")
"""The first aspect after power-on is not a change."""
after_permissive, after_white = aspect_before.one_of(*PERMISSIVE), aspect_before == Aspect.WHITE
# The code that was lost after yellow may have been red-yellow (ours).
after_yellow = (red_yellow & after_permissive) | (white & (aspect_before == Aspect.YELLOW))
protected = white & ~after_yellow & ~switched_on

v_kzh_kmh = fact(Heard, "scene.locomotive.v_kzh_kmh")
vp_before_kmh = fact(Heard, "permitted_before_kmh")
v_kmh, was_kmh = speed_kmh.at(new_aspect), vp_before_kmh.at(new_aspect)
valid = informed.at(new_aspect) & measured_since(new_aspect)
changed_m = provided(valid).then(position_m.at(new_aspect), 0).named("changed_at_m")


def _from(kmh: int) -> Signal:
    return (v_kmh > kmh).then(v_kmh + ABOVE_V_KMH, kmh)


# The clause has no row for a change from red, so the fall that began under red may go on.
_after_red_kmh = (aspect_before == Aspect.RED).then(_from(RED_KMH).at(new_aspect & red), 0)
from_kmh = after_yellow.then(
    greatest(v_kmh, v_kzh_kmh),
    aspect.table(
        {
            Aspect.YELLOW: greatest(was_kmh, v_kzh_kmh),
            Aspect.RED_YELLOW: greatest(_from(WHITE_KMH), _after_red_kmh),
            Aspect.RED: _from(RED_KMH),
        },
        greatest(was_kmh, _after_red_kmh),
    ),
).named("from_kmh")
to_kmh = yellow.then(v_kzh_kmh, 0)
in_table = (
    after_yellow
    | (yellow & (after_permissive | after_white))
    | (red_yellow & after_white)
    | (red & (aspect_before == Aspect.RED_YELLOW))
    | (white & after_permissive & (was_kmh >= WHITE_KMH))
)
"""The clause gives this change. After any other, its nearest row is only the most for Vp."""


def programme_highest(start_kmh: Signal = from_kmh, later_m: float = 0) -> Signal:
    falling_kmh = fall_highest_kmh(start_kmh, changed_m + later_m, to_kmh)
    white_kmh = fall_highest_kmh(WHITE_KMH, changed_m + later_m + PROTECTIVE_M)
    most_kmh = protected.then(greatest(falling_kmh, white_kmh), falling_kmh)
    # V0 is a speed, which may have been read a moment earlier or later.
    return (switched_on.then(to_kmh, most_kmh) + 1).named("programme_highest_kmh")


programme_highest_kmh = programme_highest()
_falling_kmh = fall_lowest_kmh(from_kmh, changed_m, to_kmh)
_white_kmh = greatest(_falling_kmh, fall_lowest_kmh(WHITE_KMH, changed_m + PROTECTIVE_M))
undisturbed = (backwards_age_s > aspect_age_s) & (given_age_s > aspect_age_s)
programme_lowest_kmh = (
    (in_table & undisturbed)
    .then(
        protected.then(_white_kmh, yellow.then(_falling_kmh, _falling_kmh - 2)),
        yellow.then(v_kzh_kmh, OPEN_QUESTION),
    )
    .named("programme_lowest_kmh")
)
