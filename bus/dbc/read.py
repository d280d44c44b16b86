"""The user's DBC files, read by cantools and held against our own messages."""

import logging
import re
from collections.abc import Iterable, Iterator
from os.path import basename
from typing import Final

from cantools.database.can import Database, Message, Signal

from bus.can.frame import EXTENDED, MAX_BYTES, hex_identifier
from bus.dbc.layout import DbcLayout, Files, OwnSpec, positions_of
from bus.dbc.ours import our_messages
from bus.fields import Origin
from bus.rs485 import ports
from bus.text import joined, tr

_PORTS: Final = frozenset(spec.name for spec in ports.SPECS.values())
_MAX_CAUSE: Final = 300

logging.getLogger("cantools").setLevel(logging.ERROR)  # What it warns of is refused here.


class DbcError(Exception):
    """Its one argument names the file, the line and the cause."""


def _lines_of_messages(text: str) -> dict[int, list[int]]:
    """By identifier. cantools keeps no lines."""
    found: dict[int, list[int]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        for identifier in re.findall(r"\bBO_\s+(\d{1,10})\s+\w+\s*:", line):
            found.setdefault(int(identifier), []).append(number)
    return found


def _at(path: str, text: str, found: re.Match[str] | None) -> str:
    return f"{path}:{text.count(chr(10), 0, found.start()) + 1}" if found else path


def _database(path: str, text: str) -> Database:
    database = Database()
    try:
        database.add_dbc_string(text)
    except Exception as error:
        # Beside its own errors, cantools meets a wrong file with KeyError, ValueError and others.
        cause = " ".join(str(error).split())[:_MAX_CAUSE]
        if "cantools" not in type(error).__module__ and "textparser" not in type(error).__module__:
            cause = f"{type(error).__name__}: {cause}"
        named = (re.search(rf"\b(BO_\s+\d+|SG_)\s+{word}\b", text) for word in _names_in(cause))
        line = re.search(r"\bline (\d+)", cause)
        place = f"{path}:{line[1]}" if line else _at(path, text, next(filter(None, named), None))
        cause = tr("{place}: cantools cannot read it as a DBC: {cause}", place=place, cause=cause)
        raise DbcError(cause) from None
    return database


def _names_in(cause: str) -> list[str]:
    return re.findall(r"message (\w+)", cause) + re.findall(r"signals? \"?(\w+)", cause)


def _identifier(message: Message) -> int:
    return message.frame_id | EXTENDED * message.is_extended_frame


def _shape(signal: Signal) -> tuple[object, ...]:
    coding = signal.is_signed, signal.is_float, f"{signal.scale:.6g}", signal.offset
    paging = signal.is_multiplexer, signal.multiplexer_signal, *(signal.multiplexer_ids or ())
    return signal.name.lower(), *positions_of(signal), *coding, *paging


def _agrees(new: Message, old: Message) -> bool:
    """It may leave out signals and the period, but may change or add nothing."""
    return (
        (new.name.lower(), _identifier(new)) == (old.name.lower(), _identifier(old))
        and new.length == old.length
        and (new.cycle_time or old.cycle_time) == old.cycle_time
        and set(map(_shape, new.signals)) <= set(map(_shape, old.signals))
    )


def _layout(message: Message) -> Iterator[str]:
    """In the notation of a DBC."""
    period = f", GenMsgCycleTime {message.cycle_time}" if message.cycle_time else ""
    identifier = hex_identifier(_identifier(message))
    yield f"    {message.name} 0x{identifier}: {message.length}{period}"
    for each in message.signals:
        page = "".join(f" m{n}" for n in (each.multiplexer_ids or ())[:1])
        form = f"{int(each.byte_order == 'little_endian')}{'-' if each.is_signed else '+'}"
        coding = f"{each.start}|{each.length}@{form} ({each.scale:.10g},{each.offset:.10g})"
        yield f"      {each.name}{' M' * each.is_multiplexer}{page} : {coding}"


def _conflict(place: str, new: Message, other: str | None, old: Message) -> DbcError:
    same = _identifier(new) == _identifier(old)
    heading = tr(
        "{place}: {name} redefines {what}; make the two agree, or change one",
        place=place,
        name=new.name,
        what=tr("the identifier 0x{id}", id=hex_identifier(_identifier(new)))
        if same
        else tr("the name of another message"),
    )
    first = "  " + tr("As {place} has it:", place=other or "sautk")
    second = "  " + tr("As {place} has it:", place=place)
    return DbcError(joined("\n", [heading, first, *_layout(old), second, *_layout(new)]))


def new_messages(files: Files) -> list[tuple[str, Message]]:
    """Each with its place. One that agrees with ours, or with an earlier one, is left out."""
    known: dict[int | str, tuple[str | None, Message]] = {}
    for message in our_messages():
        known[_identifier(message)] = known[message.name.lower()] = None, message
    found = []
    for path, text in files.items():
        if not (messages := _database(path, text).messages):
            raise DbcError(tr("{path}: it declares no message", path=path))
        lines = _lines_of_messages(text)
        for message in messages:
            left, name = lines.get(_identifier(message)), message.name.lower()
            place = f"{path}:{left.pop(0)}" if left else path
            if earlier := known.get(_identifier(message)) or known.get(name):
                if not _agrees(message, earlier[1]):
                    raise _conflict(place, message, *earlier)
            elif name.upper() in _PORTS:
                cause = tr("{place}: {name} is the name of an RS-485 port; choose another")
                raise DbcError(tr(cause, place=place, name=message.name))
            else:
                known[_identifier(message)] = known[name] = place, message
                found.append((place, message))
    return found


def own_specs(files: Files, blocks: Iterable[str]) -> list[OwnSpec]:
    """A node is one of `blocks` if their names differ only in case and underscores."""
    by_key = {name.replace("_", "").lower(): name for name in blocks}

    def nodes(names: Iterable[str]) -> tuple[str, ...]:
        named = (name for name in names if name != "Vector__XXX")
        return tuple(by_key.get(name.replace("_", "").lower(), name) for name in named)

    specs = []
    for place, message in new_messages(files):
        senders, how = nodes(message.senders), (message.send_type or "").lower()
        on_change = bool(re.search("event|spont|active|change", how))
        cyclic = not on_change or (re.search("cycl|period", how) and how != "cyclicifactive")
        period_ms = message.cycle_time if cyclic and message.length <= MAX_BYTES else None
        specs.append(
            OwnSpec(
                message.name,
                _identifier(message),
                message.length,
                senders[0] if senders else "",
                period_ms if period_ms and period_ms > 0 else None,
                Origin.USER,
                DbcLayout(message.signals),
                senders,
                nodes(sorted(message.receivers)),
                on_change,
                basename(place),
            )
        )
    return specs
