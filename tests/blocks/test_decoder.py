"""DKSV-M against envelopes written out here."""

from itertools import cycle, groupby
from operator import itemgetter

from hypothesis import given
from hypothesis import strategies as st

import sautk

MS = 10**6
CODES = {
    (3, 1): (350, 120, 220, 120, 220, 570),
    (3, 2): (350, 120, 240, 120, 240, 790),
    (2, 1): (380, 120, 380, 720),
    (2, 2): (350, 120, 600, 790),
    (1, 1): (230, 570, 230, 570),
    (1, 2): (300, 630, 300, 630),
}
codes = st.sampled_from(list(CODES))


def levels(lengths, duration_ms, phase_ms=0):
    """The level at each 10 ms."""
    one_cycle = [n % 2 == 0 for n, length in enumerate(lengths) for _ in range(length // 10)]
    repeated = zip(range((duration_ms + phase_ms) // 10), cycle(one_cycle), strict=False)
    return [level for _, level in repeated][phase_ms // 10 :]


def decode(envelope, from_ms=0):
    """Each code that MP_STATE gives, from the one that stands at `from_ms`."""
    edges = [
        (next(run)[0] * 10 * MS, on, 50) for on, run in groupby(enumerate(envelope), itemgetter(1))
    ]
    with sautk.BlockRig("dksv_m") as rig:
        rig.set(coil=edges)
        rig.advance(from_ms // 100 / 10)
        before, since_s = rig.read("MP_STATE"), rig.t_s
        rig.advance(len(envelope) / 100 - since_s + 0.2)
        states = [before, *(frame["signals"] for frame in rig.frames("MP_STATE", since_s=since_s))]
        assert rig.finish().broken == {}
    return [(state["code"], state["transmitter"]) for state in states if state]


@given(codes, codes, st.integers(0, 1850), st.integers(0, 1850))
def test_a_new_code_is_taken_within_8_s_with_nothing_in_between(old, new, end_ms, phase_ms):
    before = levels(CODES[old], 8000 + end_ms)
    decoded = decode(before + levels(CODES[new], 7700, phase_ms), len(before) * 10)
    assert set(decoded) <= {old, new}
    assert decoded[-1] == new


@given(codes, st.integers(0, 1850), st.lists(st.booleans(), min_size=16, max_size=16))
def test_one_corrupted_cycle_changes_nothing(code, at_ms, noise):
    envelope, start = levels(CODES[code], 20_000), (8000 + at_ms) // 10
    envelope[start : start + 160] = [level for level in noise for _ in range(10)]
    assert set(decode(envelope, 8000)) == {code}


@given(codes, st.booleans())
def test_a_lost_code_is_given_up_within_8_s(code, stuck_level):
    assert decode(levels(CODES[code], 8000) + [stuck_level] * 770)[-1] == (0, 0)


def test_one_good_cycle_is_not_enough():
    assert set(decode(levels(CODES[3, 1], 1700) + [False] * 500)) == {(0, 0)}


def test_a_cycle_of_the_wrong_length_is_no_code():
    assert set(decode(levels((350, 120, 220, 120, 220, 1000), 20_000))) == {(0, 0)}


def test_spikes_in_the_gaps_do_not_turn_red_yellow_into_green():
    assert set(decode(levels((230, 230, 100, 240, 230, 570), 20_000))) == {(0, 0)}


def test_a_handle_that_was_let_go_while_the_cab_was_idle_is_heard_again(sautk_block):
    rig = sautk_block("dksv_m")
    for wires in ({"rb": True}, {"cab_key": False}, {"rb": False}, {"cab_key": True}, {"rb": True}):
        rig.set(**wires)
        rig.advance(1)
    assert [frame["signals"]["action"] for frame in rig.frames("SYS_KEY")] == [1, 1]
    assert rig.finish().broken == {}
