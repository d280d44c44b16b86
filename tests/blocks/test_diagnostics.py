"""Thresholds, sums, hiding and clearing. `sautk verify` covers each code by itself."""

import pytest

from tests.support import play


def fault(at_s, name, for_s=None, **parameters):
    return {"at_s": at_s, "inject": name, "with": parameters, "for_s": for_s}


def history(played):
    return [("+" if e["active"] else "-") + e["code"] for e in played.events("diagnostic")]


@pytest.mark.parametrize("from_s", [0, 10])
def test_30_line_errors_a_minute_are_borne(from_s):
    assert play(135, fault(from_s, "rs485.noise", errors_per_min=30)).codes == set()


def test_the_31st_line_error_in_a_minute_is_15_01_and_it_clears_with_its_cause():
    played = play(135, fault(10, "rs485.noise", for_s=100, errors_per_min=31))
    assert history(played) == ["+15-01", "-15-01"]
    assert played.times("diagnostic", active=True) == [pytest.approx(10 + 30 * 60 / 31, abs=0.3)]


def test_a_silent_device_is_no_line_error():
    assert play(50, fault(5, "rs485.link_lost", block="pm10")).codes == {"21-01"}


@pytest.mark.parametrize("half_set", [1, 2])
@pytest.mark.parametrize(
    ("mpa", "codes"), [(0.032, set()), (-0.032, set()), (0.0325, {"06-12"}), (-0.0325, {"06-12"})]
)
def test_half_sets_may_differ_by_0_032_mpa(half_set, mpa, codes):
    assert play(10, fault(5, "pressure.offset", half_set=half_set, mpa=mpa)).codes == codes


@pytest.mark.parametrize(("version", "codes"), [(30.7, set()), (30.8, {"06-12"})])
def test_06_12_needs_processor_version_30_8(version, codes):
    offset = fault(5, "pressure.offset", half_set=1, mpa=0.05)
    assert play(10, offset, locomotive={"processor_version": version}).codes == codes


@pytest.mark.parametrize(("version", "codes"), [(17, set()), (18, {"06-11"})])
def test_06_11_needs_pu_version_18(version, codes):
    corrupt = fault(0, "eeprom.corrupt", block="pu")
    assert play(10, corrupt, locomotive={"pu_version": version}).codes == codes


def test_processor_errors_1_2_and_4_are_summed_and_the_others_stand_apart():
    played = play(
        40,
        fault(0, "database.corrupt", area="sections"),
        fault(5, "database.corrupt", for_s=20, area="general"),
        fault(5, "cassette.flash_worn"),
    )
    assert history(played) == ["+15-04", "+15-10", "-15-04", "+15-06", "-15-06", "+15-04"]


