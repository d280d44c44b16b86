"""Table 1: each of the 23 voice messages is given at its moment, and at no other."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import Final

from bus.signals import Aspect, Voice
from orchestrator.rules.manual.driver.causes import may_have_reached
from orchestrator.rules.manual.driver.rollaway import moves_off, rolls_off
from orchestrator.rules.manual.driver.vigilance import button_used, periodic
from orchestrator.rules.manual.facts.excess import Excess
from orchestrator.rules.manual.facts.heard import Heard
from orchestrator.rules.manual.facts.objects import Objects
from orchestrator.rules.manual.facts.place import Place
from orchestrator.rules.manual.figures import REACTION_S
from orchestrator.rules.manual.signals import (
    ANSWER_S,
    acting,
    ago,
    aspect,
    aspect_age_s,
    aspect_before,
    at_saut,
    attention,
    backwards_age_s,
    bs_sn_rule,
    charted,
    controller,
    data,
    distance_m,
    given,
    given_age_s,
    green,
    informed,
    lag_m,
    look,
    moving,
    new_aspect,
    possibly,
    ready,
    red_yellow,
    restrictive,
    s_m,
    signals_to_red,
    slack_m,
    speed_kmh,
    standing,
    surely,
    to_target_m,
    traction_cut,
    voice,
)
from orchestrator.rules.manual.speed.allowance import zone
from orchestrator.rules.manual.speed.thresholds import TOLERANCE_KMH, excess_kmh
from orchestrator.rules.rule import MANUAL
from orchestrator.rules.statements import Signal, during, fact, least, when

_MOMENTS: Final = {
    Voice.LEVEL_CROSSING: "Message 01 is given 500 m before a level crossing, and only then.",
    Voice.BRIDGE: "Message 02 is given 500 m before a bridge, and only then.",
    Voice.OVERPASS: "Message 03 is given 500 m before an overpass, and only then.",
    Voice.WHISTLE: "Message 04 is given 50 m before a whistle board, and only then.",
    Voice.FOOT_CROSSING: "Message 05 is given 500 m before a foot crossing, and only then.",
    Voice.PLATFORM: "Message 06 is given 500 m before a platform, and only then.",
    Voice.CURRENT_DIVIDER: "Message 07 is given 500 m before a current divider, and only then.",
    Voice.NEUTRAL_SECTION: "Message 08 is given 500 m before a neutral section, and only then.",
    Voice.BRAKE_TEST: "Message 09 is given 500 m before a brake test, and only then.",
    Voice.TUNNEL: "Message 10 is given 500 m before a tunnel, and only then.",
    Voice.GAS_PIPELINE: "Message 12 is given 500 m before a gas pipeline, and only then.",
    Voice.DANGEROUS_PLACE: "Message 13 is given 500 m before a dangerous place, and only then.",
    Voice.MOVING_OFF: "Message 14 is given on reaching 1 km/h without traction, and only then.",
    Voice.WHITE: "Message 15 is given when white appears and at its checks, and only then.",
    Voice.GREEN_AHEAD: "Message 16 is given when green appears, and only then.",
    Voice.YELLOW_AHEAD: "Message 17 is given when yellow appears and at its checks, and only then.",
    Voice.RED_AHEAD: "Message 18 is given when red-yellow appears and at its checks, only.",
    Voice.RED: "Message 19 is given when red appears and at its checks, and only then.",
    Voice.CUT_TRACTION: "Message 20 is given under traction at Vp − 2 ± 1 km/h, and only then.",
    Voice.STATION: "Message 21 is given 500 m before a station, and only then.",
    Voice.HOT_BOX_DETECTOR: "Message 25 is given 500 m before a hot-box detector, and only then.",
    Voice.SAUT_OFF: "At АЛС, message 26 is given on moving off and every 90 s in motion, only.",
    Voice.HUNDRED_METRES: "Message 30 is given 100 m before a stop's target point, and only then.",
}
OF_ASPECT: Final = {
    Aspect.WHITE: Voice.WHITE,
    Aspect.GREEN: Voice.GREEN_AHEAD,
    Aspect.YELLOW: Voice.YELLOW_AHEAD,
    Aspect.RED_YELLOW: Voice.RED_AHEAD,
    Aspect.RED: Voice.RED,
}
HUNDRED_M: Final = 100
WARN_AT_KMH: Final = -2
REARM_KMH: Final = -6
"""Message 20 is required again once V has been so far under Vp (ours)."""
SAUT_OFF_S: Final = 87, 93
MESSAGE_S: Final = 3
"""How long another message may keep one waiting (ours)."""

speaks, voice_before, t_s = voice > 0, voice.before, fact(Heard, "t_s")


def _since(moment: Signal) -> Signal:
    return t_s - t_s.at(moment).or_else(-inf)


def said(message: Voice) -> Signal:
    return (speaks & (voice == message)).named(f"message_{message:02d}")


def said_age_s(message: Voice) -> Signal:
    """Before this cycle."""
    return _since((voice_before > 0) & (voice_before == message)).named(f"since_{message:02d}_s")


speaking = (_since(speaks) < MESSAGE_S).named("message_begun")
# A message may have waited for three others.
queued = _since(voice_before > 0) < MESSAGE_S + ANSWER_S
waited_s = (queued.then(3 * MESSAGE_S, 0) + ANSWER_S + 0.2).named("may_wait_s")


def lately(moment: Signal, name: str) -> Signal:
    return (_since(possibly(moment)) <= waited_s).named(name)


def required(waiting: Signal) -> object:
    """A message that is waiting begins as soon as the last has had its time."""
    return during(waiting & informed).expect(speaking, ANSWER_S + 0.1)


def owed_at(moment: Signal, message: Voice) -> object:
    return required((moment & ~said(message) & ready).since(said(message) | ~surely(informed)))


def only(message: Voice, cause: Signal) -> object:
    return when(said(message) & informed.rests_on("reactions")).expect(cause)


# The next check may fall due while the last is still unanswered.
decoder_asks = fact(Heard, "decoder_asks")
asked = lately(attention | decoder_asks, "asked")
own_message = speaks & (voice == aspect.table(OF_ASPECT, 0))
check = ((periodic & button_used) | decoder_asks.rises) & ~green & ~own_message.within(MESSAGE_S)
aspect_waits = ((new_aspect | check) & ~own_message & surely(informed.rests_on("readiness"))).since(
    own_message | new_aspect | ~surely(informed)
)


def _aspect(shown: Aspect, message: Voice) -> Iterator[object]:
    yield required(aspect_waits & (aspect == shown))
    is_new = (aspect_age_s <= waited_s) & (said_age_s(message) > aspect_age_s)
    just_gone = (aspect_before == shown) & (aspect_age_s <= waited_s - ANSWER_S)
    yield only(message, ((aspect == shown) & (is_new | asked)) | just_gone)


def _object(message: Voice) -> Iterator[object]:
    unannounced = fact(Objects, "unannounced")
    yield required((unannounced > 0) & (unannounced == message) & charted)
    yield only(message, charted.then(fact(Objects, "announces"), False))


def _cut_traction(message: Voice) -> Iterator[object]:
    reached = controller & surely(excess_kmh >= WARN_AT_KMH + TOLERANCE_KMH)
    rearmed = ~controller | (fact(Excess, "most_kmh") < REARM_KMH)
    warned = (said(message) | reached | (controller & ~surely(acting))).since(rearmed)
    # There is no time for a warning if Vp drops at a stroke, or is 0.
    sudden = (ago(Excess, "dropped_s") < ANSWER_S) | (speed_kmh < 2)
    needless = traction_cut.held_for(REACTION_S) | (said_age_s(message) < 10)
    yield owed_at(reached & ~warned.before & ~sudden & ~needless, message)
    near = (fact(Excess, "most_kmh") > REARM_KMH) & may_have_reached(WARN_AT_KMH)
    yield only(message, lately(controller & near, "near_vp_under_traction"))


def _moving_off(message: Voice) -> Iterator[object]:
    yield owed_at(surely(rolls_off), message)
    yield only(message, lately(rolls_off, "rolled_off"))


def _saut_off(message: Voice) -> Iterator[object]:
    age_s, at_als = said_age_s(message), ~at_saut
    starts = at_als & surely(moves_off & informed.rests_on("readiness")) & (age_s > ANSWER_S)
    yield required((starts & ~said(message)).since(said(message) | ~surely(informed)))
    silent_s = least(age_s, _since(~surely(at_als & moving & informed))).named("silent_s")
    yield when(at_als & moving & informed).expect(silent_s <= SAUT_OFF_S[1] + ANSWER_S)
    again = (
        (age_s > SAUT_OFF_S[0])
        | (_since(at_saut).named("at_als_s") < age_s)
        | lately(moves_off, "moved_off")
    )
    yield only(message, lately(at_als & ~standing, "moving_at_als") & again)


def _hundred_metres(message: Voice) -> Iterator[object]:
    margin_m = slack_m + lag_m
    far = look & data & (to_target_m > HUNDRED_M + margin_m)
    given_for_stop = said(message).since(surely(far) | fact(Place, "updated") | new_aspect | given)
    near = look & data & (to_target_m < HUNDRED_M - slack_m)
    comes_near = surely(near) & surely(far).since(surely(near) | ~surely(data | ~look)).before
    steady = red_yellow & (least(aspect_age_s, given_age_s) > MESSAGE_S) & (signals_to_red == 0)
    unsaid = said_age_s(message) > _since(surely(far))
    yield owed_at(comes_near & steady & ~zone & unsaid, message)
    shown_near = ~distance_m.blank & (s_m <= HUNDRED_M + margin_m)
    near_stop = shown_near | data.then(to_target_m <= HUNDRED_M + margin_m, False)
    is_new = ~given_for_stop.before | (backwards_age_s < said_age_s(message)) | ~data.known
    yield only(message, (restrictive | (aspect_age_s <= waited_s)) & near_stop & is_new)


_OTHERS: Final[dict[Voice, Callable[[Voice], Iterator[object]]]] = {
    Voice.CUT_TRACTION: _cut_traction,
    Voice.MOVING_OFF: _moving_off,
    Voice.SAUT_OFF: _saut_off,
    Voice.HUNDRED_METRES: _hundred_metres,
    **{message: partial(_aspect, shown) for shown, message in OF_ASPECT.items()},
}
for _message, _sentence in _MOMENTS.items():
    _statements = _OTHERS.get(_message, _object)(_message)
    bs_sn_rule(f"voice.{_message.name.lower()}", MANUAL, "1.2.18, table 1", _sentence, *_statements)
