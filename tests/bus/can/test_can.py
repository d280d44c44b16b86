import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.can.frame import EXTENDED, crc15, frame_bits
from bus.can.line import CanBus, CanDisturbance

frames = st.tuples(st.integers(0, 0x7FF), st.binary(max_size=8))
BIT_NS = 10_000
SECOND = 10**9


def test_crc_of_the_check_string():
    assert crc15(b"123456789") == 0x059E


@pytest.mark.parametrize(
    ("identifier", "data", "bits"),
    [
        (0x180, "6A00000000000000", 125),
        (0x221, "C24A058100001510", 117),
        (EXTENDED | 0x18EBFF00, "01A00FA6603BD140", 141),
    ],
)
def test_lengths_match_a_logger(identifier, data, bits):
    assert frame_bits((identifier, bytes.fromhex(data))) == bits


def bit_by_bit(identifier, data):
    bits = [
        int(b) for b in f"0{identifier:011b}000{len(data):04b}" + "".join(f"{x:08b}" for x in data)
    ]
    crc = 0
    for bit in bits:
        crc = (crc << 1 & 0x7FFF) ^ (0x4599 if bit ^ crc >> 14 else 0)
    sent = []
    for bit in bits + [int(b) for b in f"{crc:015b}"]:
        sent.append(bit)
        if sent[-5:] == [bit] * 5:
            sent.append(1 - bit)
    return len(sent) + 13


@given(frames)
def test_length_agrees_with_a_bit_by_bit_transmitter(frame):
    size = len(frame[1])
    assert frame_bits(frame) == bit_by_bit(*frame)
    assert 47 + 8 * size <= frame_bits(frame) <= 55 + 10 * size


def wired(count):
    bus = CanBus()
    return bus, *(bus.plug(f"node {n}", 0) for n in range(count))


@given(st.lists(frames, min_size=1, max_size=20, unique_by=lambda frame: frame[0]))
def test_the_lowest_identifier_wins_and_the_losers_follow_back_to_back(queued):
    bus, *nodes, listener = wired(4)
    for number, frame in enumerate(queued):
        bus.send(0, nodes[number % 3], frame)
    bus.play(SECOND)
    assert listener.received == sorted(queued)
    ends_ns = [start_ns + bits * BIT_NS for start_ns, _, _, bits in bus.log]
    assert [record[0] for record in bus.log] == [0, *ends_ns[:-1]]


def test_a_frame_under_way_is_not_interrupted():
    bus, first, second = wired(2)
    bus.send(0, first, (0x700, b""))
    bus.send(BIT_NS, second, (0x001, b""))
    bus.play(SECOND)
    assert [record[1] for record in bus.log] == [0x700, 0x001]


def test_a_node_alone_stops_at_128_and_delivers_once_it_has_company():
    bus, alone = wired(1)
    bus.send(0, alone, (0x50, b"x"))
    bus.play(SECOND)
    assert (alone.transmit_errors, alone.passive, bus.log) == (128, True, [])
    listener = bus.plug("listener", SECOND)
    bus.play(2 * SECOND)
    assert (listener.received, alone.transmit_errors) == ([(0x50, b"x")], 127)


class Corrupt(CanDisturbance):
    def __init__(self, attempts):
        self.left = attempts

    def corrupts(self, time_ns, node, frame):
        self.left -= 1
        return self.left >= 0


def test_errors_add_8_and_1_and_a_success_takes_1_off():
    bus, sender, listener = wired(2)
    bus.disturbances.append(Corrupt(3))
    bus.send(0, sender, (0x50, b"x"))
    bus.play(SECOND)
    assert (sender.transmit_errors, listener.receive_errors) == (23, 2)
    assert listener.received == [(0x50, b"x")]


