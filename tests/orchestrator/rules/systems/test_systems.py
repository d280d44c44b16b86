"""The rules of the other profiles, on a record bent just inside each tolerance and just beyond."""

from types import SimpleNamespace

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Aspect
from orchestrator.rules.manual.braking import Bound, Brakes, Fall, speed_kmh
from tests.orchestrator.rules.proof import events, judged, message, outbox, rules_of, wire
from tests.orchestrator.rules.systems.runs import AT_ALS, MAPPED, SAUT_CM, SIGNAL_MODULE

EVER = 0, 1e9


def altered(block, cls, window, **fields):
    """Within a window of time, each field is set, or given to a function."""

    def change(sent, t_s):
        if not window[0] <= t_s < window[1]:
            return sent
        values = sent._asdict()
        return sent._replace(**{k: v(values[k]) if callable(v) else v for k, v in fields.items()})

    return message(block, cls, change)


def vp(value, *window):
    return altered("bs_sn", ports.ShowSpeeds, window or EVER, permitted_kmh=value)


def s(value, *window):
    return altered("bs_sn", ports.ShowDistance, window or EVER, distance_m=value)


def contact(closed, *window):
    return altered("bs_sn", ports.PortOutputs, window or EVER, epk_contact=closed)


def aspect(shown, *window):
    return altered("dksv_m", can.MpState, window or EVER, aspect=shown)


def driven(pin, level, from_s, to_s, afterwards=...):
    def drive(out, t_s):
        if from_s <= t_s < to_s:
            out.levels[pin] = level
        elif afterwards is not ... and to_s <= t_s < to_s + 0.15:
            out.levels[pin] = afterwards

    return outbox("dksv_m", drive)


def unasked(name, at_s):
    def report(out, t_s):
        if at_s <= t_s < at_s + 0.05:
            out.events = [*out.events, {"kind": "button", "name": name, "accepted": True}]

    return outbox("bs_sn", report)


def reversed_press(name, at_s):
    def change(event):
        hit = event.get("name") == name and at_s <= event["t_s"] < at_s + 1
        return event | {"accepted": not event["accepted"]} if hit else event

    return events(change)


def marks(button, count, until_s):
    def change(event):
        if (event["kind"], event.get("button")) != ("tape_mark", button) or event["t_s"] > until_s:
            return event
        return count and event | {"marks": count}

    return events(change)


def released(*window):
    off = dict.fromkeys(("lap", "brake", "ept_lap", "ept_brake"), False)
    return altered("bs_sn", ports.BkCommands, window, **off)


def asks_at(at_s):
    def change(flags, t_s):
        return flags._replace(attention=at_s <= t_s < at_s + 0.15)

    return message("bs_sn", ports.ShowFlags, change)


def als_en(window, **fields):
    return altered("dksv_m", can.AlsEnState, window, **fields)


def further(metres, *window):
    return altered("bs_sn", can.BlokState, window, free_distance_m=lambda m: m and m + metres)


def for_1_s(bend, from_s):
    """A frame comes every 0.5 s, so two may be wrong and three may not."""
    return bend(from_s, from_s + 1), bend(from_s, from_s + 1.5)


def by_place(kmh_at, *window):
    def bend(batch):
        place_m = {round(sample.t_s, 1): sample.position_m for sample in batch.samples}

        def change(shown, t_s):
            known = window[0] <= t_s < window[1] and round(t_s, 1) in place_m
            return shown._replace(permitted_kmh=kmh_at(place_m[round(t_s, 1)])) if known else shown

        message("bs_sn", ports.ShowSpeeds, change)(batch)

    return bend


def stop_at(end_m, *window, to_kmh=0):
    """The most that the EPK allows, 35 m out on the map and rounded up; and 1 km/h more."""

    def most_kmh(at_m):
        return speed_kmh(Bound.BOLD, Brakes(0.34 / 0.8, 8), 0, end_m - at_m + 35, to_kmh) + 1

    return by_place(most_kmh, *window), by_place(lambda at_m: most_kmh(at_m) + 1, *window)


def least_kmh(at_m):
    """For the target point at 1825 m, with the whistle, 35 m out on the map and rounded down."""
    return speed_kmh(Bound.TIMID, Brakes(0.33, PREPARATION_S + 8), 0, 1825 - at_m - 35, 0) - 1


def after_600_m(at_m):
    return Fall(24, 698 + 10).highest(at_m - 5, Brakes(0.33, PREPARATION_S), 0)


PREPARATION_S = 2
NO_LAMP = wire("dksv_m", "vigilance_lamp", lambda level, t_s: False)
ALWAYS_FED = wire("dksv_m", "epk_feed", lambda level, t_s: True)

