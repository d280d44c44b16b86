"""Every rule of section 1.2 holds for our blocks in a run, and breaks once that run is bent."""

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from bus.wiring.units import FITTINGS
from orchestrator.suites.conform.stimuli import manual
from tests.orchestrator.rules.manual import bends as b
from tests.orchestrator.rules.proof import events, heard, judged, message, outbox, rules_of, samples

CASES = {case.title: case.keys for case in manual.cases(FITTINGS["bs_sn"])}
CASES["One sensor fails"] = {
    "duration_s": 30,
    "steps": [
        {"at_s": 11, "speed_kmh": 40, "over_s": 4},
        {"at_s": 16, "inject": "dps.dead", "with": {"sensor": 1}},
    ],
}
OBJECT_VOICES = (
    "level_crossing bridge overpass whistle foot_crossing platform current_divider neutral_section"
    " brake_test tunnel gas_pipeline dangerous_place station hot_box_detector"
)
COMMANDS, CONTACT, FLAGS = ports.BkCommands, ports.PortOutputs, ports.ShowFlags


def moved(metres):
    return samples(lambda s: s._replace(position_m=s.position_m + metres * (s.t_s > 60)))


def faster(kmh):
    return samples(lambda s: s._replace(true_speed_kmh=s.true_speed_kmh + kmh))


def by_the_other_brake(old, t_s):
    return COMMANDS(old.cut_traction, old.ept_lap, old.ept_brake, old.lap, old.brake)


def drained(batch):
    if batch.until_ns > 12e9:
        heard("bs_sn", ports.PuPressure, pressure_mpa=0.25)(batch)


def slows_no_more(batch):
    if 76e9 < batch.until_ns <= 82e9:
        heard("bs_sn", ports.DpsSpeed, speed_kmh=60)(batch)


def stray_press(event):
    return {"t_s": event["t_s"], "kind": "button", "name": "k20", "accepted": True}


def each_press_twice(out, t_s):
    out.events = out.events + [event for event in out.events if event["kind"] == "button"]


