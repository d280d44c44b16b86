import json

import pytest

import sautk


def capture(path, *frames):
    path.write_text("".join(json.dumps(frame) + "\n" for frame in frames))
    return path


def word(t_s, name, **fields):
    return {"t_s": t_s, "bus": "rs485", "chars": sautk.encode_rs485(name, **fields).chars}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    steps = [{"at_s": 6, "traction": True}, {"at_s": 6, "speed_kmh": 30, "over_s": 4}]
    out = tmp_path_factory.mktemp("playback") / "run"
    return sautk.run({"duration_s": 12, "steps": steps}, mode="inprocess", out=out).folder


@pytest.mark.parametrize("block", ["bs_port", "bs_sn"])
def test_our_block_answers_a_recorded_run_as_it_did_then(sautk_block, recorded, block):
    rig = sautk_block(block)
    assert rig.play(recorded) == []
    assert rig.t_s == pytest.approx(12, abs=0.11) and rig.finish().broken == {}


def test_a_wire_that_differs_shows_in_its_field_and_can_be_ignored(sautk_block, recorded):
    rig = sautk_block("bs_port")
    rig.set(single_mode=True, after_s=5)
    (difference,) = rig.play(recorded)
    assert (difference.recorded, difference.answered) == (
        {"single_mode": False},
        {"single_mode": True},
    )
    assert (difference.t_s, difference.until_s) == pytest.approx((5.2, 12), abs=0.21)
    rig = sautk_block("bs_port")
    rig.set(single_mode=True)
    assert rig.play(recorded, ignore="PORT_INPUTS.single_mode") == []


def test_a_difference_is_timed_by_the_captures_own_clock(sautk_block, tmp_path):
    frames = [word(500, "PORT_OUTPUTS", epk_contact=True)]
    frames += [word(500 + n / 10, "PORT_INPUTS", epk_contact=True) for n in range(1, 30)]
    (difference,) = sautk_block("bs_port").play(capture(tmp_path / "a.jsonl", *frames))
    assert str(difference) == (
        "501.1 s to 502.9 s: PORT_INPUTS@19: recorded epk_contact=True; answered epk_contact=False"
    )


def test_a_frame_that_the_block_does_not_send_is_a_difference(sautk_block, tmp_path):
    alarm = {"t_s": 1, "bus": "can", "id": 0x321, "data": "0211"}
    (difference,) = sautk_block("mpd_n").play(capture(tmp_path / "a.jsonl", alarm))
    assert (difference.name, difference.recorded["wagon"], difference.answered) == (
        "HOT_BOX",
        17,
        None,
    )


def test_a_capture_of_the_other_bus_is_refused(sautk_block, tmp_path):
    with pytest.raises(sautk.InputError, match="holds nothing for mpd_n"):
        sautk_block("mpd_n").play(capture(tmp_path / "a.jsonl", word(0, "PORT_OUTPUTS")))
