"""Which presses of PU's buttons BS-SN accepts, and which it ignores (1.4.15)."""

from orchestrator.rules.manual import figures as f
from orchestrator.rules.manual.driver.rollaway import rolled_away
from orchestrator.rules.manual.facts.heard import BUTTONS, Heard
from orchestrator.rules.manual.facts.limits import Limits
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.signals import (
    ANSWER_S,
    SAUT_K,
    ago,
    answers,
    bs_sn_rule,
    button,
    data,
    entered_age_s,
    informed,
    lag_m,
    moving,
    no_data,
    os_down,
    permissive,
    position_m,
    pressed,
    provided,
    read_age_s,
    red,
    red_yellow,
    reported,
    section,
    slack_m,
    speed_kmh,
    standing,
    to_target_m,
    white,
)
from orchestrator.rules.manual.speed.allowance import (
    forty,
    shown_before_m,
    whole_section,
    zone,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Signal, fact, when

# A press is judged by what held before it.
had_zone, had_forty, last_button = zone.before, forty.before, button.before
shown_m = provided(data | no_data).then(shown_before_m, 0)
doubt_m = (2 + speed_kmh / 3.6 * f.REACTION_S).named("doubt_m")


def s_under(metres: float) -> Signal:
    return shown_m + doubt_m <= metres


def s_over(metres: float) -> Signal:
    return shown_m - doubt_m >= metres


podtyag_aspect = red_yellow | white
past_nsp = fact(Place, "nsp") & ~standing
plain = ~past_nsp & (~had_zone | last_button.one_of("podtyag", "podtyag_standing"))
# When S shows the earlier press's zone, a block may go by the target point instead.
only_s = ~had_zone | no_data
near, far = (to_target_m + side * (slack_m + lag_m) for side in (1, -1))
bs_sn_rule(
    "podtyag.accepted",
    MANUAL,
    "1.2.5",
    "ПОДТЯГ is accepted under red-yellow or white with S under 560 m, and at no other time.",
    *answers(
        "podtyag",
        accepted=podtyag_aspect
        & plain
        & s_under(f.PODTYAG_WITHIN_M)
        & (only_s | (near < f.PODTYAG_WITHIN_M)),
        ignored=~podtyag_aspect
        | (plain & s_over(f.PODTYAG_WITHIN_M) & (only_s | (far >= f.PODTYAG_WITHIN_M))),
    ),
)
never_stopped = (ago(Heard, "slow_s") > entered_age_s + 1) & (read_age_s < entered_age_s)
bs_sn_rule(
    "podtyag.after_nsp",
    OURS,
    "1.2.5",
    "Past a SAUT-CM-NSP generator, ПОДТЯГ is ignored until the train has stopped.",
    *answers("podtyag", ignored=podtyag_aspect & past_nsp & data & never_stopped),
)

k20_aspect = red_yellow | red
with_os = os_down & moving & ~permissive
os_first = with_os & k20_aspect & ~pressed("os")
# The slides allow a new zone within the last.
shows_zone = had_zone & ~whole_section.before
renews = (last_button == "os_k20") & no_data
bs_sn_rule(
    "k20.accepted",
    MANUAL,
    "1.2.6",
    "К20 alone is accepted at a standstill under red-yellow or red, or to end the 40 km/h after it,"
    " and at no other time.",
    *answers(
        "k20",
        accepted=permissive.then(had_forty, k20_aspect & standing & ~os_down),
        ignored=permissive.then(~had_forty, ~with_os & (moving | ~k20_aspect)),
    ),
    profiles=SAUT_K,
)
bs_sn_rule(
    "k20.accepted_with_os",
    MANUAL,
    "1.2.6",
    "In motion, ОС with К20 is accepted under red-yellow or red with S up to 300 m, and at no other"
    " time.",
    *answers(
        "k20",
        accepted=os_first
        & shows_zone.then(renews | (data & (near < f.K20_WITHIN_M)), s_under(f.K20_WITHIN_M)),
        ignored=(with_os & ~k20_aspect) | (os_first & ~had_zone & s_over(f.K20_WITHIN_M)),
    ),
    profiles=SAUT_K,
)

to_exit_m = section("end_m") - position_m + slack_m + lag_m
near_exit = data & ~section("plan.buffer_stop") & (to_exit_m < f.OTPRAV_WITHIN_M)
bs_sn_rule(
    "otprav.accepted",
    MANUAL,
    "1.2.4.6, 1.2.9",
    "ОТПРАВ is accepted only under white, and always without data or within 560 m of the signal.",
    *answers("otprav", accepted=white & (no_data | near_exit), ignored=~white),
)

limit_to_end = fact(Limits, "to_end", "limit_to_end")
bs_sn_rule(
    "os.accepted",
    OURS,
    "1.2.11",
    "ОС is accepted from the start of a limit on, and ignored where there is nothing to end.",
    *answers("os", accepted=limit_to_end, ignored=~limit_to_end & ~rolled_away.before),
)

any_report = fact(Heard, "reported_names")
bs_sn_rule(
    "button.pressed",
    MANUAL,
    "1.4.15",
    "BS-SN accepts no button that is not being pressed.",
    *(
        when(any_report & reported(name) & informed).expect(
            fact(Heard, f"panel.{name}", f"{name}_down") | (pressed(name).age_s <= ANSWER_S)
        )
        for name in BUTTONS
    ),
)


bs_sn_rule(
    "button.once",
    OURS,
    "1.4.15",
    "A button that is held counts as one press.",
    when(any_report & informed).expect(~fact(Heard, "reports_again")),
)
