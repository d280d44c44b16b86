"""pcapng files: those that `sautk export` writes, and Wireshark's captures of SocketCAN."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from bus.timebase import SECOND
from orchestrator.errors import InputError
from orchestrator.recording.trace import LineFrame
from sautk import _pcapng as ng
from sautk._decode.lines import Damages, open_bytes
from sautk._decode.meaning import AnyFrame, CapturedFrame

MAX_BLOCK_BYTES: Final = 2**20
MAX_INTERFACES: Final = 1024
_FD_PACKET_BYTES: Final = 72


class _Interface(NamedTuple):
    link: int
    name: bytes
    ticks_per_s: int


def _blocks(file: BinaryIO) -> Iterator[tuple[int, str, bytes]]:
    """Each block's kind, byte order and body."""
    order = ""
    while head := file.read(12):
        if head[:4] == ng.SECTION.to_bytes(4):
            order = ">" if head[8:] == ng.BYTE_ORDER.to_bytes(4) else "<"
        if not order:
            raise ValueError("not a pcapng file")
        kind, length = struct.unpack(order + "II", head[:8].ljust(8, b"\0"))
        block = head + file.read(length - 12) if 12 <= length <= MAX_BLOCK_BYTES else b""
        if not block or len(block) < length or block[-4:] != head[4:8]:
            raise ValueError("a block is torn or damaged")
        yield kind, order, block[8:-4]


def _interface(order: str, body: bytes) -> _Interface:
    options, offset = {}, 8
    while offset < len(body):
        code, length = struct.unpack_from(order + "HH", body, offset)
        options[code] = body[offset + 4 : offset + 4 + length]
        offset += 4 + length + -length % 4
    power = (options.get(ng.RESOLUTION_OPTION) or b"\x06")[0]
    (link,) = struct.unpack_from(order + "H", body)
    name = options.get(ng.NAME_OPTION, b"").rstrip(b"\0")
    return _Interface(link, name, 2 ** (power - 128) if power >= 128 else 10**power)


def _can_frame(t_s: float, packet: bytes, channel: str) -> CapturedFrame:
    word, length, fd_flags = ng.CAN_HEADER.unpack_from(packet)
    flags = [bool(word & flag) for flag in (ng.EXTENDED_FLAG, ng.REMOTE_FLAG, ng.ERROR_FLAG)]
    fd = bool(fd_flags & ng.FD_FLAG) or len(packet) == _FD_PACKET_BYTES or length > 8
    data = b"" if word & ng.REMOTE_FLAG else struct.unpack_from(f"8x{length}s", packet)[0]
    return CapturedFrame(t_s, word % ng.ERROR_FLAG, data, flags[0], flags[1], flags[2], fd, channel)


def read(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    interfaces: list[_Interface] = []
    foreign = 0
    with open_bytes(path) as file:
        for kind, order, body in _blocks(file):
            if kind == ng.SECTION:
                interfaces.clear()
            elif kind == ng.INTERFACE and len(interfaces) < MAX_INTERFACES:
                interfaces.append(_interface(order, body))
            elif kind == ng.PACKET:
                number, high, low, length = struct.unpack_from(order + "4I", body)
                link, name, ticks_per_s = interfaces[number]
                time_ns, packet = (high << 32 | low) * SECOND // ticks_per_s, body[20 : 20 + length]
                if link == ng.CAN_LINK:
                    channel = name.decode(errors="replace") or str(number)
                    yield _can_frame(time_ns / SECOND, packet, channel)
                elif link == ng.LINE_LINK and name == ng.LINE_NAME:
                    yield LineFrame(time_ns, struct.unpack(f">{length // 2}H", packet))
                elif link == ng.LINE_LINK and name.startswith(ng.LINE_NAME[:-1]):
                    raise InputError(f"{path}: written by a newer sautk")
                else:
                    foreign += 1
    if foreign:
        damages.add(f"{foreign} packets of other links were skipped")