def test_32_errors_bring_bus_off_and_128_times_11_recessive_bits_end_it():
    bus, sender, listener = wired(2)
    bus.disturbances.append(Corrupt(32))
    bus.send(0, sender, (0x50, b"x"))
    bus.play(SECOND)
    starts_ns = [error[0] for error in bus.errors]
    off_ns = starts_ns[-1] + starts_ns[1]
    assert len(starts_ns) == 32
    assert bus.log[0][0] - off_ns == 128 * 11 * BIT_NS
    assert (sender.transmit_errors, listener.received) == (0, [(0x50, b"x")])


def test_a_cut_node_sends_only_its_latest_frame_when_it_is_back():
    bus, sender, listener = wired(2)
    sender.cuts = 1
    bus.rewire(0)
    for number in range(200):
        bus.send(number * SECOND, sender, (0x50, bytes([number])))
        bus.play((number + 1) * SECOND)
    sender.cuts = 0
    bus.rewire(200 * SECOND)
    bus.play(201 * SECOND)
    assert listener.received == [(0x50, bytes([199]))]


def test_a_controllers_queue_is_bounded():
    bus, sender, listener = wired(2)
    for _ in range(100):
        bus.send(0, sender, (0x50, b""))
    bus.play(SECOND)
    assert (len(listener.received), sender.overflows) == (64, 36)


def test_identical_frames_merge_into_one():
    bus, first, second, listener = wired(3)
    for node in (first, second):
        bus.send(0, node, (0x50, b"x"))
    bus.play(SECOND)
    assert (listener.received, first.received, second.received) == ([(0x50, b"x")], [], [])
    assert (bus.errors, first.queued, second.queued) == ([], 0, 0)


@pytest.mark.parametrize(("dominant", "recessive"), [(b"\x01", b"\x02"), (b"\xff", b"\0\0")])
def test_in_a_clash_the_recessive_sender_goes_on_counting_when_error_passive(dominant, recessive):
    bus, loser, winner, listener = wired(3)
    bus.send(0, loser, (0x50, recessive))
    bus.send(0, winner, (0x50, dominant))
    bus.play(SECOND)
    assert len(bus.errors) == 16
    assert listener.received == [(0x50, dominant), (0x50, recessive)]
    assert (winner.transmit_errors, loser.transmit_errors) == (16 * 8 - 1, 17 * 8 - 1)


def test_a_node_that_keeps_losing_clashes_goes_bus_off():
    bus, loser, winner, _ = wired(3)
    loser.transmit_errors = 248
    bus.send(0, loser, (0x50, b"\x02"))
    bus.send(0, winner, (0x50, b"\x01"))
    bus.play(200 * BIT_NS)
    assert loser.recovery_left and (winner.transmit_errors, len(bus.log)) == (0, 1)


@pytest.mark.parametrize(("other", "order", "gap_bits"), [([], [1, 2], 8), ([9], [1, 9, 2], 0)])
def test_an_error_passive_sender_waits_8_bits_and_lets_another_go_first(other, order, gap_bits):
    bus, passive, active = wired(2)
    bus.disturbances.append(Corrupt(20))
    bus.send(0, passive, (0, b""))
    bus.play(SECOND)
    bus.log.clear()
    for node, identifiers in ((passive, [1, 2]), (active, other)):
        for identifier in identifiers:
            bus.send(SECOND, node, (identifier, b""))
    bus.play(2 * SECOND)
    assert [record[1] for record in bus.log] == order
    (start_ns, _, _, bits), (last_ns, *_) = bus.log[-2:]
    assert last_ns - start_ns == (bits + gap_bits) * BIT_NS


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 1), st.binary(max_size=1)), max_size=12),
    st.integers(1, 9),
)
def test_clashes_lose_no_frame_however_the_time_is_cut(sent, pieces):
    def played(pieces):
        bus, *nodes, listener = wired(4)
        for number, identifier, data in sent:
            bus.send(0, nodes[number], (identifier, data))
        for piece in range(1, pieces):
            bus.play(piece * 333 * BIT_NS)
        bus.play(SECOND)
        return listener.received

    assert set(played(pieces)) == {(identifier, data) for _, identifier, data in sent}
    assert played(pieces) == played(1)