PROOFS = {
    "The four thresholds at 140": [
        (b.NO_COMMANDS, "threshold.cuts_traction threshold.brakes"),
        (b.EPK_FED, "threshold.drops_epk"),
        (b.during(50, 99, COMMANDS, lap=False, brake=False), "threshold.keeps_braking"),
        (b.vp(lambda kmh: kmh + 3), "cause.traction_cut cause.epk vp.maximum"),
        (b.during(31, 33, COMMANDS, lap=True), "cause.braking"),
        (b.during(40, 99, COMMANDS, lap=True), "cause.release"),
        (b.during(40, 99, COMMANDS, cut_traction=True), "cause.traction_returns"),
        (b.MUTE, "voice.cut_traction"),
        (b.vp(lambda kmh: kmh - 1), "vp.green_in_full"),
        (message("bs_sn", COMMANDS, by_the_other_brake), "brake.kind"),
    ],
    "The modes of the freight algorithm": [
        (b.sent(can.SautPressures, brake_coefficient=0.33), "coefficient.first"),
        (b.sent(can.SautTrip, section=1), "distance.unplaced"),
    ],
    "No data: white from yellow": [
        (b.VP_HIGH, "no_data.white_red_yellow"),
        (b.VP_LOW, "vp.signal_clears no_data.white_red_yellow"),
        (b.S_LONG, "distance.protective"),
        (b.distance(100), "distance.unknown"),
        (b.MUTE, "voice.white voice.yellow_ahead voice.red_ahead"),
    ],
    "No data: yellow, red-yellow below": [(b.VP_STUCK, "no_data.yellow")],
    "No data: white, and yellow": [
        (b.VP_STUCK, "no_data.white"),
        (b.vp(lambda kmh: kmh if kmh > 50 else kmh // 4), "no_data.white"),
    ],
    "Checks on white, red-yellow and red": [(b.NEVER_ASKS, "vigilance.on_aspect")],
    "A periodic check that is not": [(b.NEVER_ASKS, "vigilance.periodic")],
    "Every button under red-yellow and red": [
        (b.VP_HIGH, "no_data.red_yellow no_data.red"),
        (b.MUTE, "voice.red"),
        (b.buttons(True), "k20.accepted otprav.accepted podtyag.accepted"),
        (b.NO_CASSETTE, "record.motion record.signal record.button record.track"),
    ],
    "Switched on with the code 'red_yellow'": [(b.vp(20), "no_data.start")],
    "A dead generator": [(b.VP_STUCK, "no_data.failed_generator")],
    "A signal that clears": [
        (b.VP_STUCK, "vp.red_yellow"),
        (b.VP_LOW, "vp.yellow_in_full vp.red_yellow_in_full"),
        (b.MUTE, "voice.green_ahead"),
        (b.during(40, 99, ports.ShowSpeeds, permitted_kmh=10), "cause.no_stroke"),
    ],
    "Green, yellow and red-yellow on short": [
        (b.VP_STUCK, "vp.green vp.yellow vp.yellow_signal vp.past_yellow")
    ],
    "Setting back over a boundary": [
        (b.S_LONG, "distance.to_target distance.kept_at_als"),
        (b.WRONG_TRIP, "distance.coordinate time.standing"),
        (samples(lambda s: s._replace(distance_m=(s.distance_m or 0) + 20)), "measure.distance"),
        (faster(3), "measure.speed"),
    ],
    "One sensor fails": [(faster(3), "measure.on_one_sensor")],
    "A station track's limit": [(b.VP_STUCK, "limit.track vp.buffer_stop")],
    "Through an uncoded siding": [
        (b.VP_STUCK, "limit.turnout vp.uncoded_track otprav.zone"),
        (b.VP_LOW, "vp.white_in_full otprav.zone"),
        (b.S_LONG, "distance.otprav"),
    ],
    "A permanent limit": [
        (b.VP_STUCK, "limit.permanent limit.until_os"),
        (b.vp(lambda kmh: min(kmh, 50)), "limit.ends_by_os"),
        (b.buttons(False), "os.accepted"),
        (events(lambda e: stray_press(e) if e["kind"] == "generator" else e), "button.pressed"),
        (outbox("bs_sn", each_press_twice), "button.once"),
    ],
    "Temporary limits": [(b.VP_STUCK, "limit.temporary")],
    "Hot-box alarm 1": [(b.VP_STUCK, "limit.hot_box")],
    "Every object": [(b.MUTE, " ".join(f"voice.{name}" for name in OBJECT_VOICES.split()))],
    "ПОДТЯГ with no S": [(b.VP_HIGH, "podtyag.zone"), (b.S_LONG, "distance.podtyag")],
    "ПОДТЯГ past SAUT-CM-NSP": [(b.buttons(True), "podtyag.after_nsp")],
    "The button 'k20' lapses": [
        (b.vp(20), "button.lapses"),
        (b.VP_LOW, "k20.zone"),
        (b.during(25, 26, FLAGS, attention=True), "vigilance.has_cause"),
    ],
    "К20, then 40 km/h until": [(b.VP_STUCK, "k20.then_forty"), (b.vp(40), "k20.then_forty")],
    "К20 with generator data": [(b.vp(20), "k20.whole_section"), (b.S_LONG, "distance.k20")],
    "ОС with К20 under red": [
        (b.vp(20), "k20.zone_with_os"),
        (b.buttons(False), "k20.accepted_with_os"),
    ],
    "Requests from TSKBM": [
        (b.NEVER_ASKS, "vigilance.on_tskbm"),
        (b.EPK_FED, "vigilance.unanswered"),
        (b.during(29, 99, CONTACT, epk_contact=False), "cause.epk_returns"),
        (b.during(13, 99, FLAGS, attention=True), "vigilance.answered"),
    ],
    "Rolling away at 2": [
        (b.NO_COMMANDS, "rollaway.brakes"),
        (b.during(23, 99, COMMANDS, lap=False, brake=False), "rollaway.holds"),
        (b.NEVER_ASKS, "vigilance.on_moving_off"),
        (b.MUTE, "voice.moving_off"),
    ],
    "Checks at АЛС with the code 'red_yellow'": [(b.MUTE, "voice.saut_off")],
    "A pipe with a tightness of 10": [
        (b.sent(can.SautPressures, tightness_s=lambda s: 2 * s), "pipe.tightness"),
        (b.sent(can.SautPressures, tightness_s=lambda _: 130), "pipe.tightness"),
        (b.sent(can.SautPressures, pipe_broken=False), "pipe.broken"),
    ],
    "A freight train runs at a red": [
        (moved(90), "stop.not_past_target"),
        (
            samples(lambda s: s._replace(position_m=s.position_m - 100 * (not s.true_speed_kmh))),
            "stop.not_short_of_target",
        ),
        (faster(4), "train.passes_yellow"),
        (heard("bs_sn", ports.PuPressure, pressure_mpa=0.5), "brake.step"),
        (b.MUTE, "voice.hundred_metres"),
        (b.during(120, 122, CONTACT, epk_contact=False), "train.service_braking_suffices"),
    ],
    "A train with strong brakes": [(slows_no_more, "brake.deepens")],
    "A freight train runs at a turnout": [(faster(8), "train.meets_limit")],
    "The driver draws up": [
        (b.vp(15), "podtyag.standing podtyag.ends_on_stopping"),
        (
            samples(lambda s: s._replace(position_m=s.position_m + 60 * (s.t_s > 120))),
            "stop.after_podtyag",
        ),
    ],
    "Brakes with a coefficient of 0.5": [
        (b.sent(can.SautPressures, brake_coefficient=0.33), "measure.coefficient"),
    ],
    "The four thresholds at 15": [(drained, "brake.lap")],
}
ROWS = [(title, *proof) for title, proofs in PROOFS.items() for proof in proofs]


@pytest.mark.parametrize(("title", "bend", "rules"), ROWS, ids=[row[2][:40] for row in ROWS])
def test_a_rule_holds_for_our_blocks_and_breaks_when_their_outputs_are_bent(title, bend, rules):
    keys = next(keys for name, keys in CASES.items() if name.startswith(title))
    straight, bent = judged(keys), judged(keys, bend)
    assert [rule for rule in straight.values() if rule["outcome"] == "broken"] == []
    outcomes = {id: (straight[id]["outcome"], bent[id]["outcome"]) for id in rules.split()}
    assert outcomes == dict.fromkeys(outcomes, ("held", "broken"))


def test_every_rule_has_such_a_proof():
    proved = {rule for *_, rules in ROWS for rule in rules.split()}
    assert proved == set(rules_of("orchestrator.rules.manual"))
