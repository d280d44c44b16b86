"""Rules of section 1.2 that need more than a bundled scenario's expectations."""

import pytest

from bus.memory import cassette
from bus.timebase import SECOND
from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario
from orchestrator.session import Session
from tests.support import play


def run_up(speed_kmh):
    return {"at_s": 7, "traction": True}, {"at_s": 7, "speed_kmh": speed_kmh, "over_s": 6}


def braking_m(from_kmh, share, coefficient=0.33):
    def force(v):
        return share * 270 * coefficient * (v + 100) / (5 * v + 100) + 1.2

    return sum(4.17 * (2 * v - 1) / force(v - 0.5) for v in range(1, from_kmh + 1))


@pytest.mark.parametrize("generator", ["saut_cm", "saut_cm_nsp", "saut_c", "saut_u"])
@pytest.mark.parametrize("speed_kmh", [25, 77])
def test_every_generator_gives_the_distance_to_2_m(generator, speed_kmh):
    sections = [{"length_m": 200, "generator": "none"}, {"length_m": 2600, "generator": generator}]
    played = play(55, *run_up(speed_kmh), route={"sections": sections})
    errors_m = [s.distance_m - (2725 - s.position_m) for s in played.between(48)]
    assert max(map(abs, errors_m)) <= 2


def test_saut_u_lengths_are_measured_with_the_locomotives_own_odometer():
    sections = [{"length_m": 200, "generator": "none"}, {"length_m": 2075, "generator": "saut_u"}]
    worn = {"at_s": 0, "inject": "wheel.wrong_diameter", "with": {"mm": 1125}}
    last = play(30, worn, *run_up(50), route={"sections": sections}).at(30)
    assert last.distance_m == pytest.approx((2200 - last.position_m) * 1250 / 1125, abs=4)


def test_a_change_of_transmitter_corrects_an_odometer_that_is_behind():
    sections = [{"length_m": 1000}, {"length_m": 2000, "generator": "none"}]
    large = {"at_s": 0, "inject": "wheel.wrong_diameter", "with": {"mm": 1600}}
    played = play(90, large, *run_up(54), route={"sections": sections})
    corrected = played.first(lambda sample: (sample.distance_m or 0) > 1500)
    assert corrected.position_m < 1120


@pytest.mark.parametrize(
    ("first", "then", "speed_kmh", "from_kmh"),
    [
        ("yellow", "red_yellow", 30, 60),
        ("yellow", "red_yellow", 61, 61),
        ("none", "red_yellow", 30, 50),
        ("none", "red_yellow", 55, 60),
        ("red_yellow", "none", 10, 20),
        ("red_yellow", "none", 40, 45),
    ],
)
def test_the_falls_of_1_2_8_start_where_the_manual_says(first, then, speed_kmh, from_kmh):
    steps = {"at_s": 0, "code": first}, {"at_s": 0, "switch": "als"}, {"at_s": 15, "code": then}
    played = play(130, *steps, *run_up(speed_kmh), train={"brake_coefficient": 0.9})
    start = played.first(lambda sample: sample.aspect != played.at(15).aspect, 15)
    fall = played.between(start.t_s + 0.1)
    assert fall[0].permitted_kmh == from_kmh
    permitted = [sample.permitted_kmh for sample in fall]
    assert permitted == sorted(permitted, reverse=True)
    length_m = next(s for s in fall if s.permitted_kmh == 0).position_m - start.position_m
    assert braking_m(from_kmh, 0.7) < length_m - from_kmh / 3.6 * 7 < braking_m(from_kmh, 0.6) + 15


def test_vp_falls_by_distance_and_not_by_time():
    played = play(60, {"at_s": 0, "code": "yellow"}, {"at_s": 10, "code": "red_yellow"})
    assert {sample.permitted_kmh for sample in played.between(10)} == {60}


