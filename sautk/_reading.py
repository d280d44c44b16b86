"""Wires and messages by name, for the tests of both rigs."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Final

from bus.additions import added
from bus.can.frame import Frame
from bus.dbc.layout import DbcLayout
from bus.fields import Layout
from bus.rs485 import characters, ports
from bus.rs485.characters import WRITE
from bus.rs485.line import LineRecord
from bus.text import tr
from bus.timebase import CYCLE_NS
from bus.wiring.harness import Harness
from bus.wiring.wires import WIRES, in_cab
from orchestrator.errors import InputError
from orchestrator.rack.rack import Rack
from orchestrator.recording.batch import EVENT_KINDS, Batch, Observer
from orchestrator.recording.trace import CanFrame, LineFrame
from railway.user_input.spelling import hint, shown
from sautk._decode.meaning import Decoder
from sautk._decode.service import EEPROM, IDENTITY

Fields = dict[str, Any]
PORTS: Final = {spec.name: spec for spec in (*ports.SPECS.values(), *IDENTITY, EEPROM)}
KEPT_EDGES: Final = 1000
_COMMAND: Final = ports.SPECS[ports.Command].selector


class UnknownName(InputError, KeyError):
    """Also a KeyError, so that `in` and `get` work on the wires."""

    __str__ = InputError.__str__


def require_known(message: str, name: str, valid: Iterable[str], **values: str) -> None:
    """`message` has places for `name` and `hint`."""
    if name not in (valid := list(valid)):
        raise UnknownName(tr(message, name=shown(name), hint=hint(name, valid), **values))


def require_field(message: str, name: str, valid: Iterable[str]) -> None:
    require_known(tr("{of} has no field {name}; {hint}"), name, valid, of=message)


def require_event(kind: str) -> None:
    require_known(tr("unknown kind of event {name}; {hint}"), kind, EVENT_KINDS)


def read_message(name: str) -> str:
    """In any case."""
    names = {each.upper(): each for each in (*PORTS, *added().named)}
    name = names.get(str(name).upper(), str(name).upper())
    require_known(tr("unknown message {name}; {hint}"), name, names.values())
    return name


def unlabelled(layout: Layout, field: str, value: Any) -> Any:
    """The number for which a DBC's label stands; any other value as it is."""
    if not (isinstance(layout, DbcLayout) and isinstance(value, str)):
        return value
    try:
        return layout.by_name[field].scaled(layout.by_name[field].raw_of(value))
    except ValueError as error:
        raise InputError(error.args[0]) from None


def register_of(name: str, address: int | None, among: Iterable[int]) -> int:
    """By default, at the first of these addresses that has the port."""
    spec = PORTS[name]
    having = [each for each in among if each in spec.addresses]
    if not having:
        raise InputError(tr("no block of this rig has the port {name}", name=name))
    if address not in (None, *having):
        message = tr("{name} is at address {addresses}, not {address}")
        raise InputError(
            message.format(name=name, addresses=", ".join(map(str, having)), address=address)
        )
    return characters.register(address or having[0], spec.selector)


class Levels(Mapping[str, Any]):
    """The level wires as their readers see them now."""

    def __init__(self, harness: Harness, wiring: Mapping[str, str]) -> None:
        """`wiring` leads from each name to its wire."""
        self._harness = harness
        self._edges = {name for name in wiring if carries_edges(name)}
        self._wiring = {name: wire for name, wire in wiring.items() if name not in self._edges}

    def __getitem__(self, name: str) -> Any:
        if name in self._edges:
            raise UnknownName(tr("the wire {name} carries edges, and has no level", name=name))
        if name not in self._wiring:
            require_known(tr("this rig has no wire {name}; {hint}"), name, self._wiring)
        return self._harness.levels[self._wiring[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._wiring)

    def __len__(self) -> int:
        return len(self._wiring)

    def __repr__(self) -> str:
        return repr(dict(self))


def carries_edges(wire: str) -> bool:
    return bool(WIRES[wire if wire in WIRES else wire.removesuffix("_2")].times)


class Edges(Observer):
    """The latest items of every edge wire."""

    def __init__(self, harness: Harness) -> None:
        names = [name for name, wire in WIRES.items() if wire.times]
        second = [name for name in names if in_cab(name, 2) != name]
        self._pins = harness.connect(names, 1), harness.connect(second, 2)
        self.kept: dict[str, deque[Any]] = {}
        for pins in self._pins:
            pins.listening = True
            self.kept |= {wire: deque(maxlen=KEPT_EDGES) for wire in pins.wiring.values()}

    def observe(self, batch: Batch) -> None:
        for pins in self._pins:
            for pin, items in pins.edges.items():
                self.kept[pins.wiring[pin]] += items
            pins.edges = {}


class Latest(Observer):
    """The last of each message on the buses. It decodes only those that are asked for."""

    def __init__(self, rack: Rack) -> None:
        self._rack, self._decoder, self._added = rack, Decoder(), added()
        self._line: dict[int, LineRecord] = {}
        self._can: dict[tuple[int, int], Frame] = {}

    def observe(self, batch: Batch) -> None:
        for record in batch.line:
            if heard := characters.parse(record[1]):
                self._line[heard[0]] = record
                if heard[0] & 0xF == _COMMAND:
                    self._decoder.record(LineFrame(*record))
        for _, identifier, data, _ in batch.can:
            self._can[identifier, len(data)] = identifier, data

    def read(self, name: str, address: int | None, among: Iterable[int]) -> Fields | None:
        self._added.use()
        name = read_message(name)
        frame: LineFrame | CanFrame | None
        if name in PORTS:
            frame = self._transaction(register_of(name, address, among))
        else:
            spec = added().named[name]
            last = self._can.get((spec.identifier, spec.length))
            frame = CanFrame(0, *last, 0) if last else None
        if frame is None:
            return None
        # The decoder has heard each COMMAND already, and must not hear an old one again.
        record = (Decoder() if name == "COMMAND" else self._decoder).record(frame)
        return record.get("signals") if record["name"] == name else None

    def _transaction(self, register: int) -> LineFrame | None:
        """A port that the master is not reading gives what its device would answer."""
        now_ns, last = self._rack.clock.now_ns, self._line.get(register)
        if last and (register & WRITE or now_ns - last[0] <= CYCLE_NS):
            return LineFrame(*last)
        for slot in self._rack.slots.values():
            if slot.station and slot.powered and register in slot.station.registers:
                word = slot.station.registers[register]
                return LineFrame(now_ns, characters.encode(register, 0, word))
        return None
