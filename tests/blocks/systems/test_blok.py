"""BLOK, by the paragraphs of the moving-block proposal."""

import pytest

from tests.blocks.bs_sn.driving import run_up
from tests.support import drive

UNIT = {"mass_t": 300, "axles": 20, "length_m": 130, "locomotive_t": 60, "brake_coefficient": 0.5}
NO_ALS_EN = {"at_s": 0, "inject": "als_en.lost"}
RED_YELLOW = {"at_s": 0, "code": "red_yellow"}


def blok(duration_s, *steps, **keys):
    locomotive = {"profile": "blok", "algorithm": "emu"}
    return drive(duration_s, *steps, locomotive=locomotive, train=UNIT, **keys)


def line(*sections, **keys):
    return {"block": "moving", "sections": [{"length_m": 300} | s for s in sections], **keys}


def vk(*times_s):
    return [{"at_s": at_s, "press": "vk"} for at_s in times_s]


def accepted(played):
    return [event["accepted"] for event in played.events("button", name="vk")]


def at_m(played, place_m):
    return played.first(lambda sample: sample.position_m >= place_m)


def test_each_vk_adds_300_m_under_red_yellow_and_200_m_under_red():
    played = blok(28, RED_YELLOW, *vk(8, 10, 22, 25), {"at_s": 11, "code": "none"})
    assert [played.at(t_s).distance_m for t_s in (9, 11, 21, 23, 26)] == [300, 600, 600, 800, 1000]
    assert {sample.permitted_kmh for sample in played.between(9)} == {20}


@pytest.mark.parametrize(("first_m", "taken"), [(250, False), (None, True)])
def test_under_als_en_vk_needs_vp_under_20(first_m, taken):
    circuit = {"length_m": first_m or 187, "setback_m": 75 if first_m else 137}
    played = blok(12, *vk(10), route=line(circuit, {}, {}, train_ahead={"at_m": 600}))
    assert (played.at(9).permitted_kmh < 20, accepted(played)) == (taken, [taken])


def test_vk_gives_way_to_circuits_that_come_free():
    route = line({"length_m": 187, "setback_m": 137}, *[{}] * 5, train_ahead={"at_m": 780})
    played = blok(25, *vk(10), {"at_s": 12, "ahead_kmh": 100}, route=route)
    assert (played.at(12).permitted_kmh, played.at(12).distance_m) == (
        20,
        pytest.approx(337, abs=5),
    )
    assert played.at(25).distance_m == pytest.approx(187 + 600 - 75, abs=5)
    assert played.at(25).permitted_kmh > 20


def test_vk_leads_no_nearer_than_10_m_to_a_buffer_stop():
    played = blok(14, *vk(10, 12), route={"sections": [{"length_m": 400, "buffer_stop": True}]})
    assert played.at(9).distance_m < played.at(14).distance_m <= 390


@pytest.mark.parametrize(("lost_at_m", "autostop"), [(250, False), (330, True)])
def test_red_is_an_autostop_only_beyond_350_m_from_a_stop(lost_at_m, autostop):
    route = {"sections": [{"length_m": 2000, "signal": "red"}]}
    played = blok(88, *run_up(18), {"at_m": lost_at_m, "code": "none"}, route=route)
    assert (played.at(88).aspect, played.at(88).permitted_kmh) == ("red", 0 if autostop else 20)
    assert any(not sample.epk_powered for sample in played.between(10)) == autostop
    assert len(played.events("vigilance", cause="aspect")) == 1


def test_red_is_no_autostop_for_a_train_that_has_set_back_over_a_boundary():
    sections = [{"length_m": 190, "coded": False}, {"length_m": 400, "signal": "red"}]
    stop = {"at_m": 188, "speed_kmh": 0, "over_s": 2}
    back = {"at_s": 46, "reverser": "reverse"}, {"at_s": 47, "speed_kmh": -8, "over_s": 2}
    played = blok(64, *run_up(30), stop, *back, route={"sections": sections})
    assert (played.at(46).aspect, played.at(64).aspect) == ("red_yellow", "red")
    assert played.at(64).permitted_kmh in range(12, 21)
    assert all(sample.epk_powered for sample in played.between(10))


def test_a_calling_on_signal_admits_the_train_to_the_next_signal_only():
    short = {"length_m": 200, "signal": "red"}
    route = line(short | {"signal": "calling_on"}, short | {"station": "A"}, {})
    played = blok(75, *run_up(19), route=route)
    assert [at_m(played, place_m).permitted_kmh for place_m in (100, 190, 335)] == [20, 20, 0]


def test_a_change_to_alsn_keeps_the_stop_that_als_en_last_gave():
    route = line(*[{}] * 9, train_ahead={"at_m": 1210})
    steps = {"at_s": 13, "ahead_kmh": 40}, {"at_m": 400, "command": 72}
    played = blok(52, *run_up(40), *steps, route=route)
    before, after = at_m(played, 395), at_m(played, 430)
    assert after.position_m + after.distance_m == pytest.approx(
        before.position_m + before.distance_m, abs=3
    )
    assert after.distance_m > 600


@pytest.mark.parametrize("speed_kmh", [0, 30])
def test_k799_gives_40_at_once_to_a_train_that_is_slower(speed_kmh):
    played = blok(19, *run_up(speed_kmh), {"at_s": 16, "command": 799})
    assert (played.at(15).permitted_kmh, played.at(18).permitted_kmh) == (80, 40)


@pytest.mark.parametrize(("named", "kmh"), [({"signal": "yellow"}, 50), ({}, 80)])
def test_under_alsn_yellow_lowers_vp_only_at_a_signal_on_the_map(named, kmh):
    ahead = {} if named else {"train_ahead": {"at_m": 2200}}
    route = line({"length_m": 500} | named, *[{}] * 8, **ahead)
    played = blok(50, NO_ALS_EN, *run_up(45), route=route)
    assert (at_m(played, 480).aspect, at_m(played, 480).permitted_kmh) == ("yellow", kmh)


@pytest.mark.parametrize(("track", "kmh"), [("side", 40), ("main", 80)])
def test_als_en_tells_of_a_diverging_route(track, kmh):
    station = {"station": "A", "track": track, "turnout_kmh": 40, "turnout_at_m": 20}
    route = line({"length_m": 187}, {"length_m": 187}, station, {"length_m": 5000})
    played = blok(55, *run_up(35), route=route)
    assert at_m(played, 400).permitted_kmh == kmh
    assert (played.at(10).permitted_kmh == 80) == (track == "main")


def test_als_en_begins_before_a_moving_block_line_and_ends_with_it():
    fixed = {"block": "three_aspect"}
    played = blok(68, *run_up(70), route=line(fixed, fixed, {}, fixed | {"length_m": 5000}))
    lamps = [at_m(played, place_m).cab_signal for place_m in (200, 500, 800, 1100)]
    assert lamps == ["green", None, None, "green"]


def test_crawling_over_a_joint_does_not_move_the_stopping_point():
    route = line(*[{"length_m": 187}] * 8, train_ahead={"at_m": 1000})
    played = blok(70, *run_up(30), {"at_m": 165, "speed_kmh": 3, "over_s": 4}, route=route)
    assert played.at(70).position_m > 200
    places_m = [sample.position_m + sample.distance_m for sample in played.between(10)]
    assert max(places_m) - min(places_m) < 5
