"""Vp of KLUB and BLOK under each aspect: never too high to stop, and never needlessly low."""

from math import floor, inf
from typing import Final

from bus.signals import Aspect
from bus.wiring.als_en import MOST_CIRCUITS, RED_YELLOW_CIRCUITS
from orchestrator.rules.manual.braking import Fall
from orchestrator.rules.manual.facts.place import SIGNALS_TO_RED
from orchestrator.rules.manual.signals import (
    aspect,
    aspect_before,
    green,
    kzh_kmh,
    new_aspect,
    red,
    red_yellow,
    run_since,
    speed_kmh,
    standing,
    vp_kmh,
    white,
    yellow,
)
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import (
    Signal,
    computed,
    during,
    fact,
    greatest,
    least,
    signal,
    when,
)
from orchestrator.rules.systems.blok.limits import floor_kmh
from orchestrator.rules.systems.blok.outlook import (
    MAP_ERROR_M,
    Map,
    Outlook,
    ahead,
    als_en,
    blok_rule,
    free_circuits,
    has_map,
    highest_kmh,
    into_m,
    is_blok,
    klub_rule,
    left_m,
    lowest_kmh,
    number,
    outlook,
    placed,
    settled,
    steady,
    unchanged,
)
from orchestrator.rules.systems.blok.vk import CAUTION_KMH, moved, vp_before

WHITE_KMH: Final = 40
AFTER_RED_KMH: Final = 40
AFTER_RED_M: Final = 520
"""(1.3, 1.4) The driver's duty after red or white, which a block may enforce."""
DECODING_S: Final = 7
SHORTEST_M: Final = 187
"""Of a section, by clause 1.1.1."""
OLD_COUNT_S: Final = 2


def _falling(seen: Outlook, from_kmh: float, run_m: float) -> float:
    gradient = floor(min((span.plan.gradient_permille for span in seen.spans), default=0))
    return Fall(from_kmh, 0, WHITE_KMH).highest(run_m, seen.worst, gradient)


def _least_coded_m(seen: Outlook) -> float:
    """(1.2) A block may take each circuit with red-yellow to be as short as any can be."""
    spans = [seen.ahead(count) for count in range(RED_YELLOW_CIRCUITS + 1)]
    last = next((span for span in spans if span.has_signal), spans[-1])
    return min(last.end_m, spans[0].start_m + len(spans) * SHORTEST_M) - last.setback_m


def _by_signals(seen: Outlook, shown: int, yellow_kmh: float) -> float:
    """For the nearest signal that may be red. A block may prepare its brakes anew before each."""
    spans = seen.spans[seen.number - 1 :][: 2 * MOST_CIRCUITS]
    buffer_kmh = seen.lowest_kmh(spans[-1].target_m, 0) if spans[-1].plan.buffer_stop else inf
    # From fixed block, the track circuits ahead may be taken for block sections.
    signals = [s for s in spans if s.has_signal or s is seen.spans[-1] or not spans[0].moving]
    if not (signals := signals[: SIGNALS_TO_RED[shown] + 1]):
        return buffer_kmh
    place_m, kmh, to_m = signals[-1].target_m, 0.0, signals[-1].end_m
    for span in reversed(signals[:-1]):
        kmh = seen.lowest_kmh(place_m, kmh, span.end_m, to_m)
        place_m, kmh = span.end_m, min(kmh, yellow_kmh) if span is signals[-2] else kmh
    return min(buffer_kmh, seen.lowest_kmh(place_m, kmh, None, to_m))


def _stops_within(count: Signal) -> Signal:
    """Vp lets the EPK stop the train by the end of the section so many ahead."""
    return vp_kmh <= highest_kmh((count < 0).then(-inf, ahead("end_m", count)))


stood = standing.since(new_aspect).named("stood")
flashing, was_flashing = (each == Aspect.FLASHING_WHITE for each in (aspect, aspect_before))
on_map = steady & ~moved & placed
coded = on_map & aspect.one_of(*SIGNALS_TO_RED) & ~was_flashing
in_circuits = coded & ~als_en & red_yellow & ahead("moving")
by_signals = coded & ~als_en & ~(red_yellow & ahead("moving")) & settled
yellow_kmh = fact(Map, "scene.profile.yellow_kmh").or_else(kzh_kmh).named("yellow_kmh")

