"""What the driver is shown, against the truth (1.2.2, 1.2.16, 1.2.19)."""

from typing import Final

from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.place import CODED_SLACK_M, CRAWL_KMH, Place
from orchestrator.rules.manual.facts.train import ERROR_SHARE, Train
from orchestrator.rules.manual.gauges.brakes import shown_coefficient, true_mpa
from orchestrator.rules.manual.gauges.distance import counts_to, shows_target
from orchestrator.rules.manual.signals import (
    informed,
    mode_age_s,
    sampled,
    section,
    surely,
    target_m,
    true_kmh,
    white,
)
from orchestrator.rules.manual.train.promise import Trip, train_rule
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import computed, fact, when

SPEED_KMH: Final = 1
EVEN_S: Final = 20
EVEN_KMH: Final = 20
"""A long, even braking lasts so long at one cylinder pressure, and takes off so much speed."""
EVEN_MPA: Final = 0.1
WORKED_OUT_S: Final = 5

shown_kmh = fact(Place, "sample.speed_kmh", "shown_kmh").or_else(-SPEED_KMH - 1)
slowest_kmh = computed(min, fact(Place, "speeds_kmh")).named("slowest_kmh")
fastest_kmh = computed(max, fact(Place, "speeds_kmh")).named("fastest_kmh")
speed_is_right = (shown_kmh >= slowest_kmh - SPEED_KMH) & (shown_kmh <= fastest_kmh + SPEED_KMH)
one_sensor = fact(Trip, "one_sensor")
measuring = informed.rests_on("readiness") & fact(Trip, "speed_is_shown")
train_rule(
    "measure.speed",
    MANUAL,
    "1.2.2",
    "The speed shown is within 1 km/h of a true speed of the last second.",
    sampled(~one_sensor & measuring, speed_is_right),
)
train_rule(
    "measure.on_one_sensor",
    MANUAL,
    "1.2.19",
    "With one speed sensor failed, the speed is still right and SAUT stays in service.",
    sampled(one_sensor & (abs(true_kmh) > CRAWL_KMH) & measuring, speed_is_right),
)

shown_m = fact(Place, "sample.distance_m", "shown_m").or_else(0)
# It reaches the screen a cycle after BS-SN has sent it.
slack = CODED_SLACK_M + abs(true_kmh) / 3.6 * 0.2
past_saut_cm = section("plan.generator").one_of("saut_cm", "saut_cm_nsp") & ~white
train_rule(
    "measure.distance",
    MANUAL,
    "1.2.2",
    "Past a SAUT-CM generator, S is within 2 m of the true distance to the target point.",
    sampled(
        shows_target & past_saut_cm & fact(Trip, "place_is_shown"),
        counts_to(target_m, slack, shown_m),
    ),
)

measured = fact(Train, "measured")
most = fact(Train, "most", "highest_coefficient")
true_coefficient = fact(Trip, "scene.scenario.train.brake_coefficient")
pushed = fact(Place, "sample.traction") | fact(Heard, "inputs.dynamic_brake")
disturbed = pushed | fact(Place, "sample.emergency_brake")
under_brakes = (true_mpa > 0) & (true_kmh > 0)
level = ~surely(section("plan.gradient_permille") != 0)
steady = abs(true_mpa - fact(Place, "previous.cylinder_mpa")) < 0.0002
even = (true_mpa >= EVEN_MPA) & under_brakes & steady & level & ~disturbed
long_and_even = even.held_for(EVEN_S) & (true_kmh.highest(even) - true_kmh > EVEN_KMH)
# The whole braking must have been in one mode, and undisturbed from then on.
one_mode = mode_age_s > fact(Heard, "t_s") - fact(Heard, "t_s").at(true_mpa == 0).or_else(0)
required = (long_and_even & one_mode).since((under_brakes & disturbed) | (mode_age_s == 0))
train_rule(
    "measure.coefficient",
    MANUAL,
    "1.2.16",
    "After a long, even braking the brake coefficient is within a fifth of the true one, and it is"
    " never measured higher than that.",
    sampled(
        (shown_coefficient != fact(Train, "first_coefficient"))
        & (mode_age_s > 2)
        & informed.rests_on("constants")
        & measured,
        shown_coefficient <= most,
        0,
    ),
    when(
        (required & ~under_brakes).held_for(WORKED_OUT_S).rises
        & (true_coefficient >= 0.15)
        & (true_coefficient <= 1)
        & measured
    ).expect(shown_coefficient >= true_coefficient * (1 - ERROR_SHARE)),
)
