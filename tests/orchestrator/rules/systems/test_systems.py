"""Each rule of the other profiles holds on our blocks, and breaks when their outputs are bent."""

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Aspect
from orchestrator.suites.conform.stimuli.systems import AT_ALS, MAPPED, SAUT_CM, SIGNAL_MODULE
from tests.orchestrator.rules.proof import events, judged, message, outbox, rules_of, wire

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


def driven(pin, level, from_s, to_s):
    def drive(out, t_s):
        if from_s <= t_s < to_s:
            out.levels[pin] = level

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


def one_circuit_more(free_m):
    return free_m and free_m + 350


def released(*window):
    off = dict.fromkeys(("lap", "brake", "ept_lap", "ept_brake"), False)
    return altered("bs_sn", ports.BkCommands, window, **off)


NO_LAMP = wire("dksv_m", "vigilance_lamp", lambda level, t_s: False)
ALWAYS_FED = wire("dksv_m", "epk_feed", lambda level, t_s: True)
NO_ATTENTION = altered("bs_sn", ports.ShowFlags, EVER, attention=False)

PROOFS = [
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
            "blok.lamps": driven("cab_signal", "yellow", 45, 50),
            "blok.takes_up_als_en": altered("dksv_m", can.AlsEnState, (0, 9), free_circuits=None),
            "blok.route": altered("dksv_m", can.AlsEnState, (40, 45), route=2),
            "blok.few_circuits": aspect(Aspect.YELLOW, 9, 12),
            "blok.als_en_off": altered("dksv_m", can.AlsEnState, (12, 18), free_circuits=0),
            "blok.alsn_off": aspect(Aspect.RED_YELLOW, 24, 30),
            "blok.alsn_aspect": aspect(Aspect.GREEN, 12, 18),
            "blok.free_length": vp(80, 8, 12),
            "blok.state": altered("bs_sn", can.BlokState, (35, 60), free_distance_m=100),
            "klub.white": vp(45, 24, 30),
            "klub.maximum": vp(81, 55, 57),
            "klub.not_needless": vp(5, 35, 55),
            "klub.check": NO_ATTENTION,
            "klub.epk_cause": contact(False, 40, 44),
        },
    ),
    (
        SIGNAL_MODULE["calling_on"],
        {
            "blok.calling_on": aspect(Aspect.RED_YELLOW, 10, 20),
            "blok.one_signal": vp(25, 60, 70),
            "blok.red_check": NO_ATTENTION,
            "klub.trip": contact(True),
        },
    ),
    (
        MAPPED["klub"],
        {
            "klub.limit": vp(46, 20, 40),
            "klub.yellow": vp(70, 120, 135),
            "klub.stop": vp(60, 150, 190),
        },
    ),
    (MAPPED["white"], {"klub.unanswered": contact(True)}),
    (
        MAPPED["vk"],
        {
            "blok.vk_refused": reversed_press("vk", 186),
            "blok.vk_distance": s(200, 42, 44),
            "blok.vk_curve": vp(22, 16, 20),
            "blok.red_within_350_m": vp(0, 32.9, 35),
        },
    ),
    (MAPPED["late_red"], {"blok.red_autostop": vp(20, 45, 62)}),
    (MAPPED["buffer_stop"], {"blok.vk_buffer_stop": s(540, 26, 30)}),
    (MAPPED["buffer_stop"], {"blok.vk_accepted": reversed_press("vk", 26)}),
    (MAPPED["buffer_stop"], {"blok.vk_pressed": unasked("vk", 23)}),
    (MAPPED["als_en"], {"blok.diverging": vp(40, 85, 100)}),
    (
        MAPPED["als_en"],
        {"blok.old_count": altered("bs_sn", can.BlokState, EVER, free_distance_m=one_circuit_more)},
    ),
    (MAPPED["alsn"], {"blok.red_yellow": vp(50, 150, 175)}),
    (
        SAUT_CM["no_data"],
        {
            "saut_cm.k20_aspects": reversed_press("k20", 295),
            "saut_cm.k20_zone": vp(20, 120, 130),
            "saut_cm.k20_distance": s(lambda shown_m: shown_m + 20, 120, 130),
            "saut_cm.k20_zone_ends": vp(22, 220, 260),
            "saut_cm.k20_lapses": s(600, 70, 81),
            "saut_cm.k20_then_42": vp(80, 280, 286),
            "saut_cm.tape_k20": marks("k20", None, 100),
            "saut_cm.tape_with_os": marks("k20", 1, 110),
        },
    ),
    (
        SAUT_CM["generator"],
        {
            "saut_cm.k20_generator": vp(22, 170, 184),
            "saut_cm.tape_generator": marks("generator", None, 200),
        },
    ),
    (
        SAUT_CM["generator"],
        {"saut_cm.k20_alone": reversed_press("k20", 23)},
    ),
    (SAUT_CM["generator"], {"saut_cm.k20_with_os": reversed_press("k20", 70)}),
    (
        SAUT_CM["before_order"],
        {
            "saut_cm.k20_below_20": reversed_press("k20", 11),
            "saut_cm.k20_ends_on_stopping": s(500, 48, 55),
        },
    ),
    (SAUT_CM["rollaway"], {"saut_cm.rollaway": released(*EVER)}),
    (SAUT_CM["rollaway"], {"saut_cm.rollaway_holds": released(24, 26)}),
    (SAUT_CM["entry_generator"], {"station.failed_entry_generator": vp(80, 30, 100)}),
]


@pytest.mark.parametrize(("case", "bends"), PROOFS, ids=[next(iter(p[1])) for p in PROOFS])
def test_rules_hold_on_our_blocks_and_break_on_a_bent_record(case, bends):
    """A group's bends touch different outputs or moments, so that one judging serves them all."""
    played, bent = judged(case.keys), judged(case.keys, *bends.values())
    outcomes = {rule: (played[rule]["outcome"], bent[rule]["outcome"]) for rule in bends}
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
