"""CAN 2.0 data frames: arbitration order, CRC-15 and the exact length on the wire."""

import re
from typing import Final

from bus.memo import memoised

BIT_NS: Final = 10_000
"""100 kbit/s (maker's)."""
EXTENDED: Final = 1 << 31
"""Set in the identifier of a 29-bit frame."""
MAX_BYTES: Final = 8
TAIL_BITS: Final = 13
"""CRC delimiter, acknowledgement slot and delimiter, end of frame and intermission."""

Frame = tuple[int, bytes]
"""Identifier and payload."""

_POLYNOMIAL: Final = 0x4599
_FIVE_ALIKE: Final = re.compile("00000|11111")


def _crc_of_byte(byte: int) -> int:
    crc = byte << 7
    for _ in range(8):
        crc = (crc << 1 ^ (_POLYNOMIAL if crc & 0x4000 else 0)) & 0x7FFF
    return crc


_CRC_TABLE: Final = tuple(_crc_of_byte(byte) for byte in range(256))


def crc15(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc = (crc << 8 & 0x7FFF) ^ _CRC_TABLE[crc >> 7 ^ byte]
    return crc


def hex_identifier(identifier: int) -> str:
    """In hexadecimal: three digits, or eight for a 29-bit one."""
    return f"{identifier ^ EXTENDED:08X}" if identifier & EXTENDED else f"{identifier:03X}"


def arbitration_field(identifier: int) -> int:
    """The bits that arbitration compares; the lowest value wins."""
    if identifier & EXTENDED:
        return (identifier >> 18 & 0x7FF) << 20 | 0b11 << 18 | identifier & 0x3FFFF
    return identifier << 20


@memoised
def frame_bits(frame: Frame) -> int:
    """The frame's length in bits, with stuffing and intermission."""
    identifier, data = frame
    extended = identifier & EXTENDED
    head = (arbitration_field(identifier) if extended else identifier) << 7 | len(data)
    body = head.to_bytes(5) + data
    length = (39 if extended else 19) + 8 * len(data) + 15
    bits = f"{int.from_bytes(body) << 15 | crc15(body):0{length}b}"
    while run := _FIVE_ALIKE.search(bits):
        # The stuff bit is the first of the next run.
        bits = ("1" if bits[run.start()] == "0" else "0") + bits[run.end() :]
        length += 1
    return length + TAIL_BITS