klub_rule(
    "stop",
    MANUAL,
    "slides: KLUB",
    "Under red-yellow, Vp falls so that the EPK can stop the train by the section's end.",
    during(by_signals & red_yellow).expect(vp_kmh <= highest_kmh(ahead("end_m"))),
)
# A restriction that came too near for its curve is reached as soon as the brakes allow.
at_signal = ahead("has_signal") & ~ahead("plan.side_kmh", 1) & (left_m < 2 * MAP_ERROR_M)
klub_rule(
    "yellow",
    MANUAL,
    "BLOK 1.1; slides: requirements",
    "Under ALSN's yellow, Vp falls to Vkzh by the signal on the map, and to 50 km/h under BLOK.",
    during(by_signals & yellow & at_signal & (stood | (speed_kmh < yellow_kmh))).expect(
        vp_kmh <= highest_kmh(ahead("end_m"), yellow_kmh)
    ),
)
from_kmh = greatest(vp_before, WHITE_KMH).at(new_aspect)
falling_kmh = computed(_falling, outlook, from_kmh, run_since(new_aspect)).named("falling_kmh")
klub_rule(
    "white",
    OURS,
    "BLOK 2.10",
    "Under white, Vp falls to 40 km/h; at a standstill, at once.",
    during(steady & white).expect((vp_kmh <= WHITE_KMH) | (~stood & (vp_kmh <= falling_kmh))),
)
counted = new_aspect | (als_en & red_yellow)
last_coded = (number + RED_YELLOW_CIRCUITS + als_en.then(1, 0)).at(counted).named("last_section")
blok_rule(
    "red_yellow",
    MANUAL,
    "BLOK 1.2",
    "Under ALSN's red-yellow on moving block, Vp falls to 0 within the circuits that carry it.",
    during(in_circuits).expect(_stops_within(last_coded - number)),
)
blok_rule(
    "free_length",
    MANUAL,
    "BLOK 2.5",
    "Under ALS-EN, Vp falls so that the EPK can stop the train within the free circuits.",
    during(coded & als_en).expect(_stops_within(free_circuits + settled.then(0, 1))),
)
# Flashing white may come from a circuit that the map has not yet put the train on.
called_into = (number + (has_map & (left_m < MAP_ERROR_M)).then(2, 1)).at(new_aspect & flashing)
called_on = on_map & red & was_flashing
blok_rule(
    "one_signal",
    OURS,
    "BLOK 2.7, 2.8",
    "Past a calling-on signal, Vp is at most 20 km/h and falls to 0 before the next.",
    during(called_on).expect(_stops_within(called_into.named("last_section") - number)),
    during(called_on & (stood | (speed_kmh < CAUTION_KMH - 5))).expect(vp_kmh <= CAUTION_KMH),
)

left_red = new_aspect & aspect_before.one_of(Aspect.RED, Aspect.WHITE) & is_blok
cautious = left_red.since(False) & (run_since(left_red) < AFTER_RED_M)
from_stop = red_yellow & ~aspect_before.one_of(*SIGNALS_TO_RED, Aspect.DARK)
caution_kmh = least(cautious.then(AFTER_RED_KMH, inf), from_stop.then(CAUTION_KMH, inf))
free_so_far = number <= (number + free_circuits.or_else(0)).at(counted)
just_entered = (into_m > MAP_ERROR_M) & (into_m < speed_kmh / 3.6 * DECODING_S)
from_yellow = new_aspect & (aspect_before == Aspect.YELLOW) & is_blok & fact(Map, "placed")
whole_length = (from_yellow & just_entered & ~als_en).since(
    new_aspect | als_en | ~fact(Map, "placed")
)
coded_to_m = whole_length.then(computed(_least_coded_m, outlook).at(from_yellow), -inf)


def _at_least(state: Signal, kmh: Signal) -> object:
    needed_kmh = least(kmh, floor_kmh, caution_kmh).named("needed_kmh")
    return during(state & (needed_kmh > 0)).expect(vp_kmh >= needed_kmh - 1)


klub_rule(
    "not_needless",
    OURS,
    "BLOK 1.1, 2.5",
    "Vp is no lower than the aspect, the free length and the limits call for.",
    _at_least(steady & ~has_map & (green | yellow), (yellow & ~is_blok).then(kzh_kmh, inf)),
    _at_least(coded & als_en & settled, lowest_kmh(ahead("target_m", free_circuits))),
    _at_least(
        in_circuits & settled & (free_so_far | whole_length),
        lowest_kmh(greatest(ahead("target_m"), coded_to_m)),
    ),
    _at_least(by_signals, computed(_by_signals, outlook, aspect, yellow_kmh)),
)

said_circuits, said_end_m = signal("BLOK_STATE.free_circuits"), fact(Map, "free_end_m")
says_end = ~said_end_m.blank & als_en & unchanged & placed
blok_rule(
    "state",
    MANUAL,
    "BLOK 2.2",
    "BLOK_STATE gives the count of free circuits, and the distance to the end of the last.",
    during(steady).expect(said_circuits.or_else(-1) == free_circuits.or_else(-1)),
    during(steady).expect(signal("BLOK_STATE.als_en").or_else(~als_en) == als_en),
    during(steady & ~als_en).expect(signal("BLOK_STATE.free_distance_m").blank),
    when(says_end & settled).expect(abs(said_end_m - ahead("end_m", free_circuits)) <= MAP_ERROR_M),
)
truly_free = ahead("free_circuits")
old_count = (free_circuits == ahead("free_circuits", -1)) & (free_circuits == truly_free + 1)
blok_rule(
    "old_count",
    OURS,
    "BLOK 2.2, 2.5",
    "For 2 s past a boundary, the count from the circuit behind frees no further circuit.",
    when(says_end & (into_m <= speed_kmh / 3.6 * OLD_COUNT_S) & old_count).expect(
        said_end_m <= ahead("end_m", truly_free) + 2 * MAP_ERROR_M
    ),
)
