"""A Wireshark dissector: tables made from the declarations, then the fixed code that reads them."""

import json
from collections.abc import Iterable, Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

import sautk
from bus.additions import added
from bus.can.frame import EXTENDED, MAX_BYTES
from bus.dbc.layout import DbcLayout
from bus.fields import Field, Layout, Origin
from bus.rs485 import characters, ports
from bus.slave import SERVICE_TIMEOUT_NS
from bus.timebase import SECOND
from bus.wiring.units import AT_ADDRESS
from orchestrator.recording.trace import TraceFrame
from sautk._decode import service


def _lua(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ((k if isinstance(k, str) else f"[{k}]", v) for k, v in value.items())
        return "{" + ", ".join(f"{key} = {_lua(item)}" for key, item in pairs) + "}"
    if isinstance(value, list | tuple):
        return "{" + ", ".join(map(_lua, value)) + "}"
    return "nil" if value is None else json.dumps(value)


def _field(field: Field) -> dict[str, Any]:
    return {
        "name": field.name,
        "whole": field.kind is not float,
        "pieces": field.bits.pieces,
        "signed": field.bits.signed,
        "scale": field.bits.scale,
        "blank": field.blank,
    }


def _own_fields(layout: DbcLayout) -> Iterator[dict[str, Any]]:
    """Wireshark's whole numbers have 32 bits, so these are all shown as doubles."""
    numbers = {each.name: n for n, each in enumerate(layout.signals, start=1)}
    for each in layout.signals:
        signal = each.signal
        keys: dict[str, Any] = {"whole": False, "offset": signal.offset, "float": signal.is_float}
        if signal.multiplexer_signal:
            keys["selector"] = numbers.get(signal.multiplexer_signal)
            keys["pages"] = dict.fromkeys(sorted(each.pages), True)
        yield _field(each.field) | keys


def _message(name: str, origin: Origin, layout: Layout, **keys: Any) -> dict[str, Any]:
    fields = [
        *(_own_fields(layout) if isinstance(layout, DbcLayout) else map(_field, layout.fields))
    ]
    return {"name": name, "origin": origin, **keys, "fields": fields}


def _port(spec: ports.PortSpec) -> dict[str, Any]:
    keys = {"addresses": spec.addresses, "selector": spec.selector}
    return _message(spec.name, spec.origin, spec.layout, **keys)


def _declarations() -> Iterator[str]:
    constants = {
        "DATA": {char: nibble for nibble, char in enumerate(characters.DATA)},
        "ADDRESS": {characters.character(nibble, address=True): nibble for nibble in range(16)},
        "DEVICES": {address: fitting.name for address, fitting in AT_ADDRESS.items()},
        "SETTLING_S": service.SETTLING_NS / SECOND,
        "LAPSE_S": SERVICE_TIMEOUT_NS / SECOND,
        "EXTENDED": EXTENDED,
        "EEPROM": _port(service.EEPROM),
    }
    tables = {
        "PORTS": map(_port, ports.SPECS.values()),
        "IDENTITY": map(_port, service.IDENTITY),
        "CAN": (
            _message(s.name, s.origin, s.layout, id=s.identifier, length=s.length)
            for s in added().named.values()
            if s.length <= MAX_BYTES
        ),
    }
    yield from (f"local {name} = {_lua(value)}" for name, value in constants.items())
    for name, rows in tables.items():
        yield "\n".join([f"local {name} = {{", *(f"  {_lua(row)}," for row in rows), "}"])


def write(_: Iterable[TraceFrame], path: Path) -> None:
    title = f"-- The SAUT-K buses as sautk {sautk.__version__} models them. Made by `sautk export`."
    code = files(__package__).joinpath("dissector.lua").read_text(encoding="utf-8")
    path.write_bytes("\n".join([title, "", *_declarations(), "", code]).encode())
