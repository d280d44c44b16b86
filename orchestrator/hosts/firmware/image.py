"""A flash image from ELF, Intel HEX or raw bytes, refused if it is cut or for another chip."""

import re
from io import BytesIO
from pathlib import Path
from typing import Final, NamedTuple

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.extras import cause_of, needing
from orchestrator.files.text import read_bytes
from orchestrator.hosts.firmware.machine import Chip

MAX_FILE_BYTES: Final = 64 * 2**20
"""An ELF file carries its debugging information too."""
RAM_AT: Final = 0x800000
EEPROM_AT: Final = 0x810000
FUSES_AT: Final = 0x820000
"""Where the AVR's tools put each memory in a file's one address space."""
BOOT_BYTES: Final = (256, 512, 1024, 2048, 4096, 8192)
"""The sizes that the fuses can give a boot section, which ends where the flash does."""
RJMP_REACH: Final = 8192
_HEX_END: Final = 1
_LDI: Final = rb"(.[\xe0-\xef])"
_COPY_OF_DATA: Final = re.compile(
    _LDI * 5 + rb"(?:" + _LDI + rb"\x0b\xbf)?\x02\xc0[\x05\x07]\x90\x0d\x92(.[\x30-\x3f])\xb1\x07",
    re.DOTALL,
)
"""The start-up loop of avr-gcc's programs, which copies their variables from the image's end."""

Pieces = list[tuple[int, bytes]]


class Image(NamedTuple):
    flash: bytes
    eeprom: Pieces


def read_image(path: Path, name: str, chip: Chip) -> Image:
    if not path.exists():
        raise InputError(tr("{path}: no such firmware image", path=path))
    content = read_bytes(path, MAX_FILE_BYTES)
    if content.startswith(b"\x7fELF"):
        pieces = _read_elf(path, content, name)
    elif path.suffix.lower() == ".elf":
        raise InputError(tr("{path}: it does not begin as an ELF file does", path=path))
    elif is_hex(path, content):
        pieces = read_hex(path, content)
    else:
        pieces = [(0, content)]
    flash = bytearray()
    for address, piece in pieces:
        if address < RAM_AT:
            if (end := address + len(piece)) > chip.flash_bytes:
                message = tr(
                    "{path}: the program needs {end} bytes of flash, and the {chip} has "
                    "{flash_bytes}"
                )
                raise InputError(
                    message.format(path=path, end=end, chip=name, flash_bytes=chip.flash_bytes)
                )
            flash = flash.ljust(end, b"\xff")
            flash[address:end] = piece
    _check_program(path, bytes(flash), name, chip)
    eeprom = [(at - EEPROM_AT, piece) for at, piece in pieces if EEPROM_AT <= at < FUSES_AT]
    if any(at + len(piece) > chip.eeprom_bytes for at, piece in eeprom):
        raise InputError(
            tr("{path}: it has more for the EEPROM than the {chip} holds", path=path, chip=name)
        )
    return Image(bytes(flash), eeprom)


def is_hex(path: Path, content: bytes) -> bool:
    starts_so = re.match(rb"(\xef\xbb\xbf)?\s*:[0-9A-Fa-f]{8}", content)
    return bool(starts_so) or path.suffix.lower() in (".hex", ".ihex", ".eep")


def read_hex(path: Path, content: bytes) -> Pieces:
    with needing("firmware"):
        import bincopy
    lines = [line.strip() for line in content.decode("utf-8-sig", "replace").splitlines()]
    image = bincopy.BinFile()
    for number, line in enumerate(lines, 1):
        try:
            if line and bincopy.unpack_ihex(line)[0] == _HEX_END:
                image.add_ihex("\n".join(lines[:number]))
                return [(each.address, bytes(each.data)) for each in image.segments]
        except (bincopy.Error, ValueError, IndexError) as error:
            cause = cause_of(error)
            message = tr("{path}:{number}: not a valid Intel HEX record ({cause})")
            raise InputError(message.format(path=path, number=number, cause=cause)) from None
    raise InputError(
        tr("{path}: the Intel HEX file is cut short, as it has no end record", path=path)
    )


