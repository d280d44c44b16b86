"""The helpers that a user's block is written with. Expected words are worked from the layouts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sautk
from bus.rs485 import characters, ports


def doing(action):
    """A block whose whole work is `action(block)`."""

    class Doing(sautk.LineBlock):
        def work(self, inbox, out):
            action(self)

    return Doing


def words(rig):
    return {(f["address"], f["port"]): f["word"] for f in rig.frames() if f["word"] is not None}


def test_every_public_name_exists():
    assert all(getattr(sautk, name) for name in sautk.__all__)


def test_a_port_is_set_by_name_and_missing_fields_are_zero(sautk_block):
    rig = sautk_block(
        "bs_dps", replace=doing(lambda b: b.set_port("DPS_STATE", healthy_1=True, selected=1))
    )
    rig.advance(0.1)
    assert words(rig) == {(1, 1): 0b1_1000}


def test_a_port_goes_to_the_half_set_that_has_it_or_is_named(sautk_block):
    def offer(block):
        block.set_port("PU_TELEGRAM_LOW", bits=5)
        block.set_port("PU_PRESSURE", pressure_mpa=0.5, address=6)
        block.set_port("PU_PRESSURE", pressure_mpa=None)

    rig = sautk_block("pu", replace=doing(offer))
    rig.advance(0.1)
    assert words(rig) == {(6, 4): 5, (6, 1): 5000, (4, 1): 0x3FFF}


def test_a_written_port_is_read_by_name_until_it_is_stale(sautk_block):
    seen = []
    rig = sautk_block("bs_dps", replace=doing(lambda b: seen.append(b.get_port("DPS_TRACTION"))))
    rig.send("DPS_TRACTION", traction=True)
    rig.advance(1.2)
    assert seen == [None, *[{"traction": True}] * 10, None]


def test_can_frames_go_by_name():
    assert sautk.encode_can("HOT_BOX", wagon=17) == (0x321, b"\x00\x11")
    assert sautk.decode_can((0x321, b"\x02\x11")) == ("HOT_BOX", {"alarm": 2, "wagon": 17})
    assert sautk.decode_can((0x321, b"")) is None


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda b: b.set_port("DPS_SPEED", speed=1), "no field 'speed'; it has speed_kmh"),
        (lambda b: b.set_port("PU_PANEL"), "no port 'PU_PANEL' that the master reads"),
        (lambda b: b.set_port("DPS_SPEED", address=4), "at address 4"),
        (lambda b: b.get_port("DPS_SPEED"), "no port 'DPS_SPEED' that the master writes"),
        (lambda b: sautk.encode_can("NOPE"), "no CAN message 'NOPE'"),
        (lambda b: sautk.stock_block("dps"), "use one of bs_sn"),
    ],
)
def test_a_wrong_name_says_what_is_wrong(sautk_block, mistake, cause):
    with pytest.raises(sautk.RigError, match=f"ValueError: .*{cause}"):
        sautk_block("bs_dps", replace=doing(mistake)).advance(0.1)


def test_a_speed_word_is_rotated_and_sent_high_nibble_first():
    sent = sautk.encode_rs485("DPS_SPEED", speed_kmh=1)
    assert (sent.address, sent.register, sent.word, sent.poll) == (1, 0x10, 0x0100, (0x10, None))
    assert sent.chars == (0x114, 0x000, 0x000, 0x000, 0x01F, 0x000, 0x000)


def test_a_command_to_the_second_cab_is_a_poll_with_a_word():
    assert sautk.encode_rs485("COMMAND", 22, identity=True).poll == (0x168, 0x4000)


def test_silence_an_unknown_port_and_a_corrupted_character_are_told_apart():
    assert sautk.decode_rs485([0x114, 0x000, 0x01F]) == ("DPS_SPEED", None, 1, 0x10, None, 1)
    assert sautk.decode_rs485(characters.encode(0xA0, 0, 7)) == (None, None, 10, 0xA0, 7, 0)
    assert sautk.decode_rs485([0x114, 0x001, 0x01F]) is None


@given(st.sampled_from(sorted(ports.BY_REGISTER)), st.integers(0, 15), st.integers(0, 0xFFFF))
def test_what_is_decoded_encodes_to_the_same_fields(register, odometer, word):
    heard = sautk.decode_rs485(characters.encode(register, odometer, word))
    again = sautk.encode_rs485(heard.name, heard.address, heard.odometer, **heard.fields)
    assert sautk.decode_rs485(again.chars) == again == heard._replace(word=again.word)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["NOTHING"], "no RS-485 port"),
        (["DPS_SPEED", 2], "at address 2"),
        (["COMMAND", 1, 16], "nibble"),
    ],
)
def test_a_wrong_transaction_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        sautk.encode_rs485(*arguments)
