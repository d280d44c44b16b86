"""ПОДТЯГ, К20 and ОТПРАВ (1.2.5, 1.2.6, 1.2.9)."""

import pytest

from tests.blocks.bs_sn.driving import run_up
from tests.support import play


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
