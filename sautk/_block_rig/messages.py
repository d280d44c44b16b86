"""From what a test sends to frames and characters, or to the reason why it cannot be sent."""

from collections.abc import Iterable
from typing import Any, Final

from bus.additions import added
from bus.can.frame import EXTENDED, Frame
from bus.dbc.layout import DbcLayout
from bus.fields import Layout
from bus.rs485 import characters
from bus.rs485.characters import WRITE, Chars
from bus.rs485.line_master import LONGEST
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.errors import InputError
from orchestrator.files.document import Document
from orchestrator.scenario.outside import OutsideFrame
from sautk._reading import PORTS, Fields, require_field, unlabelled

_NINE_BITS: Final = range(512)


def _values(name: str, layout: Layout, given: Fields) -> Any:
    """Fields that are left out are 0. A codec would saturate a value that does not fit."""
    fields = {field.name: field for field in layout.fields}
    for key, value in given.items():
        require_field(name, key, fields)
        field, value = fields[key], unlabelled(layout, key, value)
        lowest, highest = layout.limits(key)
        if value is None and field.blank is not None:
            continue
        if not (isinstance(value, int | float) and lowest <= value <= highest):
            raise InputError(
                tr(
                    "{field} holds a number from {lowest:g} to {highest:g}, not {value}",
                    field=f"{name}.{key}",
                    lowest=lowest,
                    highest=highest,
                    value=repr(value),
                )
            )
    if isinstance(layout, DbcLayout):
        return given
    return layout.message._make(given.get(key, 0) for key in fields)


def frame_of(name: str, fields: Fields) -> Frame:
    spec = added().named[name]
    try:
        packed = spec.layout.pack(_values(name, spec.layout, fields))
    except ValueError as error:
        raise InputError(error.args[0]) from None
    return raw_frame(spec.identifier, packed.to_bytes(spec.length, "little"), extended=False)


def word_of(name: str, register: int, fields: Fields, block: Fitting) -> Chars:
    if bool(register & WRITE) == block.unit.master or (
        block.unit.master and register >> 4 in block.addresses
    ):
        raise InputError(tr("{block} gives {name} itself; use `read`", block=block.name, name=name))
    layout = PORTS[name].layout
    return characters.encode(register, 0, layout.pack(_values(name, layout, fields)))


def raw_frame(identifier: int, data: bytes | str, extended: bool) -> Frame:
    payload = data.hex() if isinstance(data, bytes | bytearray) else data
    if isinstance(identifier, int) and identifier >= EXTENDED:
        identifier, extended = identifier - EXTENDED, True
    given = {"id": identifier, "data": payload, "extended": extended}
    frame = Document("send_frame", given).build(OutsideFrame)
    return frame.id | EXTENDED * frame.extended, bytes.fromhex(frame.data)


def raw_characters(given: Iterable[int], block: Fitting) -> Chars:
    chars = tuple(given) if isinstance(given, Iterable) else ()
    if not (0 < len(chars) <= LONGEST and all(type(c) is int and c in _NINE_BITS for c in chars)):
        raise InputError(tr("give 1 to {most} characters of nine bits each", most=LONGEST))
    if not block.unit.addresses:
        raise InputError(tr("{block} is not on the RS-485 line", block=block.name))
    header = read_header(chars)
    if header not in (None, chars) and not block.unit.master and is_for(block, header or ()):
        raise InputError(tr("the word of a read is for {block} to send", block=block.name))
    return chars


def read_header(chars: Chars) -> Chars | None:
    """The valid header of a read, if they begin with one."""
    found = ((chars[:n], characters.decode(chars[:n])) for n in (3, 4))
    return next((header for header, heard in found if heard), None)


def is_for(block: Fitting, chars: Chars) -> bool:
    heard = characters.decode(chars)
    return heard is not None and heard.address in block.addresses
