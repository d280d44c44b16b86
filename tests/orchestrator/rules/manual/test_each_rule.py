"""Each rule of section 1.2, on a record that is bent just inside its tolerance and just beyond.

A row gives the kind of error, a size that the rule allows, and the next that it does not. For a
braking curve those are the last whole km/h between our curve and the bound, and the next.
"""

import pickle
from functools import lru_cache

import pytest

from bus.can import messages as can
from bus.rs485 import ports
from orchestrator.options import Options
from orchestrator.recording.batch import Observer
from orchestrator.rules import book
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from tests.orchestrator.rules.manual import bends as b
from tests.orchestrator.rules.manual import runs
from tests.orchestrator.rules.manual.bends import COMMANDS, CONTACT, FLAGS, s_off, vp_off
from tests.orchestrator.rules.proof import rules_of

CASES = {case.title: case.keys for case in runs.cases()}
RUN_UP = {"at_s": 11, "speed_kmh": 40, "over_s": 4}
CASES["One sensor fails"] = {
    "duration_s": 30,
    "steps": [RUN_UP, {"at_s": 16, "inject": "dps.dead", "with": {"sensor": 1}}],
}
CASES["The speed is lost under red-yellow"] = {
    "duration_s": 30,
    "route": {"sections": [{"length_m": 600, "signal": "red"}]},
    "steps": [RUN_UP, {"at_s": 22, "inject": "rs485.link_lost", "with": {"block": "bs_dps"}}],
}
CASES["A restart under a limit"] = {
    "duration_s": 36,
    "route": {
        "sections": [{"length_m": 3000}],
        "limits": [{"from_m": 60, "to_m": 90, "speed_kmh": 50}],
    },
    "steps": [RUN_UP, {"at_s": 25, "inject": "block.restart", "with": {"block": "bs_sn"}}],
}
CASES["A rollaway with a transducer missing"] = {
    "duration_s": 22,
    "driver": "none",
    "steps": [
        {"at_s": 9, "inject": "pressure.disconnected", "with": {"sensor": "cylinder"}},
        {"at_s": 14, "speed_kmh": 9, "over_s": 1},
    ],
}
OBJECTS = (
    "level_crossing bridge overpass whistle foot_crossing platform current_divider neutral_section"
    " brake_test tunnel gas_pipeline dangerous_place station hot_box_detector"
)
voice_late, commands_late, call_late = map(b.late, (ports.Speak, COMMANDS, FLAGS))
epk_late, vp_late = b.late(CONTACT), b.late(ports.ShowSpeeds)

