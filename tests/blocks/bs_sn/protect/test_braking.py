"""Service steps and the brake coefficient (1.2.16, 1.4.10)."""

import pytest

from tests.blocks.bs_sn.driving import run_up
from tests.support import play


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


@pytest.mark.parametrize("mpa", [-0.1, 0.1])
def test_a_half_set_that_jumps_does_not_cut_a_step_short(mpa):
    offset = {
        "at_s": 5,
        "inject": "pressure.offset",
        "with": {"half_set": 1, "mpa": mpa},
        "for_s": 9,
    }
    assert play(19, *run_up(84), offset).at(19).brake_pipe_mpa <= 0.44