@pytest.mark.parametrize(("code", "button"), [("red_yellow", "k20"), ("none", "otprav")])
def test_a_button_lapses_after_60_s_unmoved(code, button):
    played = play(75, {"at_s": 0, "code": code}, {"at_s": 10, "press": button})
    assert played.at(70).permitted_kmh > played.at(71).permitted_kmh == 0


@pytest.mark.parametrize(
    ("code", "accepted"),
    [
        ("green", []),
        ("yellow", []),
        ("red_yellow", ["k20", "podtyag"]),
        ("none", ["podtyag", "otprav"]),
    ],
)
def test_each_button_has_its_aspects(code, accepted):
    presses = [
        {"at_s": 10 + n, "press": name} for n, name in enumerate(("k20", "podtyag", "otprav"))
    ]
    played = play(14, {"at_s": 0, "code": code}, *presses)
    assert [event["name"] for event in played.events("button", accepted=True)] == accepted


def test_podtyag_ends_on_stopping():
    played = play(
        25,
        {"at_s": 0, "code": "red_yellow"},
        {"at_s": 6, "press": "podtyag"},
        *run_up(8),
        {"at_s": 15, "speed_kmh": 0, "over_s": 3},
    )
    assert (played.at(17).permitted_kmh, played.at(21).permitted_kmh) == (15, 0)


@pytest.mark.parametrize(("buttons", "zone_m"), [(["podtyag"], 300), (["os", "k20"], 600)])
def test_a_second_press_in_motion_gives_a_new_zone(buttons, zone_m):
    presses = [{"at_s": at_s, "press": buttons} for at_s in (6, 15, 35)]
    played = play(40, {"at_s": 0, "code": "red_yellow"}, *presses, *run_up(12))
    assert played.at(35).distance_m < zone_m - 50
    assert played.at(36).distance_m == pytest.approx(zone_m, abs=5)


def test_the_40_after_k20_ends_with_the_section():
    sections = [{"length_m": 300, "signal": "red"}, {"length_m": 3000}, {"length_m": 3000}]
    clears = {"at_s": 20, "signal": "green", "section": 1}
    played = play(
        85, {"at_s": 6, "press": "k20"}, *run_up(17), clears, route={"sections": sections}
    )
    assert {s.permitted_kmh for s in played.between(28) if s.position_m < 299} == {40}
    assert played.at(85).permitted_kmh == 80


@pytest.mark.parametrize(("late_s", "drops"), [(7.9, False), (8.6, True)])
def test_rb_is_wanted_within_8_s_of_the_voice(late_s, drops):
    change = {"at_s": 8, "code": "red_yellow"}
    (voice_s,) = play(16, change, driver="none").times("voice", code=18)
    played = play(26, change, {"at_s": voice_s + late_s, "press": "rb"}, driver="none")
    assert any(not sample.epk_powered for sample in played.between(5)) == drops
    assert played.at(26).epk_powered


def test_the_vigilant_driver_answers_within_a_second_and_checks_come_every_30_to_40_s():
    played = play(200, {"at_s": 0, "code": "red_yellow"}, {"at_s": 10, "press": "k20"})
    asked, answered = played.times("vigilance"), played.times("button", name="rb", accepted=True)
    assert len(asked) >= 4
    assert all(30 <= b - a <= 40 for a, b in zip([10, *asked], asked, strict=False))
    assert all(0 < b - a <= 1 for a, b in zip(asked, answered, strict=True))


def on_a_hill(gradient_permille):
    return {"sections": [{"length_m": 3000, "gradient_permille": gradient_permille}]}


@pytest.mark.parametrize("gradient_permille", [-25, -8, -4])
def test_a_train_that_rolls_away_from_power_on_is_braked(gradient_permille):
    played = play(25, driver="none", route=on_a_hill(gradient_permille))
    assert len(played.times("voice", code=14)) == 1
    assert played.at(25).service_brake and played.at(25).epk_powered


