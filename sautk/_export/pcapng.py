"""Both buses for Wireshark, as two interfaces with nanosecond times since power-on."""

import struct
from collections.abc import Iterable
from pathlib import Path
from typing import Final

from orchestrator.recording.trace import CanFrame, LineFrame, TraceFrame
from sautk import _pcapng as ng

_CAN, _LINE = range(2)
_NANOSECONDS: Final = b"\x09"
_ERRORS: Final = {"ack": (0xA0, b""), "bit": (0x88, b"\0\0\x01")}
"""SocketCAN's error classes and details: a bus error, with no acknowledgement or a wrong bit."""


def _padded(content: bytes) -> bytes:
    return content + bytes(-len(content) % 4)


def _block(kind: int, body: bytes) -> bytes:
    length = struct.pack("<I", len(body) + 12)
    return struct.pack("<I", kind) + length + body + length


def _interface(link: int, name: bytes) -> bytes:
    options = (ng.NAME_OPTION, name), (ng.RESOLUTION_OPTION, _NANOSECONDS), (0, b"")
    packed = (struct.pack("<HH", code, len(value)) + _padded(value) for code, value in options)
    return _block(ng.INTERFACE, struct.pack("<HxxI", link, 0) + b"".join(packed))


def _content(frame: TraceFrame) -> tuple[int, bytes]:
    if isinstance(frame, LineFrame):
        return _LINE, struct.pack(f">{len(frame.chars)}H", *frame.chars)
    if isinstance(frame, CanFrame):
        # The trace marks a 29-bit identifier with the same bit as SocketCAN.
        return _CAN, ng.CAN_HEADER.pack(frame.identifier, len(frame.data), 0) + frame.data
    classes, details = _ERRORS.get(frame.error, (0x80, b""))
    return _CAN, ng.CAN_HEADER.pack(ng.ERROR_FLAG | classes, 8, 0) + details.ljust(8, b"\0")


def write(frames: Iterable[TraceFrame], path: Path) -> None:
    with path.open("wb") as file:
        file.write(_block(ng.SECTION, struct.pack("<IHHq", ng.BYTE_ORDER, 1, 0, -1)))
        file.write(_interface(ng.CAN_LINK, b"can0") + _interface(ng.LINE_LINK, ng.LINE_NAME))
        for frame in frames:
            interface, content = _content(frame)
            high, low = divmod(frame.time_ns, 2**32)
            head = struct.pack("<5I", interface, high, low, len(content), len(content))
            file.write(_block(ng.PACKET, head + _padded(content)))