def _read_elf(path: Path, content: bytes, name: str) -> Pieces:
    with needing("firmware"):
        from elftools.common.exceptions import ELFError
        from elftools.elf.elffile import ELFFile
    try:
        elf = ELFFile(BytesIO(content))
        if elf["e_machine"] != "EM_AVR":
            message = tr("{path}: an ELF file for {machine}, not for an AVR")
            raise InputError(message.format(path=path, machine=elf.get_machine_arch()))
        if elf["e_shoff"] + elf["e_shnum"] * elf["e_shentsize"] > len(content):
            raise InputError(tr("{path}: the ELF file is cut short", path=path))
        if elf["e_type"] != "ET_EXEC":
            raise InputError(tr("{path}: an object file, not a linked program", path=path))
        loaded = [each for each in elf.iter_segments("PT_LOAD") if each["p_filesz"]]
        if any(each["p_offset"] + each["p_filesz"] > len(content) for each in loaded):
            raise InputError(tr("{path}: the ELF file is cut short", path=path))
        note = elf.get_section_by_name(".note.gnu.avr.deviceinfo")
        named = re.search(rb"\0(at\w+)\0", note.data()) if note else None
        pieces = [(each["p_paddr"], each.data()) for each in loaded]
    except (ELFError, ValueError, OverflowError) as error:
        raise InputError(
            tr("{path}: the ELF file is cut or damaged ({error})", path=path, error=cause_of(error))
        ) from None
    if named and _family(built_for := named[1].decode()) != _family(name):
        message = tr("{path}: built for the {built_for}, and the board has the {chip}")
        raise InputError(message.format(path=path, built_for=built_for, chip=name))
    return pieces


def _family(chip: str) -> str:
    """Variants that differ only in supply or process run the same program."""
    return re.sub(r"(?<=\d)(pa|p|a|l|v)$", "", chip.lower())


def _check_program(path: Path, flash: bytes, name: str, chip: Chip) -> None:
    origin = (len(flash) - len(flash.lstrip(b"\xff"))) & ~1
    if len(flash) - origin < 4:
        raise InputError(tr("{path}: the image holds no program", path=path))
    if origin and chip.flash_bytes - origin not in BOOT_BYTES:
        raise InputError(
            tr(
                "{path}: the program begins at {origin:#x}, and the {chip} starts only from 0 or "
                "from a boot section",
                path=path,
                origin=origin,
                chip=name,
            )
        )
    start = _jump(flash, origin, chip)
    if not start or start >= chip.flash_bytes:
        message = tr(
            "{path}: not a program for the {chip}, as it does not begin with a jump into its flash"
        )
        raise InputError(message.format(path=path, chip=name))
    if len(flash) <= start and chip.flash_bytes - start < min(max(BOOT_BYTES), start):
        template = tr(
            "{path}: the image is cut short, or was linked for the boot section and has lost "
            "its address; give it as ELF or Intel HEX"
        )
        raise InputError(template.format(path=path))
    needed = max(start + 2, _end_of_handlers(flash, origin, chip), _end_of_data(flash))
    if needed > len(flash):
        message = tr(
            "{path}: the image is cut short; it has {count} bytes, and its program needs at "
            "least {needed}"
        )
        raise InputError(message.format(path=path, count=len(flash), needed=needed))


def _jump(flash: bytes, at: int, chip: Chip) -> int | None:
    """Where the JMP or RJMP at an address leads."""
    first, second = (int.from_bytes(flash[n : n + 2], "little") for n in (at, at + 2))
    if first & 0xFE0E == 0x940C:
        return 2 * ((first >> 3 & 0x3E | first & 1) << 16 | second)
    if first & 0xF000 == 0xC000:
        return (at + 2 + 2 * ((first & 0x7FF) - (first & 0x800))) % chip.flash_bytes
    return None


def _end_of_handlers(flash: bytes, origin: int, chip: Chip) -> int:
    """Data can look like a jump, so only a whole table of vectors counts, and nothing after it."""
    size = 4 if chip.flash_bytes > RJMP_REACH else 2
    handlers = [_jump(flash, origin + size * vector, chip) for vector in range(chip.vectors)]
    return 0 if None in handlers else max(filter(None, handlers)) + 2


def _end_of_data(flash: bytes) -> int:
    if not (found := _COPY_OF_DATA.search(flash)):
        return 0
    end_high, start_low, start_high, low, high, page, end_low = (
        (code[1] & 0xF) << 4 | code[0] & 0xF for code in found.groups(b"\0\0")
    )
    length = (end_high << 8 | end_low) - (start_high << 8 | start_low)
    return (page << 16 | high << 8 | low) + length
