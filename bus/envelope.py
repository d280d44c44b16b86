"""The block protocol: msgpack arrays, one to a ZeroMQ message. docs/protocol.md is its reference.

block -> hub   ["hello", version, name, token, pid]
hub -> block   ["power_on", name, cab, addresses, now_ns, seed, memory]
hub -> block   ["wake", now_ns, levels, edges, can, line, memory]
block -> hub   ["out", wake_ns, levels, can, registers, events, memory, polls, odometer, cassette]
block -> hub   ["crash", text]
hub -> block   ["stop", reason]
"""

from typing import Any, Final

import msgpack

from bus.block import Inbox, Outbox, Setup

VERSION: Final = 1
MAX_MESSAGE_BYTES: Final = 2**20
"""From a block. What the hub sends at power-on, a database included, may be larger."""
MAX_ITEMS: Final = 256
"""Of each kind in one outbox."""


class ProtocolError(Exception):
    """The peer's message breaks the protocol."""


def pack(*fields: Any) -> bytes:
    packed: bytes = msgpack.packb(fields)
    return packed


def unpack(message: bytes) -> tuple[Any, ...]:
    try:
        fields = msgpack.unpackb(message, use_list=False, strict_map_key=False)
    except (ValueError, TypeError, msgpack.UnpackException) as error:
        raise ProtocolError(f"not msgpack ({error or type(error).__name__})") from None
    if not (type(fields) is tuple and fields and type(fields[0]) is str):
        raise ProtocolError("not an array that starts with its kind")
    return fields


def pack_setup(s: Setup) -> bytes:
    return pack("power_on", s.name, s.cab, s.addresses, s.now_ns, s.seed, s.memory)


def pack_inbox(i: Inbox) -> bytes:
    return pack("wake", i.now_ns, i.levels, i.edges, i.can, i.line, i.memory)


def read_inbox(fields: tuple[Any, ...]) -> Inbox:
    _, now_ns, levels, edges, can, line, memory = fields
    batches = {pin: list(batch) for pin, batch in edges.items()}
    return Inbox(now_ns, levels, batches, list(can), list(line), memory)


def pack_outbox(o: Outbox) -> bytes:
    fields = o.levels, o.can, o.registers, o.events, o.memory, o.polls, o.odometer, o.cassette
    return pack("out", o.wake_ns, *fields)


def read_outbox(fields: tuple[Any, ...]) -> Outbox:
    if fields[0] != "out" or len(fields) != 10:
        raise ProtocolError(f"expected 'out' with 9 fields, found {fields[0][:20]!r}")
    return Outbox(*fields[1:])