@pytest.mark.parametrize("gradient_permille", [8, 25])
def test_a_train_that_stalls_on_a_hill_and_rolls_back_is_braked(gradient_permille):
    push = {"at_s": 0, "speed_kmh": 0}, *run_up(8)
    coast = {"at_s": 14, "traction": False}, {"at_s": 14, "speed_kmh": "free"}
    played = play(70, *push, *coast, driver="none", route=on_a_hill(gradient_permille))
    (asked_s,) = played.times("voice", code=14)
    assert -2 < played.at(asked_s).true_speed_kmh <= -1
    assert played.at(70).service_brake


def test_an_answered_rollaway_is_not_braked():
    played = play(30, {"at_s": 10, "speed_kmh": 10, "over_s": 8})
    assert played.times("voice", code=14)
    assert not any(sample.service_brake for sample in played.between(0))


@pytest.mark.parametrize("coefficient", [0.25, 0.5])
def test_the_brake_coefficient_is_measured(coefficient):
    free = {"at_s": 14, "traction": False}, {"at_s": 14, "speed_kmh": "free"}
    played = play(
        70,
        *run_up(40),
        *free,
        {"at_s": 15, "brake": "full"},
        train={"brake_coefficient": coefficient},
    )
    assert [e["value"] for e in played.events("brake_coefficient")] == [
        pytest.approx(coefficient, abs=0.02)
    ]


def test_a_light_fast_train_s_drag_is_not_credited_to_its_brakes():
    free = {"at_s": 14, "traction": False}, {"at_s": 14, "speed_kmh": "free"}
    braking = {"at_s": 15, "brake": "full"}, {"at_s": 27, "brake": "release"}
    train = {"mass_t": 800, "axles": 60, "brake_coefficient": 0.4}
    locomotive = {"algorithm": "emu", "v_max_kmh": 160}
    played = play(40, *run_up(140), *free, *braking, train=train, locomotive=locomotive)
    assert played.events("brake_coefficient")[0]["value"] == pytest.approx(0.4, abs=0.02)


def test_starting_uphill_after_a_roll_back_blames_no_sensor():
    played = play(40, {"at_s": 12, "traction": True}, route=on_a_hill(6))
    assert played.at(16).true_speed_kmh < -1 < 1 < played.at(40).true_speed_kmh
    assert not played.codes


@pytest.mark.parametrize(
    ("press", "before_m", "speed_kmh"), [("podtyag", 500, 15), (["os", "k20"], 290, 20)]
)
def test_a_button_pressed_under_saut_s_braking_still_gives_its_speed_at_the_target(
    press, before_m, speed_kmh
):
    sections = [{"length_m": 300, "signal": "yellow"}, {"length_m": 1700, "signal": "red"}]
    steps = {"at_s": 14, "speed_kmh": "free"}, {"at_m": 1925 - before_m, "press": press}
    played = play(200, *run_up(50), *steps, driver="reckless", route={"sections": sections})
    assert played.first(lambda s: s.position_m >= 1925 - before_m).service_brake
    assert played.first(lambda s: s.position_m >= 1925).true_speed_kmh <= speed_kmh + 2
    assert all(sample.epk_powered for sample in played.between(10))


def test_a_braking_on_the_test_stand_measures_nothing():
    braking = {"at_s": 14, "traction": False}, {"at_s": 15, "brake": "full"}
    played = play(60, *run_up(40), *braking, {"at_s": 35, "speed_kmh": 0, "over_s": 20})
    assert not played.events("brake_coefficient")


@pytest.mark.parametrize("coefficient", [0.33, 0.45])
def test_a_driver_who_never_releases_is_still_stopped_near_the_target(coefficient):
    sections = [{"length_m": 300, "signal": "yellow"}, {"length_m": 1200, "signal": "red"}]
    free = {"at_s": 14, "traction": False}, {"at_s": 14, "speed_kmh": "free"}
    keys = {"route": {"sections": sections}, "train": {"brake_coefficient": coefficient}}
    last = play(170, *run_up(58), *free, **keys).at(170)
    assert last.true_speed_kmh == 0
    assert 1325 <= last.position_m <= 1435