PROOFS = {
    "A restart under a limit": [("limit.after_restart", vp_off, 0, 1)],
    "A rollaway with a transducer missing": [
        ("rollaway.without_service_brake", epk_late, 1.0, 1.8)
    ],
    "The four thresholds at 140": [
        ("threshold.cuts_traction", commands_late, 2.9, 3.0),
        ("threshold.brakes", commands_late, 1.0, 1.1),
        ("threshold.drops_epk", epk_late, 0.9, 1.0),
        ("threshold.keeps_braking", b.held(COMMANDS, 50, lap=False, brake=False), None, 9),
        ("cause.traction_cut", vp_off, 2, 3),
        ("cause.braking", vp_off, 4, 5),
        ("cause.epk", vp_off, 2, 3),
        ("vp.maximum", vp_off, 0, 1),
        ("vp.green_in_full", vp_off, 0, -1),
        ("cause.release", b.held(COMMANDS, 50, lap=True), 7.0, 7.5),
        ("cause.traction_returns", b.held(COMMANDS, 14, cut_traction=True), 2.9, 3.0),
        ("voice.cut_traction", voice_late, 1.5, 1.6),
        ("brake.kind", b.by_the_other_brake, None, None),
    ],
    "The four thresholds at 15": [
        ("brake.lap", b.pressure_heard(12), 0.31, 0.3),
    ],
    "The modes of the freight algorithm": [
        ("coefficient.first", b.held(can.SautPressures, 12, brake_coefficient=0.33), 2.5, 2.6),
        ("distance.unplaced", b.section_shown, None, 1),
    ],
    "No data: white from yellow": [
        ("no_data.white_red_yellow", vp_off, 1, 2),
        ("no_data.white_red_yellow", vp_off, -4, -5),
        ("vp.signal_clears", vp_off, -17, -18),
        ("distance.protective", s_off, 12, 13),
        ("distance.unknown", b.s_shown, None, 1),
        ("voice.white", voice_late, 1.1, 1.2),
        ("voice.yellow_ahead", voice_late, 1.1, 1.2),
        ("voice.red_ahead", voice_late, 1.1, 1.2),
    ],
    "No data: yellow, red-yellow below": [
        ("no_data.yellow", b.vp_off_from(26), 1, 2),
        ("no_data.yellow", vp_off, 0, -1),
        ("no_data.red_yellow", vp_off, 1, 2),
        ("no_data.red_yellow", vp_off, -4, -5),
    ],
    "No data: white, and yellow": [
        ("no_data.white", vp_off, 17, 18),
        ("no_data.white", vp_off, -8, -9),
    ],
    "Checks on white, red-yellow and red": [
        ("vigilance.on_aspect", call_late, 1.0, 1.1),
    ],
    "A periodic check that is not": [
        ("vigilance.periodic", call_late, 8.6, 8.7),
    ],
    "Every button under red-yellow and red": [
        ("no_data.red", vp_off, 2, 3),
        ("voice.red", voice_late, 1.1, 1.2),
        ("k20.accepted", b.buttons, None, True),
        ("otprav.accepted", b.buttons, None, True),
        ("podtyag.accepted", b.buttons, None, True),
        ("record.motion", b.unrecorded(14), 2.0, 2.1),
        ("record.track", b.unrecorded(14), 7.0, 7.5),
        ("record.signal", b.unrecorded(14), None, 30),
        ("record.button", b.unrecorded(14), None, 30),
    ],
    "Switched on with the code 'red_yellow'": [
        ("no_data.start", vp_off, 1, 2),
    ],
    "A dead generator": [
        ("no_data.failed_generator", vp_off, 1, 2),
    ],
    "The speed is lost": [
        ("vp.without_speed", b.vp_off_from(25), 49, 50),
    ],
    "A signal that clears": [
        ("vp.red_yellow", vp_off, 10, 11),
        ("vp.yellow_in_full", vp_off, 0, -1),
        ("vp.red_yellow_in_full", vp_off, -15, -16),
        ("voice.green_ahead", voice_late, 1.1, 1.2),
        ("cause.no_stroke", b.vp_shown_from(40), 25, 24),
    ],
    "Green, yellow and red-yellow on short": [
        ("vp.green", vp_off, 16, 17),
        ("vp.yellow", vp_off, 13, 14),
        ("vp.yellow_signal", vp_off, 28, 29),
        ("vp.past_yellow", vp_off, 11, 12),
    ],
    "Setting back over a boundary": [
        ("distance.to_target", s_off, 2, 3),
        ("distance.kept_at_als", s_off, 11, 12),
        ("distance.coordinate", b.off_by(can.SautTrip, "coordinate_m"), 2, 3),
        ("time.standing", b.off_by(can.SautTrip, "standing_s"), 1, 2),
        ("measure.distance", b.truth("distance_m"), 2, 3),
        ("measure.speed", b.truth("speed_kmh"), 1, 2),
    ],
    "One sensor fails": [
        ("measure.on_one_sensor", b.truth("speed_kmh"), 1, 2),
    ],
    "A station track's limit": [
        ("limit.track", vp_off, 0, 1),
        ("vp.buffer_stop", vp_off, 8, 9),
    ],
    "Through an uncoded siding": [
        ("limit.turnout", vp_off, 0, 1),
        ("vp.uncoded_track", vp_off, 22, 23),
        ("otprav.zone", vp_off, 10, 11),
        ("otprav.zone", vp_off, 0, -1),
        ("vp.white_in_full", vp_off, 0, -1),
        ("distance.otprav", s_off, 11, 12),
    ],
    "A permanent limit": [
        ("limit.permanent", vp_off, 0, 1),
        ("limit.until_os", vp_off, 0, 1),
        ("limit.ends_by_os", vp_late, 1.2, 1.3),
        ("os.accepted", b.buttons, None, False),
        ("button.pressed", b.stray_press, None, None),
        ("button.once", b.each_press_twice, None, None),
    ],
    "Temporary limits": [
        ("limit.temporary", vp_off, 0, 1),
    ],
    "Hot-box alarm 1": [
        ("limit.hot_box", vp_off, 0, 1),
    ],
    "Every object": [
        ("voice.level_crossing", voice_late, 2.2, 2.3),
        ("voice.bridge", voice_late, 1.5, 1.6),
        ("voice.overpass", voice_late, 1.8, 1.9),
        ("voice.whistle", voice_late, 5.0, 5.1),
        ("voice.foot_crossing", voice_late, 1.4, 1.5),
        ("voice.platform", voice_late, 1.7, 1.8),
        ("voice.current_divider", voice_late, 2.0, 2.1),
        ("voice.brake_test", voice_late, 1.7, 1.8),
        ("voice.tunnel", voice_late, 2.0, 2.1),
        ("voice.gas_pipeline", voice_late, 1.3, 1.4),
        ("voice.dangerous_place", voice_late, 1.6, 1.7),
        ("voice.station", voice_late, 1.6, 1.7),
        ("voice.hot_box_detector", voice_late, 1.9, 2.0),
        ("voice.neutral_section", b.held(ports.Speak, 70, code=0), None, 6),
    ],
    "ПОДТЯГ with no S": [
        ("podtyag.zone", vp_off, 0, 1),
        ("podtyag.zone", vp_off, 0, -1),
        ("distance.podtyag", s_off, 6, 7),
    ],
    "ПОДТЯГ past SAUT-CM-NSP": [
        ("podtyag.after_nsp", b.buttons, None, True),
    ],
    "The button 'k20' lapses": [
        ("button.lapses", vp_late, 6.8, 6.9),
        ("k20.zone", vp_off, 0, 1),
        ("k20.zone", vp_off, 0, -1),
        ("vigilance.has_cause", b.held(FLAGS, 25, attention=True), None, 0.1),
    ],
    "К20, then 40 km/h until": [
        ("k20.then_forty", vp_off, 0, 1),
        ("k20.then_forty", vp_off, 0, -1),
    ],
    "К20 with generator data": [
        ("k20.whole_section", vp_off, 0, 1),
        ("k20.whole_section", vp_off, 0, -1),
        ("distance.k20", s_off, 4, 5),
    ],
    "ОС with К20 under red": [
        ("k20.zone_with_os", vp_off, 0, 1),
        ("k20.zone_with_os", vp_off, 0, -1),
        ("k20.accepted_with_os", b.buttons, None, False),
    ],
    "Requests from TSKBM": [
        ("vigilance.on_tskbm", call_late, 1.0, 1.1),
        ("vigilance.answered", call_late, 1.1, 1.2),
        ("vigilance.unanswered", epk_late, 0.7, 0.8),
        ("cause.epk_returns", b.held(CONTACT, 29, epk_contact=False), 6.4, 6.5),
    ],
    "Rolling away at 2": [
        ("rollaway.brakes", commands_late, 1.6, 1.7),
        ("rollaway.holds", b.held(COMMANDS, 23, lap=False, brake=False), None, 0.1),
        ("vigilance.on_moving_off", call_late, 1.0, 1.1),
        ("voice.moving_off", voice_late, 1.1, 1.2),
    ],
    "Checks at АЛС with the code 'red_yellow'": [
        ("voice.saut_off", voice_late, 1.1, 1.2),
    ],
    "A pipe with a tightness of 10": [
        ("pipe.tightness", b.off_by(can.SautPressures, "tightness_s"), 2, 3),
        ("pipe.broken", b.held(can.SautPressures, 108, pipe_broken=False), 5.0, 5.1),
    ],
    "A freight train runs at a red": [
        ("stop.not_past_target", b.stops_further, 14, 15),
        ("stop.not_short_of_target", b.stops_further, -95, -96),
        ("train.passes_yellow", b.truth("true_speed_kmh"), 3.0, 3.5),
        ("brake.step", b.pressure_heard(30), 0.44, 0.45),
        ("voice.hundred_metres", voice_late, 4.2, 4.3),
        ("train.service_braking_suffices", b.held(CONTACT, 120, epk_contact=False), None, 0.1),
    ],
    "A train with strong brakes": [
        ("brake.deepens", b.slows_less, 0.2, 0.3),
    ],
    "A freight train runs at a turnout": [
        ("train.meets_limit", b.truth("true_speed_kmh"), 4.0, 4.5),
    ],
    "The driver draws up": [
        ("podtyag.standing", vp_off, 0, 1),
        ("podtyag.ends_on_stopping", vp_off, 6, 7),
        ("stop.after_podtyag", b.truth("position_m", 100), 8, 9),
    ],
    "Brakes with a coefficient of 0.5": [
        ("measure.coefficient", b.measured, 0.6, 0.61),
        ("measure.coefficient", b.measured, 0.4, 0.39),
    ],
}
ROWS = [(title, *proof) for title, proofs in PROOFS.items() for proof in proofs]


