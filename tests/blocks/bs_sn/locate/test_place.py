"""Where BS-SN takes the train to be."""

import pytest

from tests.blocks.bs_sn.driving import run_up
from tests.support import play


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


def test_a_restart_of_pu_is_not_taken_for_a_loop():
    restart = {"at_s": 20, "inject": "block.restart", "with": {"block": "pu"}}
    last = play(30, *run_up(50), restart, route={"sections": [{"length_m": 2000}] * 2}).at(30)
    assert last.distance_m == pytest.approx(1925 - last.position_m, abs=2)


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
