"""BS-SN believes a late speed word, but not a BS-DPS that has hung."""

import pytest

from tests.support import play

LATE = {"bs_dps": "tests.blocks.bs_sn.sense.late_dps:LateWord"}


def test_a_late_word_is_no_lost_link():
    ramps = [(8, 80, 5), (15, 9, 4), (21, 0, 0)]
    steps = [{"at_s": at_s, "speed_kmh": kmh, "over_s": s or None} for at_s, kmh, s in ramps]
    played = play(28, {"at_s": 8, "traction": True}, *steps, replace=LATE)
    assert played.codes == set()


def test_with_a_late_word_the_train_stops_in_the_window():
    sections = [{"length_m": 900, "signal": "yellow"}, {"length_m": 1000, "signal": "red"}]
    light = {"mass_t": 1000, "axles": 48, "length_m": 200}
    played = play(190, route={"sections": sections}, driver="reckless", train=light, replace=LATE)
    assert 1725 <= played.at(190).position_m <= 1835
    assert all(sample.epk_powered for sample in played.between(10))


@pytest.mark.parametrize("speed_kmh", [10, 30, 80])
def test_a_hung_bs_dps_is_found(speed_kmh):
    run_up = {"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": speed_kmh, "over_s": 3}
    played = play(20, *run_up, {"at_s": 12, "inject": "block.hang", "with": {"block": "bs_dps"}})
    assert 12 < played.times("diagnostic", code="01-01")[0] <= 17


@pytest.mark.parametrize("replace", [{}, LATE], ids=["ours", "late"])
def test_one_that_hangs_at_a_standstill_is_found_within_5_s(replace):
    hang = {"at_s": 6, "inject": "block.hang", "with": {"block": "bs_dps"}, "for_s": 20}
    played = play(30, hang, replace=replace)
    found_s, cleared_s = played.times("diagnostic", code="01-01")
    assert 6 < found_s < 11 and 26 < cleared_s < 28
    assert not played.at(14).epk_powered


@pytest.mark.parametrize(
    ("fault", "given"),
    [("rs485.delay", {"ms": 2000}), ("rs485.message_dropped", {"message": "COMMAND"})],
)
def test_a_bad_line_does_not_turn_the_identity_into_a_speed(fault, given):
    stalled = {"at_s": 6, "speed_kmh": 0}, {"at_s": 6, "traction": True}
    played = play(25, *stalled, {"at_s": 12, "inject": fault, "with": given})
    assert {sample.speed_kmh for sample in played.between(6)} == {0, None}
    assert list(played.broken) == []


def test_a_live_one_is_not_doubted_for_a_stall():
    stalled = {"at_s": 6, "speed_kmh": 0}, {"at_s": 6, "traction": True}
    played = play(30, *stalled)
    assert played.codes == set()
    assert {sample.speed_kmh for sample in played.between(6)} == {0}


def test_wheels_may_differ_and_can_carries_activity_traction_and_acceleration():
    steps = {"at_s": 8, "traction": True}, {"at_s": 8, "speed_kmh": 18, "over_s": 10}
    played = play(16, *steps, locomotive={"wheel_mm": [1180, 1250]}, frames=True)
    sent = [(t / 1e9, identifier, data) for t, identifier, data, _ in played.record.can]
    verdicts = [(t_s, data) for t_s, identifier, data in sent if identifier == 0x050]
    assert all(data[6] & 0x02 and data[7] & 0x40 for _, data in verdicts)
    assert all(bool(data[0] & 0x20) == (t_s < 8.1) for t_s, data in verdicts)
    motion = [data for _, identifier, data in sent if identifier == 0x0C4][-1]
    assert motion[7] / 256 == pytest.approx(0.5, abs=0.02)
    assert played.codes == set()
    assert played.at(16).speed_kmh == pytest.approx(played.at(16).true_speed_kmh, abs=1)
