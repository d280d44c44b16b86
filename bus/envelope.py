"""The block protocol: msgpack arrays, one to a ZeroMQ message. See docs/interfaces/protocol.md.

block -> hub   ["hello", version, name, pid]
hub -> block   ["power_on", name, cab, addresses, now_ns, seed, memory]
hub -> block   ["wake", now_ns, levels, edges, can, line, memory]
block -> hub   ["out", now_ns, wake_ns, levels, can, registers, events, memory, polls, odometer,
                cassette], and from version 2 optionally joins
hub -> block   ["hear", from_ns, until_ns, characters]
block -> hub   ["said", until_ns, characters, driver]
block -> hub   ["crash", text]
hub -> block   ["stop", reason]
"""

from typing import Any, Final

import msgpack

from bus.block import Heard, Inbox, Outbox, Said, Setup
from bus.text import tr

VERSION: Final = 2
VERSIONS: Final = (1, 2)
"""Those that the hub accepts."""
MAX_MESSAGE_BYTES: Final = 2**20
"""From a block. What the hub sends at power-on, a database included, may be larger."""
MAX_ITEMS: Final = 256
"""In any one array or map of a block's message."""
OUT_FIELDS: Final = Outbox.__match_args__

Fields = tuple[Any, ...]


class ProtocolError(Exception):
    """The peer's message breaks the protocol."""


def pack(*fields: Any) -> bytes:
    packed: bytes = msgpack.packb(fields)
    return packed


def unpack(message: bytes) -> Fields:
    """For a peer that runs our own code."""
    fields: Fields = msgpack.unpackb(message, use_list=False, strict_map_key=False)
    return fields


def unpack_foreign(message: bytes) -> Fields:
    """For anyone else's block: any bytes give a kind and its fields, or a ProtocolError."""
    if len(message) > MAX_MESSAGE_BYTES:
        raise _too_large(message)
    try:
        fields = msgpack.unpackb(
            message,
            use_list=False,
            strict_map_key=False,
            max_array_len=MAX_ITEMS,
            max_map_len=MAX_ITEMS,
        )
    except (ValueError, TypeError, OverflowError, RecursionError, msgpack.UnpackException) as error:
        if "exceeds max_" in str(error):
            raise ProtocolError(
                tr("an array or a map has over {max_items} items", max_items=MAX_ITEMS)
            ) from None
        cause = str(error)[:80] or type(error).__name__
        raise ProtocolError(
            tr("its message is not one msgpack value ({cause})", cause=cause)
        ) from None
    if not (type(fields) is tuple and fields and type(fields[0]) is str):
        raise ProtocolError(tr("its message is not an array that starts with its kind"))
    return fields


def _too_large(message: bytes) -> ProtocolError:
    template = tr("its message is too large: {count} bytes, and the limit is {max_message_bytes}")
    return ProtocolError(template.format(count=len(message), max_message_bytes=MAX_MESSAGE_BYTES))


def pack_setup(s: Setup) -> bytes:
    return pack("power_on", s.name, s.cab, s.addresses, s.now_ns, s.seed, s.memory)


def read_setup(fields: Fields) -> Setup:
    return Setup(*fields[1:7])


def pack_inbox(i: Inbox) -> bytes:
    return pack("wake", i.now_ns, i.levels, i.edges, i.can, i.line, i.memory)


def read_inbox(fields: Fields) -> Inbox:
    now_ns, levels, edges, can, line, memory = fields[1:7]
    batches = {pin: list(batch) for pin, batch in edges.items()}
    return Inbox(now_ns, levels, batches, list(can), list(line), memory)


def pack_outbox(now_ns: int, o: Outbox) -> bytes:
    """The answer to the wake-up at `now_ns`. Raises ProtocolError if it cannot travel."""
    try:
        rest = o.levels, o.can, o.registers, o.events, o.memory, o.polls, o.odometer, o.cassette
        message = pack("out", now_ns, o.wake_ns, *rest, *([o.joins] if o.joins else ()))
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise ProtocolError(_why_unpackable(o)) from None
    if len(message) > MAX_MESSAGE_BYTES:
        raise _too_large(message)
    return message


def _why_unpackable(out: Any) -> str:
    for name in OUT_FIELDS if isinstance(out, Outbox) else ():
        try:
            pack(getattr(out, name))
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            return tr("{name}: only plain values can be sent ({error})", name=name, error=error)
    return tr("wake returned {name}, not an Outbox", name=type(out).__name__)


def read_outbox(fields: Fields) -> Outbox:
    out = Outbox(*fields[2:])
    out.can, out.events, out.polls = list(out.can), list(out.events), list(out.polls or ())
    return out


def pack_heard(heard: Heard) -> bytes:
    return pack("hear", *heard)


def read_heard(fields: Fields) -> Heard:
    return Heard(fields[1], fields[2], list(fields[3]))


def pack_said(until_ns: int, said: Said) -> bytes:
    """The answer to the stretch that ends at `until_ns`. Raises ProtocolError."""
    try:
        return pack("said", until_ns, said.characters, said.driver)
    except AttributeError:
        raise ProtocolError(
            tr("hear returned {name}, not a Said", name=type(said).__name__)
        ) from None
    except (TypeError, ValueError, OverflowError) as error:
        raise ProtocolError(
            tr("said: only plain values can be sent ({error})", error=error)
        ) from None


def read_said(fields: Fields) -> Said:
    return Said(list(fields[2] or ()), list(fields[3] or ()))