class OfBsSn(Observer, list):
    def observe(self, batch):
        self.append(pickle.loads(pickle.dumps(batch)))
        self[-1].turns = [turn for turn in self[-1].turns if turn.block == "bs_sn"]
        self[-1].can, self[-1].line = [], []


@lru_cache(maxsize=1)
def played(title):
    scenario = scenario_from(next(keys for name, keys in CASES.items() if name.startswith(title)))
    batches = OfBsSn()
    result = run_scenario(scenario, Options(), observers=[batches])
    assert [rule["id"] for rule in result["rules"] if rule["outcome"] == "broken"] == []
    return scenario, pickle.dumps(list(batches))


def outcome(title, id, bend):
    """Only this rule is applied."""
    scenario, batches = played(title)
    rule = book.all_rules()[id]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(book, "_monitors", lambda *_: [])
        patch.setattr(book, "_stated", lambda *key: (rule,) * (key[-1] == "bs_sn"))
        judging = book.Book(scenario)
        for batch in pickle.loads(batches):
            bend(batch)
            judging.observe(batch)
    ledger = judging.close()
    return "broken" if rule in ledger.breaches else "held" if ledger.times[rule] else "idle"


@pytest.mark.parametrize(
    ("title", "id", "error", "inside", "beyond"), ROWS, ids=[r[1] for r in ROWS]
)
def test_a_rule_holds_just_inside_its_tolerance_and_breaks_just_beyond(
    title, id, error, inside, beyond
):
    allowed = (lambda batch: None) if inside is None else error(inside)
    assert (outcome(title, id, allowed), outcome(title, id, error(beyond))) == ("held", "broken")


def test_every_rule_has_such_a_proof():
    assert {row[1] for row in ROWS} == set(rules_of("orchestrator.rules.manual"))
