"""Each threat, seen on the wire. The train gathers speed, so every fresh message is greater."""

import pytest

from bus.can import messages as can
from bus.rs485 import characters, ports
from bus.timebase import SECOND
from tests.support import drive, fault

FROM_S = 8
IDENTIFIED_DEVICES = 5
SPEED = {"can": "IPD_STATE", "rs485": "DPS_SPEED"}
on_both_buses = pytest.mark.parametrize("bus", list(SPEED))


def record(*faults):
    return drive(13, {"at_s": 5, "speed_kmh": 80, "over_s": 10}, *faults, frames=True).record


def words(played, name):
    heard = [(t, characters.decode(chars)) for t, chars in played.line if t >= FROM_S * SECOND]
    sound = [each for _, each in heard if each and each.word is not None]
    return [each.word for each in sound if ports.BY_REGISTER[each.register].name == name]


def speeds(bus, threat=None, **given):
    faults = [fault(f"{bus}.message_{threat}", FROM_S, message=SPEED[bus], **given)] * bool(threat)
    played = record(*faults)
    if bus == "rs485":
        return [ports.decode(0x10, word).speed_kmh for word in words(played, SPEED[bus])]
    frames = [(i, data) for t, i, data, _ in played.can if t >= FROM_S * SECOND and i == 0x0C4]
    return [can.decode(frame).speed_kmh for frame in frames]


@pytest.fixture(scope="module")
def true():
    return {bus: speeds(bus) for bus in SPEED}


def test_a_repeated_frame_comes_again_among_the_fresh_ones(true):
    first, second, third, *_ = true["can"]
    assert speeds("can", "repeated", percent=100)[:4] == [first, second, third, first]


def test_a_repeated_word_takes_a_later_slot(true):
    seen = speeds("rs485", "repeated")
    stale = {n: speed for n, speed in enumerate(seen) if speed != true["rs485"][n]}
    assert 5 < len(stale) < 35
    assert all(speed == true["rs485"][n - 12] for n, speed in stale.items())


def test_a_delayed_message_comes_whole_and_in_order(true):
    assert speeds("can", "delayed", ms=1000)[:6] == true["can"][:6]
    assert speeds("rs485", "delayed", ms=1000)[10:] == true["rs485"][:-10]


@on_both_buses
def test_reordering_invents_and_loses_nothing(bus, true):
    seen = speeds(bus, "reordered")
    assert seen != sorted(seen)
    assert set(true[bus][: len(true[bus]) // 2]) <= set(seen) <= set(true[bus])


def test_corruption_in_the_buffer_flips_one_bit_of_a_valid_word():
    corrupted = fault("rs485.message_corrupted", FROM_S, message="DPS_SPEED", percent=100)
    pairs = zip(words(record(), "DPS_SPEED"), words(record(corrupted), "DPS_SPEED"), strict=True)
    assert {(a ^ b).bit_count() for a, b in pairs} == {1}


def test_corruption_on_the_wire_is_caught_by_the_bus(true):
    assert speeds("rs485", "corrupted", where="wire", percent=100) == []
    assert speeds("can", "corrupted", where="wire", percent=100) == []
    assert speeds("can", "corrupted", where="wire")[:8] == true["can"][:8]


def test_insertion_adds_a_message_that_its_sender_never_sent():
    played = record(
        fault("can.message_inserted", FROM_S, 4, message="HOT_BOX"),
        fault("rs485.message_inserted", FROM_S, 4, message="COMMAND", every_ms=4000),
    )
    assert [t // SECOND for t, number, _, _ in played.can if number == 0x321] == [8, 9, 10, 11]
    added = set(words(played, "COMMAND")) - set(words(record(), "COMMAND"))
    assert [words(played, "COMMAND").count(word) for word in added] == [IDENTIFIED_DEVICES]


def test_a_masquerading_word_is_the_one_before_it():
    played = record(fault("rs485.message_masquerade", FROM_S, message="DPS_STATE"))
    assert words(played, "DPS_STATE")[:50] == words(played, "DPS_SPEED")[:50] != []
