"""Memory images with checksums: identity records, EEPROM rows and sealed areas."""

import struct
import zlib
from enum import IntEnum
from typing import Any, Final, NamedTuple, Self

import msgpack

ROW_BYTES: Final = 16
PAGE_BYTES: Final = 8
WHEEL_MM: Final = (600, 1500)
SPEED_KMH: Final = (5, 200)
"""The least and the greatest that a locomotive's constants can be (ours)."""
MAKERS_ROWS: Final = (b"\x06\x00", b"\x06\x01")
"""How the maker's two rows begin. Ours begin with a wheel, which is smaller."""


class Identity(NamedTuple):
    """A device's identity (Appendix А). The layout is the maker's; the nibbles' order is ours."""

    version: int
    modification: int
    modernisation: int
    year: int = 2022
    month: int = 6
    serial: int = 1

    def image(self) -> bytes:
        variant = self.modification << 4 | self.modernisation
        body = struct.pack(
            ">BBBBH", self.version, self.year - 1980, variant, self.month, self.serial
        )
        return body + sum(body).to_bytes(2)

    @classmethod
    def read(cls, image: bytes) -> Self | None:
        """None if the checksum is wrong."""
        version, year, variant, month, serial, total = struct.unpack(">BBBBHH", image)
        if total != sum(image[:6]):
            return None
        return cls(version, variant >> 4, variant & 0xF, year + 1980, month, serial)


def crc16(data: bytes) -> int:
    """The maker's EEPROM CRC: polynomial 0xEBA9, start 0, not reflected."""
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0xEBA9 if crc & 0x8000 else 0)) & 0xFFFF
    return crc


def write_rows(*rows: tuple[int, ...]) -> bytes:
    """An EEPROM image: each row holds up to seven 16-bit values, then its CRC."""
    bodies = [struct.pack(f">{len(row)}H", *row).ljust(ROW_BYTES - 2, b"\0") for row in rows]
    return b"".join(body + crc16(body).to_bytes(2) for body in bodies)


def read_rows(image: bytes) -> list[tuple[int, ...]] | None:
    """None if any row fails its CRC."""
    rows = [image[start : start + ROW_BYTES] for start in range(0, len(image), ROW_BYTES)]
    if not rows or any(len(row) < ROW_BYTES or crc16(row) for row in rows):
        return None
    return [struct.unpack(">7H", row[:-2]) for row in rows]


class Algorithm(IntEnum):
    """The four algorithms of clause 1.2.1."""

    FREIGHT = 0
    MIXED = 1
    PASSENGER = 2
    EMU = 3


class Constants(NamedTuple):
    """The locomotive's constants in BS-DPS's EEPROM. `image` writes our own layout."""

    wheel_1_mm: int
    wheel_2_mm: int
    algorithm: int
    design_kmh: int
    v_max_kmh: int
    v_kzh_kmh: int
    v_passenger_kmh: int
    """The maximum under the mixed algorithm with a passenger train."""

    def image(self) -> bytes:
        return write_rows(self[:4], self[4:])

    @classmethod
    def read(cls, image: bytes, algorithm: int = Algorithm.FREIGHT) -> Self | None:
        """None if a row fails its CRC, or holds what no locomotive has.

        The maker's rows have speeds for each kind of train, and `algorithm` picks among them.
        """
        image = image[: 2 * ROW_BYTES]
        rows = read_rows(image)
        if rows is None or len(rows) != 2:
            return None
        if image.startswith(MAKERS_ROWS[0]) and image.startswith(MAKERS_ROWS[1], ROW_BYTES):
            found = cls._from_makers_rows(image[:ROW_BYTES], image[ROW_BYTES:], algorithm)
        else:
            found = cls(*rows[0][:4], *rows[1][:3])
        wheels = all(WHEEL_MM[0] <= mm <= WHEEL_MM[1] for mm in found[:2])
        speeds = all(SPEED_KMH[0] <= kmh <= SPEED_KMH[1] for kmh in found[3:])
        return found if wheels and speeds and found.algorithm < len(Algorithm) else None

    @classmethod
    def _from_makers_rows(cls, first: bytes, second: bytes, algorithm: int) -> Self:
        """That a correction's top bit means minus is our reading."""
        wheel_1_mm, wheel_2_mm = (
            10 * first[2] + (-(byte & 0x7F) if byte & 0x80 else byte) for byte in first[12:14]
        )
        passenger, freight, emu = ((10 * (b >> 4) + 10, 10 * (b & 15) + 10) for b in first[3:6])
        speeds = (freight, freight, passenger, emu)[algorithm]
        return cls(wheel_1_mm, wheel_2_mm, algorithm, second[12], *speeds, passenger[0])


CONSTANTS_PAGES: Final = 2 * ROW_BYTES // PAGE_BYTES


def seal(content: Any) -> bytes:
    """A flash area (ours): msgpack, then its CRC-32."""
    body: bytes = msgpack.packb(content)
    return body + zlib.crc32(body).to_bytes(4)


def is_valid(image: bytes) -> bool:
    return len(image) > 4 and zlib.crc32(memoryview(image)[:-4]).to_bytes(4) == image[-4:]


def unseal(image: bytes) -> Any:
    """The content of a sealed area, or None if its CRC is wrong."""
    return msgpack.unpackb(image[:-4], use_list=False) if is_valid(image) else None
