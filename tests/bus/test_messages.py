"""Expected bytes are worked out by hand from the maker's layouts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.can import messages as can
from bus.memory.images import Constants, Identity, crc16, read_rows, seal, unseal, write_rows
from bus.rs485 import ports
from bus.wiring import als_en, telegram

LAYOUTS = [(s.layout, 8 * s.length) for s in can.SPECS.values()] + [
    (s.layout, 16) for s in ports.SPECS.values()
]


@pytest.mark.parametrize(("layout", "size"), LAYOUTS, ids=[x.message.__name__ for x, _ in LAYOUTS])
def test_fields_fit_do_not_overlap_and_survive_a_round_trip(layout, size):
    used = [
        s + n for field in layout.fields for s, length in field.bits.pieces for n in range(length)
    ]
    assert len(used) == len(set(used))
    assert max(used) < size
    mask = sum(1 << position for position in used)

    @given(st.integers(0, 2**size - 1))
    def round_trip(packed):
        assert layout.pack(layout.unpack(packed)) == packed & mask

    round_trip()


@pytest.mark.parametrize(
    ("message", "identifier", "data"),
    [
        (can.McoState(True, True, 300, 60, 4, True, True, False, True), 0x050, "602c3c8000b40000"),
        (can.SysKey(can.Key.RB, can.PRESS), 0x060, "53"),
        (can.MpState(3, 2, True, 3, 2), 0x08F, "00300000ba000000"),
        (
            can.IpdState(0, True, False, True, 261, 0x123456, False, True, 1),
            0x0C4,
            "0085053456120c00",
        ),
        (can.IpdState(2, False, False, False, 0, -2, True, True, 0), 0x0C4, "020000fffeff0500"),
        (can.IpdDate(2024, 1, 31, 8, 5, 9), 0x0C7, "07e8011f080509"),
        (can.IpdDpsFault(3), 0x0D6, "0300"),
        (can.MmAltLong(1e-8, 2e-8, True), 0x213, "0100000002000080"),
        (can.TskbmState(False, True, True, True), 0x2C0, "e0"),
    ],
)
def test_the_makers_layouts(message, identifier, data):
    assert can.encode(message) == (identifier, bytes.fromhex(data))


def test_a_message_is_known_by_identifier_and_length_together():
    assert can.decode((0x060, b"\x53")) == (0x13, 1)
    assert can.decode((0x060, b"\x53\x00")) is None


def test_speed_is_in_128ths_rotated_left_one_bit():
    assert ports.encode(1, ports.DpsSpeed(60)) == (0x10, 60 * 128 << 1)
    assert ports.encode(1, ports.DpsSpeed(256.5)) == (0x10, 64 << 1 | 1)


def test_a_value_that_does_not_fit_saturates_and_never_reads_as_blank():
    register, word = ports.encode(21, ports.ShowSpeeds(999, None))
    assert ports.decode(register, word) == (254, None)


def test_identity_layout_and_sum():
    image = Identity(12, 4, 1, 2022, 6, 0x0102).image()
    assert image == bytes([12, 42, 0x41, 6, 1, 2, 0, 128])
    assert Identity.read(image[:2] + b"\x42" + image[3:]) is None


def test_eeprom_crc_is_the_remainder_by_0xeba9():
    remainder = int.from_bytes(b"123456789") << 16
    while remainder.bit_length() > 16:
        remainder ^= 0x1EBA9 << remainder.bit_length() - 17
    assert crc16(b"123456789") == remainder


@given(st.integers(0, 31), st.integers(1, 255))
def test_any_flipped_byte_corrupts_an_image(at, mask):
    def flipped(image):
        return image[:at] + bytes([image[at] ^ mask]) + image[at + 1 :]

    rows = write_rows((1250, 1250), (80, 60))
    assert read_rows(rows)[1][:2] == (80, 60)
    assert read_rows(flipped(rows)) is None
    assert unseal(flipped(seal(list(range(40))))) is None


def test_an_erased_eeprom_holds_no_constants():
    assert Constants.read(bytes(32)) is None


@given(st.integers(0, 2**24 - 1), st.permutations(range(24)), st.integers(0, 4))
def test_a_telegram_survives_three_wrong_bits_and_four_are_noticed(data, order, wrong):
    bits = telegram.modulate(telegram.LAYOUT.unpack(data)) ^ sum(1 << n for n in order[:wrong])
    assert telegram.demodulate(bits) == (data if wrong < 4 else None)


@given(st.integers(0, 10), st.booleans(), st.integers(0, 15))
def test_an_als_en_telegram_with_a_wrong_bit_is_refused(free, calling_on, bit):
    bits = als_en.encode(als_en.Telegram(free, calling_on))
    assert als_en.decode(bits) == (free, calling_on)
    assert als_en.decode(bits ^ 1 << bit) is None
