"""The words of BS-SN's statements: what it hears, shows and commands, and what is true.

`place`, `train` and the curves need the truth, so a rule that also judges captures cannot use them.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from operator import attrgetter
from typing import Any, Final

from bus.signals import PERMISSIVE, Aspect
from orchestrator.rules.manual.facts import curves
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.facts.train import Train
from orchestrator.rules.manual.figures import MOVING_KMH, REACTION_S
from orchestrator.rules.rule import SAUT, Rule, Source, rule
from orchestrator.rules.statements import Signal, computed, fact, when
from orchestrator.rules.unknowns import NOT_TOLD, OPEN_QUESTION, Unknown
from railway.track import Track

ANSWER_S: Final = 2 * REACTION_S
"""For BS-SN to report a press, to ask for РБ or to speak (ours)."""
RESTRICTIVE: Final = (Aspect.RED_YELLOW, Aspect.RED, Aspect.WHITE)
SAUT_K: Final = ("saut_k",)


def bs_sn_rule(
    id: str, source: Source, clause: str, *stated: Any, profiles: Iterable[str] = SAUT, **more: Any
) -> Rule:
    return rule(id, source, clause, "bs_sn", *stated, profiles=profiles, waker=Heard, **more)


def ago(monitor: type[Any], attribute: str) -> Signal:
    """The seconds since a time that a monitor keeps: 0 in that very cycle."""
    return (fact(Heard, "t_s") - fact(monitor, attribute)).named(f"since_{attribute}")


def said_as(plainly: Signal, whole: Signal) -> Signal:
    """`whole`, which the evidence words as its main part."""
    return replace(whole, text=plainly.text)


def provided(condition: Signal, otherwise: Unknown = OPEN_QUESTION) -> Signal:
    """True, or else unknown."""
    return said_as(condition, condition.then(True, otherwise))


def perhaps(condition: Signal, why: Unknown = OPEN_QUESTION) -> Signal:
    """False, or else unknown."""
    return said_as(condition, condition.then(why, False))


def surely(condition: Signal) -> Signal:
    """False where it is unknown."""
    return said_as(condition, condition.known & condition)


def possibly(condition: Signal) -> Signal:
    """True where it is unknown."""
    return said_as(condition, ~condition.known | condition)


look = fact(Heard, "look", "_look")
"""True once or twice a second: for the statements that need no more."""


def _at_look(state: Signal) -> Signal:
    """With `look` innermost, so that statements which begin alike are skipped together."""
    return _at_look(state.operands[0]) & state.operands[1] if state.op == "&" else look & state


def sampled(state: Signal, response: Signal, within_s: float = 1) -> object:
    """As `during(state).expect(response, within_s)`, but worked out only at each look."""
    met = said_as(response, look & response)
    return when(_at_look(state)).expect(met, within_s, unless=look & ~state)


# What it hears.
profile = fact(Heard, "scene.locomotive.profile")
speed_kmh = fact(Heard, "speed_kmh", "V")
standing, moving = speed_kmh == 0, speed_kmh >= MOVING_KMH
aspect, aspect_before = fact(Heard, "aspect"), fact(Heard, "aspect_before")
new_aspect, aspect_age_s = fact(Heard, "new_aspect"), ago(Heard, "aspect_s")
green, yellow = (aspect == Aspect.GREEN).named("green"), (aspect == Aspect.YELLOW).named("yellow")
red_yellow = (aspect == Aspect.RED_YELLOW).named("red_yellow")
red, white = (aspect == Aspect.RED).named("red"), (aspect == Aspect.WHITE).named("white")
permissive = aspect.one_of(*PERMISSIVE).named("permissive")
restrictive = aspect.one_of(*RESTRICTIVE).named("restrictive")
handle, key_on = fact(Heard, "handle", "handle_pressed"), fact(Heard, "key_on")
controller, ept = fact(Heard, "inputs.controller"), fact(Heard, "inputs.ept")
at_saut, os_down = fact(Heard, "panel.switch_saut"), fact(Heard, "panel.os", "os_down")
brake_lost = fact(Heard, "brake_lost")
informed = fact(Heard, "informed").rests_on("inputs")
acting = fact(Heard, "acting").rests_on("inputs")
"""The switch has been at САУТ for a moment."""
ready = acting.rests_on("readiness")
in_service = acting.rests_on("service")
"""And it is not stopping the train for a failure."""

# What it shows and commands.
permitted_kmh, distance_m = fact(Heard, "permitted_kmh", "Vp"), fact(Heard, "distance_m", "S")
vp_kmh, s_m = permitted_kmh.or_else(0).named("Vp"), distance_m.or_else(0).named("S")
"""With 0 for a blank."""
vp_age_s = ago(Heard, "permitted_s")
traction_cut = fact(Heard, "commands.cut_traction", "traction_cut")
braking, epk_fed = fact(Heard, "braking"), fact(Heard, "contact", "epk_fed")
attention, voice = fact(Heard, "attention"), fact(Heard, "voice")
stopping_failure = fact(Heard, "stopping_failure")
given, given_age_s = fact(Heard, "given", "zone_given"), ago(Heard, "given_s")
"""It reports that it has accepted ПОДТЯГ, ОТПРАВ, or К20 under a restrictive aspect."""
button = fact(Heard, "button")


def pressed(name: str) -> Signal:
    return fact(Heard, f"pressed.{name}", f"{name}_pressed")


def reported(name: str) -> Signal:
    return fact(Heard, f"accepted.{name}", f"{name}_accepted")


def answers(name: str, accepted: Any = None, ignored: Any = None) -> Iterator[object]:
    """When a press must be accepted, and when ignored. Otherwise either is right.

    A block that is stopping the train for a failure need accept none, but may accept no more.
    """
    press = pressed(name) & (aspect_age_s > REACTION_S) & ready
    if accepted is not None:
        yield when(press & accepted & in_service).expect(reported(name), ANSWER_S)
    if ignored is not None:
        yield when(press & ignored).forbid(reported(name), ANSWER_S, unless=pressed(name))


# The true place, and what the line has told BS-SN of it.
position_m, run_m = fact(Place, "at_m", "position_m"), fact(Place, "run_m")
true_kmh = fact(Place, "sample.true_speed_kmh")
slack_m, lag_m = fact(Place, "way.slack_m"), fact(Place, "lag_m")
data = fact(Place, "data", "section_data")
"""BS-SN has this section's data; false if it has none at all; and otherwise unknown."""
no_data = (~fact(Place, "placed")).named("no_data")
charted = fact(Place, "charted")
entered_age_s, read_age_s = ago(Place, "entered_s"), ago(Place, "read_s")
loop_age_s, backwards_age_s = ago(Place, "loop_s"), ago(Place, "backwards_s")
signals_to_red = fact(Place, "signals_to_red")
distance_lost = fact(Place, "lost", "distance_lost")


