"""What a processor's EEPROM holds: what the board file says, under what the firmware has written.

The firmware's own writes are kept as a memory region, so that they outlive a power cycle.
"""

from struct import Struct
from typing import Final

from bus.memory.images import MAKERS_ROWS, ROW_BYTES, Algorithm, Constants, crc16
from bus.text import tr
from bus.wiring.wires import PULSES_PER_TURN
from orchestrator.errors import InputError
from orchestrator.hosts.firmware.fitting import Firmware
from orchestrator.hosts.firmware.image import Pieces

WRITE: Final = Struct(">HB")
"""One item of that region: an address and its byte."""

_CELL_BYTES: Final = 5
_WHEEL_CELLS: Final = (15, 16)
_PULSES_CELL: Final = 17
_CONFIGURATION_CELL: Final = 18
_BOTH_ON_THE_LEFT: Final = 0
"""The rig's two sensors turn the same way."""
_GREATEST_CORRECTION_MM: Final = 127


def programmed(firmware: Firmware, memory: dict[str, bytes]) -> bytes:
    """The EEPROM as the depot leaves it. Later entries lie over earlier ones."""
    eeprom = bytearray(b"\xff" * firmware.chip.eeprom_bytes)
    pieces = list(firmware.image.eeprom)
    for number, content in enumerate(firmware.board.eeprom):
        if content.region and content.region not in memory:
            regions = ", ".join(name for name in memory if not name.startswith("written_")) or "-"
            message = tr(
                "the board asks for the memory region '{region}', and this block has only: "
                "{regions}"
            )
            raise InputError(message.format(region=content.region, regions=regions))
        found = firmware.files.get(number) or [(0, content.hex or b"")]
        if content.region:
            found = [(0, memory[content.region])]
        elif content.layout:
            found = bs_dps_2014(memory.get("eeprom", b""))
        pieces += [(content.at + at, piece) for at, piece in found]
    for at, piece in pieces:
        eeprom[at : at + len(piece)] = piece
    return bytes(eeprom[: firmware.chip.eeprom_bytes])


def in_makers_layout(image: bytes) -> bytes:
    """Rows that are the maker's already, or that are damaged, stay as they are."""
    constants = Constants.read(image)
    return _makers_rows(constants) if constants and not image.startswith(MAKERS_ROWS[0]) else image


def bs_dps_2014(image: bytes) -> Pieces:
    """The maker's two rows, and after them the cells from which its firmware measures.

    A real image's own cells are kept, but for the mounting sides, which must suit the rig's axles.
    """
    constants = Constants.read(image)
    cells = {_PULSES_CELL: PULSES_PER_TURN}
    if constants:
        cells |= dict(zip(_WHEEL_CELLS, constants[:2], strict=True))
    pieces = [_cell(number, value) for number, value in cells.items()]
    return [*pieces, (0, in_makers_layout(image)), _cell(_CONFIGURATION_CELL, _BOTH_ON_THE_LEFT)]


def _makers_rows(constants: Constants) -> bytes:
    """They hold speeds in tens, so ours are rounded down."""

    def speeds(v_max_kmh: int) -> int:
        high, low = (min(max(kmh // 10 - 1, 0), 15) for kmh in (v_max_kmh, constants.v_kzh_kmh))
        return high << 4 | low

    tens = (constants.wheel_1_mm + constants.wheel_2_mm) // 20
    corrections = (mm - 10 * tens for mm in constants[:2])
    mixed = constants.algorithm == Algorithm.MIXED
    first, second = (bytearray(start.ljust(ROW_BYTES - 2, b"\0")) for start in MAKERS_ROWS)
    first[2:6] = tens, *[speeds(constants.v_max_kmh)] * 3
    first[3] = speeds(constants.v_passenger_kmh) if mixed else first[3]
    first[12:14] = (min(abs(mm), _GREATEST_CORRECTION_MM) | (mm < 0) << 7 for mm in corrections)
    second[2:8], second[12] = b" " * 6, constants.design_kmh
    return b"".join(row + crc16(bytes(row)).to_bytes(2) for row in (first, second))


def _cell(number: int, value: int) -> tuple[int, bytes]:
    """A 7-bit CRC (polynomial 0x37) over a clear "unwritten" bit, then four bytes, low first."""
    data, check = value.to_bytes(4, "little"), 0xFF
    for byte in data:
        check ^= byte
        for _ in range(8):
            check = (check << 1 ^ (0x37 << 1 if check & 0x80 else 0)) & 0xFF
    return 2 * ROW_BYTES + number * _CELL_BYTES, bytes([check]) + data