# A pair is a bend just inside the tolerance and one just beyond. A single bend breaks the rule: it
# has no tolerance, or test_tolerances.py plays a block on each side of it.
DARK_AT_SPEED = SimpleNamespace(
    keys={
        "duration_s": 22,
        "locomotive": {"profile": "klub"},
        "steps": [
            {"at_s": 10, "traction": True},
            {"at_s": 10, "speed_kmh": 30, "over_s": 3},
            {"at_s": 15, "inject": "block.restart", "with": {"block": "dksv_m"}},
        ],
    }
)
PROOFS = [
    (DARK_AT_SPEED, {"klub.no_vp": (contact(True, 15, 16), contact(True, 15, 16.6))}),
    (
        AT_ALS["permissive"],
        {
            "als.no_checks": driven("vigilance_lamp", True, 160, 161),
            "als.answer": driven("vigilance_lamp", True, 70, 130),
            "als.epk_cause": driven("epk_feed", False, 20, 22),
        },
    ),
    (AT_ALS["white"], {"als.white_checks": driven("vigilance_lamp", True, 110, 111)}),
    (AT_ALS["restrictive"], {"als.kzh_speed": ALWAYS_FED, "als.red_speed": ALWAYS_FED}),
    (AT_ALS["unanswered"], {"als.frequent_checks": NO_LAMP}),
    (AT_ALS["unanswered"], {"als.unanswered": ALWAYS_FED}),
    (
        SIGNAL_MODULE["commands"],
        {
            "blok.lamps": for_1_s(lambda *w: driven("cab_signal", "yellow", *w, None), 45),
            "blok.takes_up_als_en": for_1_s(lambda *w: als_en(w, free_circuits=None), 35),
            "blok.route": for_1_s(lambda *w: als_en(w, route=2), 40),
            "blok.few_circuits": for_1_s(lambda *w: aspect(Aspect.YELLOW, *w), 9),
            "blok.als_en_off": for_1_s(lambda *w: als_en(w, free_circuits=0), 14),
            "blok.alsn_off": for_1_s(lambda *w: aspect(Aspect.RED_YELLOW, *w), 26),
            "blok.alsn_aspect": for_1_s(lambda *w: aspect(Aspect.GREEN, *w), 16),
            "blok.free_length": stop_at(900, 35, 37),
            "blok.state": (further(33, 35, 60), further(38, 35, 60)),
            "klub.white": (vp(40, 28, 30), vp(41, 28, 30)),
            "klub.epk_cause": contact(False, 40, 44),
        },
    ),
    (
        SIGNAL_MODULE["calling_on"],
        {
            "blok.calling_on": for_1_s(lambda *w: aspect(Aspect.RED_YELLOW, *w), 10),
            "blok.one_signal": (vp(20, 63, 65), vp(21, 63, 65)),
            "blok.red_check": (asks_at(59.6 + 0.8), asks_at(59.6 + 1.2)),
            "klub.trip": contact(True),
        },
    ),
    (
        MAPPED["klub"],
        {
            "klub.limit": (vp(45, 25, 35), vp(46, 25, 35)),
            "klub.yellow": stop_at(1300, 126, 130, to_kmh=60),
            "klub.check": (asks_at(138 + 0.8), asks_at(138 + 1.2)),
            "klub.not_needless": (
                by_place(least_kmh, 145, 150),
                by_place(lambda at_m: least_kmh(at_m) - 1, 145, 150),
            ),
            "klub.stop": stop_at(1900, 170, 180),
        },
    ),
    (MAPPED["white"], {"klub.unanswered": (contact(True, 18, 26.9), contact(True, 18, 27.3))}),
    (
        MAPPED["vk"],
        {
            "blok.vk_refused": reversed_press("vk", 186),
            "blok.vk_distance": (s(lambda m: m + 4, 42.2, 44), s(lambda m: m + 7, 42.2, 44)),
            "blok.vk_curve": (vp(20, 16, 20), vp(21, 16, 20)),
        },
    ),
    (MAPPED["vk"], {"blok.red_within_350_m": (vp(17, 32.6, 33), vp(16, 32.6, 33))}),
    (MAPPED["late_red"], {"blok.red_autostop": (vp(20, 50, 51.2), vp(20, 50, 51.5))}),
    (MAPPED["buffer_stop"], {"blok.vk_buffer_stop": (s(257, 26.2, 30), s(259, 26.2, 30))}),
    (MAPPED["buffer_stop"], {"blok.vk_accepted": reversed_press("vk", 26)}),
    (MAPPED["buffer_stop"], {"blok.vk_pressed": unasked("vk", 23)}),
    (
        MAPPED["als_en"],
        {
            "blok.diverging": (vp(35, 85, 100), vp(36, 85, 100)),
            "blok.old_count": (further(66, *EVER), further(75, *EVER)),
        },
    ),
    (
        MAPPED["alsn"],
        {
            "blok.red_yellow": stop_at(1950, 140, 150),
            "klub.maximum": (vp(80, 20, 22), vp(81, 20, 22)),
        },
    ),
    (
        SAUT_CM["no_data"],
        {
            "saut_cm.k20_aspects": reversed_press("k20", 295),
            "saut_cm.k20_zone": (vp(22, 120, 130), vp(21, 120, 130)),
            "saut_cm.k20_distance": (s(lambda m: m + 8, 120, 130), s(lambda m: m + 12, 120, 130)),
            "saut_cm.k20_zone_ends": (
                by_place(lambda at_m: after_600_m(at_m) - 1, 228, 238),
                by_place(lambda at_m: after_600_m(at_m) + 2, 228, 238),
            ),
            "saut_cm.k20_lapses": (s(600, 70, 11.1 + 65), s(600, 70, 11.1 + 67)),
            "saut_cm.k20_then_42": (vp(42, 282, 286), vp(43, 282, 286)),
            "saut_cm.tape_k20": marks("k20", None, 100),
            "saut_cm.tape_with_os": marks("k20", 2, 110),
        },
    ),
    (
        SAUT_CM["generator"],
        {
            "saut_cm.k20_generator": (vp(22, 125, 135), vp(23, 125, 135)),
            "saut_cm.tape_generator": marks("generator", None, 200),
        },
    ),
    (SAUT_CM["generator"], {"saut_cm.k20_alone": reversed_press("k20", 23)}),
    (SAUT_CM["generator"], {"saut_cm.k20_with_os": reversed_press("k20", 70)}),
    (
        SAUT_CM["before_order"],
        {
            "saut_cm.k20_below_20": reversed_press("k20", 11),
            "saut_cm.k20_ends_on_stopping": (s(500, 49, 50), s(500, 49, 52)),
        },
    ),
    (SAUT_CM["rollaway"], {"saut_cm.rollaway": (released(0, 16.7), released(0, 17.3))}),
    (SAUT_CM["rollaway"], {"saut_cm.rollaway_holds": released(24, 26)}),
    (
        SAUT_CM["entry_generator"],
        {"station.failed_entry_generator": (vp(62, 50, 60), vp(63, 50, 60))},
    ),
]


