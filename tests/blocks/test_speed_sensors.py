import pytest

from tests.support import play

AT_60 = ({"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 60, "over_s": 6})


def fault(at_s, name, for_s=None, **parameters):
    return {"at_s": at_s, "inject": name, "with": parameters, "for_s": for_s}


def speeds(played, from_s):
    return {sample.speed_kmh for sample in played.between(from_s)}


@pytest.mark.parametrize("traction", [True, False])
@pytest.mark.parametrize(
    ("failure", "code"),
    [
        (fault(15, "dps.dead", sensor=1), "01-11"),
        (fault(15, "dps.dead", sensor=2), "01-12"),
        (fault(0, "dps.dead", sensor=1), "01-11"),
        (fault(15, "dps.channel_open", sensor=1, channel=1), "01-11"),
        (fault(15, "dps.channel_open", sensor=2, channel=2), "01-12"),
    ],
)
def test_one_failed_sensor_is_named_and_the_speed_never_wavers(failure, code, traction):
    played = play(22, *AT_60, {"at_s": 13, "traction": traction}, failure)
    assert played.codes == {code}
    assert speeds(played, 13) == {60}
    assert all(sample.epk_powered for sample in played.between(10))


@pytest.mark.parametrize("wheel_mm", [950, 1350])
def test_the_wheel_diameter_comes_from_the_eeprom(wheel_mm):
    assert speeds(play(15, *AT_60, locomotive={"wheel_mm": wheel_mm}), 13) == {60}


def test_the_second_failure_replaces_01_11_with_01_13():
    played = play(30, *AT_60, fault(15, "dps.dead", sensor=1), fault(22, "dps.dead", sensor=2))
    assert played.result["diagnostics"] == ["01-13"]
    assert played.at(30).speed_kmh is None
    assert not played.at(30).epk_powered


def test_a_sensor_with_one_open_channel_still_measures():
    open_channel = fault(15, "dps.channel_open", sensor=1, channel=2)
    played = play(25, *AT_60, open_channel, fault(18, "dps.dead", sensor=2))
    assert played.result["diagnostics"] == ["01-13"]
    assert speeds(played, 13) == {60}


def test_a_sensor_is_trusted_again_after_64_s_of_healthy_running():
    played = play(90, *AT_60, fault(15, "dps.dead", for_s=5, sensor=1))
    assert played.times("diagnostic", active=False) == [pytest.approx(84.5, abs=1)]


def test_76_s_of_traction_without_pulses_is_01_13():
    played = play(90, {"at_s": 10, "speed_kmh": 0}, {"at_s": 10, "traction": True})
    assert played.times("diagnostic", code="01-13") == [pytest.approx(87, abs=1)]


def test_an_ordinary_stop_and_running_backwards_raise_no_code():
    played = play(
        45,
        *AT_60,
        {"at_s": 14, "speed_kmh": 0, "over_s": 10},
        {"at_s": 27, "reverser": "reverse"},
        {"at_s": 28, "speed_kmh": -20, "over_s": 5},
    )
    assert played.codes == set()
    assert played.at(26).speed_kmh == 0
    assert speeds(played, 35) == {20}


@pytest.mark.parametrize("sensors", [[1], [2], [1, 2]])
def test_a_reversed_sensor_is_01_14_and_distance_still_counts_down(sensors):
    reversals = [fault(15, "dps.reversed", sensor=sensor) for sensor in sensors]
    played = play(30, *AT_60, *reversals, route={"sections": [{"length_m": 3000}]})
    assert played.codes == {"01-14"}
    assert played.at(25).distance_m - played.at(30).distance_m == pytest.approx(83, abs=2)


def test_after_64_s_of_disagreement_the_faster_sensor_is_used():
    played = play(85, *AT_60, fault(15, "wheel.slip", sensor=1, percent=10))
    assert (played.at(78).speed_kmh, played.at(81).speed_kmh) == (60, 66)


def test_fault_lamps_outlive_a_power_cycle_raise_no_code_and_are_reset_by_staff():
    played = play(
        45,
        *AT_60,
        fault(13, "dps.channel_open", for_s=3, sensor=2, channel=1),
        {"at_s": 17, "speed_kmh": 0, "over_s": 6},
        {"at_s": 26, "power": "cycle"},
        {"at_s": 40, "reset": "dps_lamps"},
    )
    lamps = [(round(event["t_s"]), event["lit"]) for event in played.events("dps_lamps")]
    assert lamps == [(14, "2.1"), (26, ""), (27, "2.1"), (40, "")]
    assert played.times("diagnostic", active=True) == [pytest.approx(14.5, abs=1)]
    assert played.result["diagnostics"] == []
    assert not any(sample.emergency_brake or sample.service_brake for sample in played.between(0))


def test_a_hung_bs_dps_is_found_by_its_odometer_and_taken_up_again():
    played = play(
        35,
        *AT_60[:1],
        {"at_s": 6, "speed_kmh": 30, "over_s": 4},
        fault(15, "block.hang", for_s=5, block="bs_dps"),
    )
    found_s, cleared_s = played.times("diagnostic", code="01-01")
    # The maker's speed word may outlast the odometer by 2.2 s, so no hang is known sooner.
    assert 15 + 2.2 < found_s < 15 + 3
    assert 20 < cleared_s < 27
    assert (played.at(19).speed_kmh, played.at(35).speed_kmh) == (None, 30)


def test_a_speed_of_one_odometer_wrap_a_cycle_is_no_hang():
    assert play(120, *AT_60[:1], {"at_s": 6, "speed_kmh": 57.6, "over_s": 4}).codes == set()


def test_a_speed_word_that_the_odometer_contradicts_is_not_acted_on():
    altered = fault(15, "rs485.message_altered", message="DPS_SPEED", field="speed_kmh", value=40)
    last = play(20, *AT_60, altered).at(20)
    assert (last.speed_kmh, last.epk_powered) == (None, False)