@pytest.mark.parametrize("area", ["general", "sections"])
def test_a_bad_database_is_not_used(area):
    moving = {"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 30, "over_s": 2}
    keys = {"route": {"sections": [{"length_m": 2000}]}}
    assert play(15, *moving, **keys).at(15).distance_m is not None
    assert (
        play(15, *moving, fault(0, "database.corrupt", area=area), **keys).at(15).distance_m is None
    )


def test_a_running_error_hides_the_identity_error_until_the_next_power_on():
    played = play(
        40,
        fault(0, "identity.mismatch", address=4, fields="version"),
        fault(10, "pressure.disconnected", for_s=3, sensor="equalising"),
        {"at_s": 25, "power": "cycle"},
    )
    assert history(played) == ["+04-06", "-04-06", "+04-10", "-04-10", "+04-06"]
    assert played.times("diagnostic")[-1] > 26


def test_an_error_present_at_power_on_hides_the_identity_error_from_the_start():
    both = fault(0, "identity.corrupt", address=1), fault(0, "eeprom.corrupt", block="bs_dps")
    assert history(play(12, *both)) == ["+01-10"]


def test_no_link_hides_everything_else_at_its_address_for_as_long_as_it_lasts():
    played = play(
        20,
        fault(0, "identity.corrupt", address=8),
        fault(10, "rs485.link_lost", for_s=3, block="bk"),
    )
    assert history(played) == ["+08-02", "-08-02", "+08-01", "-08-01", "+08-02"]


def test_power_on_errors_are_not_looked_for_later():
    late = [
        fault(12, "identity.corrupt", address=1),
        fault(12, "eeprom.corrupt", block="bs_dps"),
        fault(12, "database.corrupt", area="sections"),
        fault(12, "recorder.jumpers_shorted"),
    ]
    played = play(30, *late)
    assert played.codes == set()
    assert not any(each["took_effect"] for each in played.result["faults"])


def test_21_02_says_which_of_its_two_meanings_it_has():
    played = play(10, fault(0, "identity.corrupt", address=21), fault(0, "satellite.module_dead"))
    meanings = {event["meaning"] for event in played.events("diagnostic", code="21-02")}
    assert meanings == {"identity", "satellite_module"}


def test_a_silent_address_13_is_three_missing_transducers_and_stops_the_train():
    played = play(16, fault(10, "block.power_off", block="dd_i"))
    assert played.codes == {"13-02", "13-04", "13-08"}
    assert not played.at(15).epk_powered


@pytest.mark.parametrize("block", ["pu_2", "bk_2", "dksv_m_2"])
def test_a_block_of_the_idle_cab_only_shows(block):
    played = play(18, fault(10, "block.power_off", block=block), locomotive={"cabs": 2})
    assert played.events("link", block=block, up=False)
    assert all(sample.epk_powered for sample in played.between(5))


@pytest.mark.parametrize("name", ["can.link_lost", "block.power_off"])
@pytest.mark.parametrize(("block", "stops"), [("dksv_m", True), ("bs_sn", True), ("mpd_n", False)])
def test_a_block_with_no_address_gives_a_link_event_and_no_code(name, block, stops):
    played = play(32, fault(10, name, for_s=5, block=block))
    assert played.codes == set()
    assert [event["up"] for event in played.events("link", block=block)] == [False, True]
    assert played.at(13).epk_powered != stops
    assert played.at(32).aspect == "green"


def test_a_dead_computer_blanks_the_display_and_bk_falls_back_to_braking():
    last = play(14, fault(10, "block.kill", block="bs_sn")).at(12)
    assert (last.speed_kmh, last.permitted_kmh) == (None, None)
    assert (last.traction_cut, last.service_brake) == (True, True)


@pytest.mark.parametrize("block", ["bs_sn", "bs_dps", "pu", "bk", "bs_port", "dd_i", "pm10"])
def test_the_switch_at_als_works_with_any_block_dead(block):
    dead = fault(8, "block.power_off", block=block)
    last = play(25, dead, {"at_s": 12, "switch": "als"}).at(25)
    assert last.epk_powered
    assert not (last.traction_cut or last.service_brake or last.emergency_brake)


@pytest.mark.parametrize("block", ["bs_dps", "pu", "bk"])
def test_a_block_missing_at_power_on_is_taken_up_when_it_comes(block):
    played = play(25, fault(0, "block.power_off", for_s=12, block=block))
    assert max(played.times("diagnostic", active=True)) <= 2
    assert played.result["diagnostics"] == []
    assert (played.at(25).permitted_kmh, played.at(25).epk_powered) == (80, True)


@pytest.mark.parametrize(("lost", "witness"), [("dksv_m", "bs_sn"), ("bs_sn", "pm10")])
def test_a_link_that_comes_back_while_its_witness_restarts_is_reported(lost, witness):
    cut = fault(5, "can.link_lost", for_s=5, block=lost)
    played = play(16, cut, fault(10, "block.restart", block=witness))
    assert [event["up"] for event in played.events("link", block=lost)] == [False, True]


@pytest.mark.parametrize(("times", "vents"), [(1, False), (5, True)])
def test_a_failure_that_keeps_coming_back_is_not_forgiven(times, vents):
    flapping = fault(10, "rs485.link_lost", for_s=2, block="pu") | {"every_s": 4, "times": times}
    last = play(42, flapping).at(42)
    assert (last.emergency_brake, last.epk_powered) == (vents, True)