@pytest.mark.parametrize(("case", "bends"), PROOFS, ids=[next(iter(p[1])) for p in PROOFS])
def test_rules_hold_just_inside_their_tolerance_and_break_just_beyond(case, bends):
    """A group's bends touch different outputs or moments, so that one judging serves them all."""
    pairs = [each for each in bends.values() if isinstance(each, tuple)]
    inside = judged(case.keys, *(each[0] for each in pairs))
    beyond = judged(case.keys, *(b[1] if isinstance(b, tuple) else b for b in bends.values()))
    outcomes = {rule: (inside[rule]["outcome"], beyond[rule]["outcome"]) for rule in bends}
    assert outcomes == dict.fromkeys(bends, ("held", "broken"))


def test_every_rule_has_its_proof():
    proved = sorted(rule for _, bends in PROOFS for rule in bends)
    assert proved == rules_of("orchestrator.rules.systems")


@pytest.mark.parametrize(
    ("case", "bend", "rule"),
    [
        (AT_ALS["unanswered"], driven("epk_feed", False, 41, 44), "als.epk_cause"),
        (AT_ALS["red"], driven("epk_feed", False, 28, 31), "als.epk_cause"),
        (SIGNAL_MODULE["clears"], aspect(Aspect.RED, 14, 16), "blok.calling_on"),
        (
            SIGNAL_MODULE["commands"],
            altered("dksv_m", can.AlsEnState, (13, 18), route=12),
            "blok.route",
        ),
        (
            SIGNAL_MODULE["commands"],
            altered("dksv_m", can.MpState, (9, 12), code=0),
            "contract.dksv_m.code",
        ),
    ],
)
def test_a_rule_also_bars_what_comes_too_soon_or_without_a_cause(case, bend, rule):
    played, bent = judged(case.keys), judged(case.keys, bend)
    assert (played[rule]["outcome"], bent[rule]["outcome"]) == ("held", "broken")
