"""MPD-N between its radio wires and BS-SN (1.4.18)."""

from collections import Counter
from operator import itemgetter

import pytest

from tests.support import drive

ROUTE = {"start_km": 100, "sections": [{"length_m": 3000}] * 4}
LIMIT = {"number": 7, "speed_kmh": 25, "from_m": 100_000, "to_m": 109_000}
UNDER_WAY = ({"at_s": 10, "speed_kmh": 20, "over_s": 5}, {"at_s": 25, "ground_limit": LIMIT})


@pytest.fixture
def mpd_n(sautk_block):
    rig = sautk_block("mpd_n")
    yield rig
    assert rig.finish().broken == {}


def test_a_limit_from_the_ground_is_acknowledged_once_and_obeyed():
    run = drive(45, *UNDER_WAY, route=ROUTE)
    (answer,) = run.events("ground_limit")
    assert (answer["number"], answer["speed_kmh"], answer["placed"]) == (7, 25, True)
    assert 25 < answer["t_s"] <= 26
    assert (run.at(24).permitted_kmh, run.at(44).permitted_kmh) == (80, 25)


def test_a_withdrawn_limit_no_longer_binds():
    withdrawal = {"at_s": 35, "ground_limit": {"number": 7, "speed_kmh": 0}}
    run = drive(40, *UNDER_WAY, withdrawal, route=ROUTE)
    assert [event["speed_kmh"] for event in run.events("ground_limit")] == [25, 0]
    assert (run.at(34).permitted_kmh, run.at(39).permitted_kmh) == (25, 80)


@pytest.mark.parametrize(
    "restart", [{"power": "cycle"}, {"inject": "block.restart", "with": {"block": "bs_sn"}}]
)
def test_bs_sn_is_given_the_limit_again_after_a_restart(restart):
    steps = {"at_s": 2, "ground_limit": LIMIT}, {"at_s": 4, **restart}
    run = drive(40, *steps, {"at_s": 16, "speed_kmh": 20, "over_s": 5}, route=ROUTE)
    assert run.at(39).permitted_kmh == 25


def test_a_limit_sent_while_can_is_cut_arrives_when_it_is_fixed():
    cut = {"at_s": 24, "inject": "can.link_lost", "with": {"block": "mpd_n"}, "for_s": 6}
    run = drive(33, *UNDER_WAY, cut, route=ROUTE)
    assert 30 <= run.times("ground_limit", number=7)[0] <= 32


def test_a_withdrawal_is_repeated_until_it_is_acknowledged_and_then_forgotten(mpd_n):
    withdrawal = {**LIMIT, "speed_kmh": 0}
    mpd_n.pulse("radio", "limit", withdrawal)
    mpd_n.advance(1.1)
    mpd_n.send("GROUND_LIMIT_ACK", number=7, speed_kmh=0, placed=True)
    mpd_n.set(power=False, after_s=2)
    mpd_n.set(power=True, after_s=3)
    mpd_n.advance(5)
    assert [frame["signals"] for frame in mpd_n.frames("GROUND_LIMIT")] == [withdrawal] * 2


def test_an_answer_about_an_older_speed_acknowledges_nothing(mpd_n):
    mpd_n.pulse("radio", "limit", LIMIT)
    mpd_n.send("GROUND_LIMIT_ACK", number=7, speed_kmh=60, placed=True, after_s=0.2)
    mpd_n.advance(1)
    assert mpd_n.events() == []


def test_a_limit_counts_as_unconfirmed_once_bs_sn_stops_answering(mpd_n):
    mpd_n.pulse("radio", "limit", LIMIT)
    mpd_n.send("GROUND_LIMIT_ACK", number=7, speed_kmh=25, placed=True, after_s=0.2)
    mpd_n.advance(1.1)
    assert mpd_n.levels["uplink"]["limits"] == ({**LIMIT, "placed": True},)
    mpd_n.advance(1)
    assert mpd_n.levels["uplink"]["limits"] == ({**LIMIT, "placed": None},)


def test_256_limits_all_go_out_without_flooding_the_bus(mpd_n):
    for number in range(256):
        mpd_n.pulse("radio", "limit", {**LIMIT, "number": number})
    mpd_n.advance(16)
    frames = mpd_n.frames("GROUND_LIMIT")
    assert max(Counter(frame["t_s"] // 0.5 for frame in frames).values()) == 8
    assert {frame["signals"]["number"] for frame in frames} == set(range(256))


def test_the_report_holds_what_was_heard_on_can_and_blanks_it_when_stale(mpd_n):
    mpd_n.send("IPD_STATE", pulses=True, speed_kmh=47)
    mpd_n.send("SAUT_TRIP", coordinate_m=101_250, section=1)
    mpd_n.send("SAUT_CODE", address=1, error=11, first=True, last=True)
    heard = itemgetter("speed_kmh", "coordinate_m", "codes")
    mpd_n.advance(1.1)
    assert heard(mpd_n.levels["uplink"]) == (47, 101_250, ("01-11",))
    mpd_n.advance(3)
    assert heard(mpd_n.levels["uplink"]) == (None, None, None)
