"""Short scenarios in which a fault must neither excuse a wrong block nor fail a right one."""

import pytest

from tests.support import fault, play

LIGHT = {"mass_t": 600, "axles": 28, "length_m": 120}


@pytest.mark.parametrize("percent", [-10, -2, 10])
def test_bs_dps_is_not_blamed_for_a_clock_that_is_out(percent):
    run_up = {"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 60, "over_s": 6}
    out = fault("block.slow_clock", 14, block="bs_dps", percent=percent)
    assert [id for id in play(30, *run_up, out).broken if "bs_dps" in id] == []


def test_vp_may_fall_towards_a_buffer_stop_under_a_false_green():
    sections = [{"length_m": 500}, {"length_m": 900, "station": "A", "buffer_stop": True}]
    green = fault("can.message_altered", 0, message="MP_STATE", field="aspect", value=4)
    rolling = {"at_s": 7, "traction": True}, {"at_s": 7, "speed_kmh": 50, "over_s": 5}
    played = play(42, green, *rolling, route={"sections": sections})
    assert played.at(42).permitted_kmh <= 62
    assert [id for id in played.broken if not id.startswith("safety.")] == []


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        ("saut_k", fault("block.hang", 8, block="pu")),
        ("saut_k", fault("rs485.message_frozen", 8, message="PU_PANEL")),
        ("klub", fault("block.hang", 8, block="bk")),
        ("klub", fault("block.hang", 8, block="bk_2")),
    ],
)
def test_one_stale_word_does_not_hide_a_change_of_cab(profile, cause):
    on = {"at_s": 10, "cab": 2}, {"at_s": 21, "traction": True}
    keys = {
        "locomotive": {"profile": profile, "cabs": 2},
        "route": {"sections": [{"length_m": 900}]},
    }
    played = play(36, cause, *on, train=LIGHT, **keys)
    assert played.at(36).distance_m < played.at(30).distance_m
    assert list(played.broken) == []


def test_the_loop_that_a_train_starts_on_does_not_end_the_40_kmh_after_k20():
    opens = {"at_s": 12, "signal": "green", "section": 1}
    steps = {"at_s": 10, "press": ["k20"]}, opens, {"at_s": 30, "traction": True}
    route = {"sections": [{"length_m": 600, "signal": "red"}, {"length_m": 2000}]}
    played = play(48, *steps, route=route, train=LIGHT)
    assert played.at(48).permitted_kmh == 40
    assert list(played.broken) == []


def test_a_loss_that_another_device_masks_is_said_to_be_not_judged():
    impostor = fault("rs485.duplicate_address", 6, address=19, block="dd_i")
    check = play(14, impostor, fault("rs485.link_lost", 6, block="bs_port")).check(
        "critical_failure"
    )
    assert "another device answered" in str(check)


def test_an_unrelated_fault_excuses_no_overrun_of_a_buffer_stop(monkeypatch):
    monkeypatch.setattr("blocks.bs_sn.protect.protection.BUFFER_CLEARANCE_M", -40)
    sections = [{"length_m": 300, "station": "A", "signal": "red", "buffer_stop": True}]
    keys = {"driver": "reckless", "train": LIGHT}
    steps = fault("cassette.removed", 5), {"at_s": 60, "press": ["k20"]}
    played = play(130, *steps, route={"sections": sections}, **keys)
    assert played.first(lambda sample: sample.position_m >= 300).service_brake
    assert "safety.passed_red" in played.broken


def test_a_loop_that_is_entered_before_the_first_speed_word_need_not_be_read():
    under_way = {"at_s": 0, "speed_kmh": 30, "over_s": 1}
    played = play(11, under_way, route={"sections": [{"length_m": 900}]})
    assert played.at(11).distance_m is None
    assert list(played.broken) == []


def test_an_overrun_ends_where_the_driver_takes_the_train_on_with_a_button():
    sections = [{"length_m": 200, "signal": "red", "generator": "none"}, {"length_m": 2000}]
    green = fault("can.message_altered", 0, 40, message="MP_STATE", field="aspect", value=4)
    on = {"at_s": 8, "traction": True}, {"at_s": 28, "traction": False}
    stop = {"at_s": 34, "brake": "full"}, {"at_s": 78, "brake": "release"}
    again = {"at_s": 80, "press": ["k20"]}, {"at_s": 85, "traction": True}
    played = play(115, green, *on, *stop, *again, route={"sections": sections}, train=LIGHT)
    stood_m = played.at(80).position_m
    assert played.at(115).position_m > stood_m + 20 > 220
    assert played.check("passed_red")["overrun_m"] == pytest.approx(stood_m - 200, abs=0.5)


def test_a_whistle_board_that_a_corrected_place_jumps_over_is_not_announced():
    route = {"sections": [{"length_m": 400}, {"length_m": 2000}]}
    route["objects"] = [{"at_m": 395, "kind": "whistle"}]
    large = fault("wheel.wrong_diameter", 0, sensor="both", mm=1400)
    keys = {"driver": "reckless", "train": LIGHT, "locomotive": {"wheel_mm": 1100}}
    played = play(62, large, route=route, **keys)
    assert played.events("generator", section=2)
    assert not played.events("voice", code=4)
    assert "voice.whistle" not in played.broken


@pytest.mark.parametrize("block", ["bs_sn", "bs_dps"])
@pytest.mark.parametrize("percent", [-10, 10])
def test_a_clock_that_is_out_loses_no_wrap_of_the_decimetre_count(block, percent):
    run_up = {"at_s": 7, "traction": True}, {"at_s": 7, "speed_kmh": 40, "over_s": 6}
    out = fault("block.slow_clock", 18, block=block, percent=percent)
    played = play(40, *run_up, out, route={"sections": [{"length_m": 1500}] * 2})
    before, after = played.at(18), played.at(40)
    run_m = after.position_m - before.position_m
    assert before.distance_m - after.distance_m == pytest.approx(run_m, abs=3)
    assert min(sample.speed_kmh for sample in played.between(18)) >= 35
    assert list(played.broken) == []


def test_a_green_that_turns_white_answers_for_only_two_signals():
    sections = [{"length_m": 400}, {"length_m": 400}, {"length_m": 400, "signal": "red"}]
    white = fault("can.message_altered", 9, message="MP_STATE", field="aspect", value=0)
    keys = {"driver": "vigilant", "train": LIGHT, "route": {"sections": [*sections, sections[0]]}}
    played = play(190, white, {"at_s": 10, "traction": True}, **keys)
    assert 400 < played.at(190).position_m < 1200
    assert played.at(190).speed_kmh == 0
    assert list(played.broken) == []


@pytest.mark.parametrize(("block", "percent"), [("bs_sn", 3), ("bs_sn", -3), ("pu", 3), ("pu", -3)])
def test_a_clock_that_is_out_does_not_corrupt_the_length_of_a_loop(block, percent):
    sections = [{"length_m": 190, "generator": "none"}, {"length_m": 1400, "generator": "saut_u"}]
    run_up = {"at_s": 7, "traction": True}, {"at_s": 7, "speed_kmh": 40, "over_s": 6}
    out = fault("block.slow_clock", 14, block=block, percent=percent)
    keys = {"route": {"sections": sections}}
    true_m = play(34, *run_up, **keys).at(34).distance_m
    assert play(34, *run_up, out, **keys).at(34).distance_m == pytest.approx(true_m, abs=15)
