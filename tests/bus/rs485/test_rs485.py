from hypothesis import given
from hypothesis import strategies as st

from bus.rs485 import characters
from bus.rs485.line import Line

addresses = st.integers(1, 31)
words = st.integers(0, 0xFFFF)
transactions = st.tuples(addresses, st.integers(0, 15), st.integers(0, 15), words)
CHARACTER_NS = 11 / 115_200 * 1e9


def test_characters_match_the_makers_examples():
    assert characters.character(1) == 0x01F
    assert characters.character(1, address=True) == 0x114


def test_address_21_is_sent_as_0_then_5():
    chars = characters.encode(characters.register(21, 0), 0, 0xABCD)
    assert [char >> 4 for char in chars] == [0x10, 0x15, 0, 0, 0xA, 0xB, 0xC, 0xD]


@given(transactions)
def test_a_transaction_survives_the_line(transaction):
    address, selector, odometer, word = transaction
    chars = characters.encode(characters.register(address, selector), odometer, word)
    heard = characters.decode(chars)
    assert (heard.address, heard.selector, heard.odometer, heard.word) == transaction
    assert len(chars) == (7 if address < 16 else 8)


@given(transactions)
def test_any_flipped_bit_voids_the_transaction(transaction):
    address, selector, odometer, word = transaction
    chars = characters.encode(characters.register(address, selector), odometer, word)
    for at in range(len(chars)):
        for bit in range(9):
            assert characters.decode((*chars[:at], chars[at] ^ 1 << bit, *chars[at + 1 :])) is None


valid_chars = st.sampled_from(
    [characters.character(n, a) for n in range(16) for a in (False, True)]
)


@given(st.lists(valid_chars | st.integers(-1, 600), max_size=10).map(tuple))
def test_whatever_decodes_is_exactly_what_would_be_sent(chars):
    heard = characters.decode(chars)
    assert heard is None or characters.encode(*heard) == chars


def wired(*address_lists):
    line = Line()
    stations = [line.attach([], master=True), *map(line.attach, address_lists)]
    for station in stations:
        station.powered = True
    line.rewire()
    return line, *stations


@given(st.lists(st.tuples(addresses, st.none() | words), min_size=1, max_size=30))
def test_transactions_go_out_in_order_and_never_overlap(polls):
    line, master, slave = wired(range(1, 32, 2))
    slave.registers = {address << 4: address for address in range(32)}
    line.poll(5000, [(a << 4 | (0 if word is None else 8), word) for a, word in polls])
    line.play(10**9)
    assert [characters.decode(chars).address for chars in master.received] == [a for a, _ in polls]
    assert line.log[0][0] == 5000
    for (start_ns, chars), (next_ns, _) in zip(line.log, line.log[1:], strict=False):
        assert next_ns >= start_ns + len(chars) * CHARACTER_NS
    written = [(a, word) for a, word in polls if word is not None and a % 2]
    assert [(t.address, t.word) for t in map(characters.decode, slave.received)] == written


@given(
    st.lists(st.tuples(addresses.map(lambda a: a | 1), st.none() | words), min_size=1, max_size=30)
)
def test_a_round_carried_at_once_equals_one_carried_in_stretches(polls):
    def carried(stretch_ns):
        line, master, slave = wired(range(1, 32, 2))
        for offered in (0, 100):
            slave.registers.update({address << 4: address + offered for address in range(24)})
            line.poll(offered * 10**6, [(a << 4 | 8 * (w is not None), w) for a, w in polls])
            for until_ns in range(0, 40 * 10**6, stretch_ns):
                line.play(offered * 10**6 + until_ns + stretch_ns)
        return line.log, master.received, slave.received

    assert carried(10**8) == carried(500_000)


def test_a_transaction_is_heard_only_once_its_last_character_is_over():
    line, master, slave = wired([4])
    slave.registers[0x40] = 1
    line.poll(0, [(0x40, None)])
    line.play(668_000)
    assert not master.received
    line.play(669_000)
    assert len(master.received) == 1


def test_the_master_goes_on_past_a_silent_device_and_sends_0_for_the_odometer():
    line, master, dps, other = wired([1], [4])
    dps.registers[0x10], dps.odometer, other.registers[0x40] = 7, 9, 8
    for cuts in (0, 1):
        dps.cuts = cuts
        line.rewire()
        line.poll(0, [(0x10, None), (0x40, None)])
        line.play(10**9)
    heard = [characters.decode(chars)[1:] for chars in master.received]
    assert heard == [(9, 7), (9, 8), (0, None), (0, 8)]


def test_two_devices_at_one_address_collide():
    line, master, first, second = wired([4], [4])
    first.registers[0x40], second.registers[0x40] = 0x0001, 0x0002
    line.poll(0, [(0x40, None)])
    line.play(10**9)
    assert characters.decode(master.received[0]) is None


def test_a_corrupted_address_gets_no_reply_and_a_corrupted_write_is_not_taken():
    line, master, slave = wired([4])
    slave.registers[0x40] = 1
    line.disturbances.append(lambda _, chars: (chars[0] ^ 1, *chars[1:]))
    line.poll(0, [(0x40, None), (0x48, 5)])
    line.play(10**9)
    assert len(master.received[0]) == 3
    assert not slave.received
