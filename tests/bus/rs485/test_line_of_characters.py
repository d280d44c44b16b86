from hypothesis import given, settings
from hypothesis import strategies as st

from bus.block import Said
from bus.rs485.characters import CHARACTER_NS, DATA, VALID, encode, is_bare_header, register
from bus.rs485.line import Line
from bus.rs485.line_wire import Talker
from bus.timebase import MS

quick = settings(max_examples=40, derandomize=True, deadline=None)
WORD = encode(0x80, 0, 0x1234)[3:]


class Script:
    """It answers the third character of anything with `reply`, after `delay_ns`."""

    def __init__(self, reply=(), delay_ns=0, after=3):
        self.reply, self.delay_ns, self.after, self.heard = reply, delay_ns, after, []

    def __call__(self, heard):
        sent = []
        for end_ns, char, own in heard.characters:
            self.heard.append((end_ns, char, own))
            if len(self.heard) == self.after:
                start_ns = end_ns + self.delay_ns
                sent = [(start_ns + n * CHARACTER_NS, c) for n, c in enumerate(self.reply)]
        return Said(sent, [])


def line_with(*scripts, address=8):
    line = Line()
    master, plain = line.attach([12], master=True), line.attach([13, 21])
    master.powered = plain.powered = True
    plain.registers = {register(13, 0): 0xBEEF, register(21, 1): 7}
    for number, script in enumerate(scripts):
        station = line.attach([address])
        station.powered = True
        line.admit(station, Talker(f"talker {number}", script), 0)
    line.rewire()
    return line, master, plain


def carried(*scripts, polls=((0x80, None),), address=8):
    line, master, _ = line_with(*scripts, address=address)
    line.poll(0, polls)
    line.play(50 * MS)
    return master.received


POLLS = st.lists(
    st.one_of(
        st.tuples(st.sampled_from([0xD0, 0xD1, 0x151, 0x30]), st.none()),
        st.tuples(st.sampled_from([0xD8, 0x159]), st.integers(0, 0xFFFF)),
    ),
    max_size=12,
)


@quick
@given(POLLS, st.lists(st.integers(1, 12 * MS), max_size=8))
def test_a_listener_changes_no_transaction_and_hears_them_all_however_time_is_cut(polls, cuts):
    listener, results = Script(), []
    for scripts in ((), (listener,)):
        line, master, plain = line_with(*scripts)
        line.poll(0, polls)
        for until_ns in (*sorted(cuts), 20 * MS, 21 * MS):
            line.play(until_ns)
        results.append((master.received, plain.received, [chars for _, chars in line.log]))
    assert results[0] == results[1]
    assert [(end_ns, char) for end_ns, char, _ in listener.heard] == [
        (start_ns + (place + 1) * CHARACTER_NS, char)
        for start_ns, chars in line.log
        for place, char in enumerate(chars)
    ]


@quick
@given(st.integers(0, 2 * CHARACTER_NS))
def test_the_master_waits_two_character_times_for_a_reply(delay_ns):
    assert carried(Script(WORD, delay_ns)) == [encode(0x80, 0, 0x1234)]


def test_a_later_reply_collides_with_the_next_header():
    first, second, *_ = carried(Script(WORD, 250_000), polls=[(0x80, None), (0xD0, None)])
    assert first == encode(0x80, 0, None) and not VALID.issuperset(second[:2])


def test_short_and_doubled_replies_are_carried_as_they_are():
    assert carried(Script(WORD[:3])) == [encode(0x80, 0, 0x1234)[:-1]]
    assert carried(Script((*WORD, DATA[5]))) == [(*encode(0x80, 0, 0x1234), DATA[5])]


def test_replies_that_start_together_merge_and_others_corrupt_each_other():
    (merged,) = carried(Script([0x0F0] * 4), Script([0x03C] * 4, 1000))
    assert merged[3:] == (0x030,) * 4
    (clashed,) = carried(Script(WORD), Script(WORD, 30_000))
    assert VALID.isdisjoint(clashed[3:])


def test_the_odometers_slot_is_left_to_bs_dps_and_filled_only_at_the_second_try():
    assert carried(Script([DATA[9]], after=2), polls=[(0xD0, None)], address=1) == [
        encode(0xD0, 9, 0xBEEF)
    ]
    line, master, _ = line_with(Script(), address=1)
    line.poll(0, [(0xD0, None)] * 10)
    line.play(50 * MS)
    assert master.received == [encode(0xD0, 0, 0xBEEF)] * 10
    assert [is_bare_header(chars) for _, chars in line.log] == [True, False] * 8 + [False] * 2


def test_a_block_that_never_stops_talking_cannot_hold_the_master_or_fill_the_memory():
    def babble(heard):
        return Said([(heard.from_ns + n * 10_000, 0x55) for n in range(200)], [])

    line, master, _ = line_with(babble)
    line.poll(0, [(0xD0, None)])
    line.play(3 * MS)
    assert master.received and not VALID.issuperset(master.received[0])
