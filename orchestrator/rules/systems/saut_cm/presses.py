"""When SAUT-CM/485 takes К20, and what it leaves on the speed tape."""

from typing import Final

from orchestrator.rules.manual.figures import K20_WITHIN_M, REACTION_S
from orchestrator.rules.manual.signals import (
    ANSWER_S,
    answers,
    button,
    entered_age_s,
    in_service,
    informed,
    loop_age_s,
    moving,
    os_down,
    perhaps,
    permissive,
    position_m,
    pressed,
    red,
    red_yellow,
    reported,
    section,
    speed_kmh,
    standing,
    surely,
)
from orchestrator.rules.manual.speed.allowance import (
    generator_read,
    k20_given,
    moved,
    shown_before_m,
)
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.statements import during, fact, when
from orchestrator.rules.systems.saut_cm import grant
from orchestrator.rules.systems.saut_cm.grant import AFTER_ORDER, BEFORE_ORDER, slide_rule

BELOW_KMH: Final = 20
LOOP_M: Final = 60
"""No generator reaches so far into its section."""

# A press is judged by what held before it.
forty = grant.forty.before
in_zone = surely(grant.in_zone).before | perhaps(grant.had_any_zone)
k20_aspect, doubt_m = red_yellow | red, 2 + speed_kmh / 3.6 * REACTION_S
near, far = shown_before_m + doubt_m <= K20_WITHIN_M, shown_before_m - doubt_m >= K20_WITHIN_M
stands = k20_aspect & standing & ~in_zone
os_first = k20_aspect & moving & os_down & ~pressed("os")

slide_rule(
    "k20_aspects",
    "К20",
    "К20 is ignored under green, yellow and white, but to end the 42 km/h.",
    *answers("k20", accepted=permissive & forty, ignored=~k20_aspect & ~(permissive & forty)),
)
slide_rule(
    "k20_alone",
    "order 2825р",
    "К20 alone is accepted at a standstill with S under 300 m or no S, and never in motion.",
    *answers(
        "k20", accepted=stands & near, ignored=(stands & far) | (k20_aspect & moving & ~os_down)
    ),
    profiles=AFTER_ORDER,
)
slide_rule(
    "k20_with_os",
    "order 2825р",
    "In motion, ОС with К20 is accepted with S up to 300 m, with no S, or again within its 600 m.",
    *answers(
        "k20", accepted=os_first & in_zone.then(True, near), ignored=os_first & ~in_zone & far
    ),
    profiles=AFTER_ORDER,
)
slide_rule(
    "k20_below_20",
    "К20",
    "Before the order, К20 is accepted below 20 km/h, in motion too, and not above.",
    *answers(
        "k20",
        accepted=k20_aspect & (speed_kmh < BELOW_KMH - 1),
        ignored=k20_aspect & (speed_kmh > BELOW_KMH + 1),
    ),
    profiles=BEFORE_ORDER,
)


class Tape(BlockMonitor):
    """The marks that BS-SN reports in this cycle."""

    profiles = ON_DEMAND

    def on_cycle(self) -> None:
        self.k20_marks = self.generator_marks = 0
        for event in self.tap.out.events:
            if event["kind"] == "tape_mark" and event.get("button") in ("k20", "generator"):
                setattr(self, f"{event['button']}_marks", event.get("marks") or 1)


k20_marks = fact(Tape, "k20_marks")
k20_mark, generator_mark = k20_marks > 0, fact(Tape, "generator_marks") > 0
unmarked = (reported("k20") & ~k20_mark).since(k20_mark).named("unmarked_press")
slide_rule(
    "tape_k20",
    "tape",
    "К20 at a standstill is marked on the tape when the train moves off, and an ignored one never.",
    during(unmarked & grant.zone & moved & ~grant.in_motion).expect(k20_mark, ANSWER_S),
    when(k20_mark).expect((reported("k20") | unmarked.before) & (~standing | ~informed)),
)
slide_rule(
    "tape_with_os",
    "tape",
    "ОС with К20 in motion leaves three marks on the tape.",
    when(k20_given & (button == "os_k20") & moving).expect(k20_marks == 3, ANSWER_S),
    profiles=AFTER_ORDER,
)
marked = generator_mark.since(entered_age_s == 0).named("section_marked")
on_loop = (loop_age_s <= 2 * ANSWER_S) | (position_m - section("start_m") < LOOP_M)
slide_rule(
    "tape_generator",
    "tape",
    "Each 19.6 kHz generator leaves a mark on the tape, and none else.",
    when(generator_read & ~section("plan.station") & in_service).expect(marked, ANSWER_S),
    when(generator_mark & informed).expect(on_loop),
)