@cache
def section(attribute: str, ahead: int = 0, at_m: Signal | None = None) -> Signal:
    """Of the true section, or of one so many ahead: `end_m`, `plan.station`. Unknown if none."""

    def read(track: Any, span: Any) -> Any:
        found = span and track.after(span, ahead)
        return attrgetter(attribute)(found) if found else NOT_TOLD

    name = "next_" * ahead + attribute.rpartition(".")[2]
    track = fact(Place, "track")
    span = fact(Place, "span") if at_m is None else computed(Track.span_at, track, at_m.or_else(0))
    return computed(read, track, span).named(name)


target_m = section("target_m")
to_target_m = (target_m - position_m).named("to_target_m")


def measured_since(trigger: Signal) -> Signal:
    """True while BS-SN has been given the true distance run since then, and otherwise unknown."""
    return (~distance_lost.since(trigger)).named("distance_measured")


def run_since(trigger: Signal) -> Signal:
    """The true distance run, in either direction."""
    return measured_since(trigger).then(run_m.gain_since(trigger), 0).named("run_m")


# The train, and the curves between which a right Vp lies.
maximum_kmh, kzh_kmh = fact(Train, "maximum_kmh"), fact(Train, "kzh_kmh")
mode_age_s, brakes_on = ago(Train, "changed_s"), fact(Train, "applied", "brakes_on")
way, best, worst = fact(Place, "way"), fact(Train, "best"), fact(Train, "worst")


def highest_kmh(at_m: Any, kmh: Any = 0) -> Signal:
    """The highest speed from which service braking reaches `kmh` at a place."""
    return computed(curves.highest, way, best, at_m, kmh).named("highest_kmh")


def lowest_kmh(at_m: Any, kmh: Any = 0) -> Signal:
    return computed(curves.lowest, way, worst, at_m, kmh).named("lowest_kmh")


def fall_highest_kmh(from_kmh: Any, at_m: Any, to_kmh: Any = 0) -> Signal:
    """The most of a speed that holds up to a place, and from there falls at the service rate."""
    fall = way, fact(Train, "weakest"), from_kmh, at_m, to_kmh
    return computed(curves.fall_highest, *fall).named("fall_highest_kmh")


def fall_lowest_kmh(from_kmh: Any, at_m: Any, to_kmh: Any = 0) -> Signal:
    fall = way, fact(Train, "strongest"), from_kmh, at_m, to_kmh
    return computed(curves.fall_lowest, *fall).named("fall_lowest_kmh")