def test_pm10_shows_all_that_1_2_17_lists():
    with Session(load_scenario("display"), Options()) as session:
        session.rig.advance(69 * SECOND)
        shown, pm6 = (session.rig.world.cab.sees(wire) for wire in ("screen_details", "pm6_screen"))
    assert (shown["brake_pipe_mpa"], shown["equalising_mpa"], shown["cylinder_mpa"]) == (
        0.5,
        0.5,
        0,
    )
    assert shown["main_reservoir_mpa"] == pytest.approx(0.9 - 69 * 0.05 / 40, abs=0.01)
    assert shown["tightness_s"] == pytest.approx(40, abs=1)
    assert shown["standing_s"] == pytest.approx(27, abs=2)
    assert shown["coordinate_m"] == pytest.approx(1_412_190, abs=2)
    assert (shown["place"], shown["signal"]) == ("Берёзовка - Сосновка", "7")
    assert shown["clock"][:5] == (2024, 1, 31, 8, 1)
    assert shown["brake_coefficient"] == pytest.approx(0.33)
    assert shown["epk_powered"] and shown["cassette"] and shown["satellite"]
    assert pm6 == (0, 80, pytest.approx(1735, abs=2), True)


@pytest.mark.parametrize(("satellites", "error_s"), [(True, 0), (False, 3600)])
def test_the_clock_is_corrected_by_satellite(satellites, error_s):
    faults = ["clock.wrong"] + ([] if satellites else ["satellite.antenna_lost"])
    played = play(
        6, *({"at_s": 0, "inject": name} for name in faults), start_time="2001-09-09T01:46:40"
    )
    last = list(cassette.parse(played.record.cassette))[-1]
    assert last["unix_s"] - last["t_s"] == pytest.approx(10**9 + error_s, abs=1)


def test_a_restart_of_pu_is_not_taken_for_a_loop():
    restart = {"at_s": 20, "inject": "block.restart", "with": {"block": "pu"}}
    last = play(30, *run_up(50), restart, route={"sections": [{"length_m": 2000}] * 2}).at(30)
    assert last.distance_m == pytest.approx(1925 - last.position_m, abs=2)


@pytest.mark.parametrize("mpa", [-0.1, 0.1])
def test_a_half_set_that_jumps_does_not_cut_a_step_short(mpa):
    offset = {
        "at_s": 5,
        "inject": "pressure.offset",
        "with": {"half_set": 1, "mpa": mpa},
        "for_s": 9,
    }
    assert play(19, *run_up(84), offset).at(19).brake_pipe_mpa <= 0.44


@pytest.mark.parametrize(
    "fault",
    [
        {"at_s": 10, "inject": "can.message_frozen", "with": {"message": "MM_ALT_LONG"}},
        {"at_s": 0, "inject": "satellite.antenna_lost"},
    ],
)
def test_klub_keeps_its_place_when_pm10s_position_is_frozen_or_missing(fault):
    keys = {"route": {"sections": [{"length_m": 2000}]}, "locomotive": {"profile": "klub"}}
    last = play(30, *run_up(50), fault, **keys).at(30)
    assert last.distance_m == pytest.approx(1925 - last.position_m, abs=5)


@pytest.mark.parametrize(
    "restart", [{"power": "cycle"}, {"inject": "block.restart", "with": {"block": "bs_dps"}}]
)
def test_a_restart_in_motion_is_not_taken_for_a_stop_and_a_rollaway(restart):
    played = play(30, *run_up(50), {"at_s": 14, "traction": False}, {"at_s": 15, **restart})
    assert not played.events("vigilance")
    assert not played.at(30).service_brake


def test_a_reckless_driver_who_loses_the_code_is_stopped_without_the_epk():
    steps = *run_up(79), {"at_s": 14, "speed_kmh": "free"}, {"at_s": 15, "code": "none"}
    played = play(190, *steps, driver="reckless")
    assert played.at(190).true_speed_kmh == 0
    assert all(sample.epk_powered for sample in played.between(10))
