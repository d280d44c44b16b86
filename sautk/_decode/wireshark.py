"""pcapng and pcap files: our exports, and captures of SocketCAN by Wireshark or tcpdump."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from bus.text import tr
from bus.timebase import SECOND
from orchestrator.errors import InputError
from orchestrator.recording.trace import LineFrame
from sautk import _pcapng as ng
from sautk._decode.lines import Damages, open_bytes
from sautk._decode.meaning import AnyFrame, CapturedFrame

MAX_BLOCK_BYTES: Final = 2**20
MAX_INTERFACES: Final = 1024
PCAP_MARKS: Final = {
    magic.to_bytes(4, "big" if order == ">" else "little"): (order, ticks_per_s)
    for magic, ticks_per_s in ((0xA1B2C3D4, 10**6), (0xA1B23C4D, 10**9))
    for order in "<>"
}
"""A pcap file's first bytes give its byte order and its unit of time."""
_FD_PACKET_BYTES: Final = 72
_COOKED_LINKS: Final = {113: struct.Struct(">14xH0s"), 276: struct.Struct(">H2x4s12x")}
"""The two headers that Linux gives to `tcpdump -i any`: the protocol, and the interface if any."""
_COOKED_CAN: Final = 0x0C
_COOKED_FD: Final = 0x0D


class _Interface(NamedTuple):
    order: str
    link: int
    name: bytes
    ticks_per_s: int
    offset_s: int = 0


_Packet = tuple[_Interface, int | None, bytes]
"""With its time in ticks, if it has one."""
_TORN: Final = tr("a block is torn or damaged")


def _read_exactly(file: BinaryIO, size: int) -> bytes:
    if not 0 <= size <= MAX_BLOCK_BYTES:
        raise ValueError(_TORN)
    if len(content := file.read(size)) < size:
        raise EOFError(_TORN)
    return content


def _pcap_packets(file: BinaryIO) -> Iterator[_Packet]:
    head = _read_exactly(file, 24)
    order, ticks_per_s = PCAP_MARKS[head[:4]]
    link = struct.unpack_from(order + "I", head, 20)[0] & 0xFFFF
    interface = _Interface(order, link, b"0", ticks_per_s)
    while head := file.read(16):
        head += _read_exactly(file, 16 - len(head))
        seconds, ticks, length, _ = struct.unpack(order + "4I", head)
        yield interface, seconds * ticks_per_s + ticks, _read_exactly(file, length)


def _blocks(file: BinaryIO) -> Iterator[tuple[int, str, bytes]]:
    """Each block's kind, byte order and body."""
    order = ""
    while head := file.read(12):
        if head[:4] == ng.SECTION.to_bytes(4):
            order = ">" if head[8:] == ng.BYTE_ORDER.to_bytes(4) else "<"
        if not order:
            raise ValueError(tr("not a pcapng file"))
        head += _read_exactly(file, 12 - len(head))
        kind, length = struct.unpack_from(order + "II", head)
        block = head + _read_exactly(file, length - 12)
        if block[-4:] != head[4:8]:
            raise ValueError(_TORN)
        yield kind, order, block[8:-4]


def _interface(order: str, body: bytes, number: int) -> _Interface:
    options, offset = {}, 8
    while offset < len(body):
        code, length = struct.unpack_from(order + "HH", body, offset)
        options[code] = body[offset + 4 : offset + 4 + length]
        offset += 4 + length + -length % 4
    power = (options.get(ng.RESOLUTION_OPTION) or b"\x06")[0]
    (link,) = struct.unpack_from(order + "H", body)
    (offset_s,) = struct.unpack(order + "q", options.get(ng.OFFSET_OPTION, bytes(8)))
    name = options.get(ng.NAME_OPTION, b"").rstrip(b"\0") or b"%d" % number
    return _Interface(
        order, link, name, 2 ** (power - 128) if power >= 128 else 10**power, offset_s
    )


def _pcapng_packets(file: BinaryIO) -> Iterator[_Packet]:
    interfaces: list[_Interface] = []
    for kind, order, body in _blocks(file):
        if kind == ng.SECTION:
            interfaces.clear()
        elif kind == ng.INTERFACE and len(interfaces) < MAX_INTERFACES:
            interfaces.append(_interface(order, body, len(interfaces)))
        elif kind in (ng.PACKET, ng.OLD_PACKET):
            layout = "4I" if kind == ng.PACKET else "H2x3I"
            number, high, low, length = struct.unpack_from(order + layout, body)
            yield interfaces[number], high << 32 | low, body[20 : 20 + length]
        elif kind == ng.SIMPLE_PACKET:
            yield interfaces[0], None, body[4 : 4 + struct.unpack_from(order + "I", body)[0]]


def _can_frame(packet: bytes, order: str, channel: str, fd: bool = False) -> CapturedFrame:
    word, length, fd_flags = struct.unpack_from(order + ng.CAN_HEADER.format[1:], packet)
    flags = [bool(word & flag) for flag in (ng.EXTENDED_FLAG, ng.REMOTE_FLAG, ng.ERROR_FLAG)]
    fd = fd or bool(fd_flags & ng.FD_FLAG) or len(packet) == _FD_PACKET_BYTES or length > 8
    data = b"" if word & ng.REMOTE_FLAG else struct.unpack_from(f"8x{length}s", packet)[0]
    return CapturedFrame(0, word % ng.ERROR_FLAG, data, flags[0], flags[1], flags[2], fd, channel)


def _frame(interface: _Interface, ticks: int | None, packet: bytes) -> AnyFrame | None:
    """None for a packet of another link. Raises struct.error."""
    order, link, name, ticks_per_s, offset_s = interface
    time_ns = 0 if ticks is None else ticks * SECOND // ticks_per_s + offset_s * SECOND
    if link == ng.LINE_LINK and name == ng.LINE_NAME:
        return LineFrame(time_ns, struct.unpack(f">{len(packet) // 2}H", packet))
    channel = name.decode(errors="replace")
    if link == ng.CAN_LINK:
        frame = _can_frame(packet, ">", channel)
    elif header := _COOKED_LINKS.get(link):
        protocol, index = header.unpack_from(packet)
        if protocol not in (_COOKED_CAN, _COOKED_FD):
            return None
        # Here the identifier is in the byte order of the machine that made the capture.
        channel = str(int.from_bytes(index)) if index else channel
        frame = _can_frame(packet[header.size :], order, channel, protocol == _COOKED_FD)
    else:
        return None
    return frame._replace(t_s=time_ns / SECOND, timed=ticks is not None)


def read(path: Path, damages: Damages) -> Iterator[AnyFrame]:
    """Either format under either suffix, since tcpdump writes pcap whatever the file's name."""
    number = foreign = 0
    with open_bytes(path) as file:
        packets = _pcap_packets if file.peek(4)[:4] in PCAP_MARKS else _pcapng_packets
        for number, (interface, ticks, packet) in enumerate(packets(file), start=1):
            try:
                frame = _frame(interface, ticks, packet)
            except struct.error:
                damages.add(tr("packet {number} is cut short, and was skipped", number=number))
                continue
            if frame:
                yield frame
            elif interface.link == ng.LINE_LINK and interface.name.startswith(ng.LINE_NAME[:-1]):
                raise InputError(tr("{path}: written by a newer sautk", path=path))
            else:
                foreign += 1
    if foreign:
        remark = damages.add if foreign == number else damages.note
        remark(tr("{foreign} packets of other links were skipped", foreign=foreign))
