"""The cassette and the trace, torn, damaged and fuzzed."""

import zlib

import msgpack
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from bus.memory import cassette, records
from orchestrator.recording import trace

RECORDS = [{"t_s": float(n), "unix_s": n, "kind": "motion", "n": n} for n in range(8)]
ENCODED = [cassette.encode(record) for record in RECORDS]
WHOLE = cassette.CASSETTE.header() + b"".join(ENCODED)
SIZE = len(ENCODED[0])

values = st.recursive(
    st.none() | st.booleans() | st.integers(-5, 600) | st.floats() | st.binary() | st.text(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=12,
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "file.bin"

    def read(content, reader=cassette.read):
        path.write_bytes(content)
        damage = []
        return list(reader(path, damage.append)), damage

    return read


def test_a_cut_at_any_byte_keeps_every_whole_record_and_is_reported(read):
    for length in range(1, len(WHOLE) + 1):
        found, damage = read(WHOLE[:length])
        whole, torn = divmod(length - 10, SIZE)
        assert found == RECORDS[: max(whole, 0)]
        assert bool(damage) == bool(torn)


@given(st.integers(10, len(WHOLE) - 1), st.integers(1, 255))
def test_a_flipped_byte_costs_only_its_own_record(read, at, mask):
    found, damage = read(WHOLE[:at] + bytes([WHOLE[at] ^ mask]) + WHOLE[at + 1 :])
    lost = (at - 10) // SIZE
    assert found == RECORDS[:lost] + RECORDS[lost + 1 :]
    assert [(d.offset, d.length) for d in damage] == [(10 + lost * SIZE, SIZE)]


@given(st.binary(min_size=1, max_size=200))
@example(b"\xa5\x5a\xff\xff\xff\xff" + zlib.crc32(b"\xff" * 4).to_bytes(4))
def test_records_after_garbage_are_found(read, garbage):
    found, damage = read(WHOLE[:10] + garbage + WHOLE[10:])
    assert (found, len(damage)) == (RECORDS, 1)


@given(values.map(msgpack.packb) | st.binary())
@example(msgpack.packb({"t_s": 1.0, "unix_s": 2**60, "kind": "x"}))
def test_a_valid_record_of_nonsense_is_damage(read, payload):
    found, damage = read(WHOLE + records.frame(payload))
    assert (found, len(damage)) == (RECORDS, 1)


@given(values.map(msgpack.packb).map(zlib.compress) | st.binary())
@example(zlib.compress(msgpack.packb([0, [[0, [{}]]], [], []])))
@example(zlib.compress(bytes(64 * 2**20)))
def test_a_valid_stretch_of_nonsense_yields_no_frames(read, payload):
    assert read(trace.TRACE.header() + records.frame(payload), trace.read)[0] == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "not a sautk cassette"), (b"x" * 40, "not a sautk"), (b"SAUTKCAS\0\2", "format 2")],
)
def test_another_format_is_refused(read, content, cause):
    with pytest.raises(records.FormatError, match=cause):
        read(content)
