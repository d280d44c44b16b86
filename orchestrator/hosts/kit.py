"""What a user's Python block is written with. docs/interfaces/wire.md names the messages."""

from collections.abc import Collection, Iterable
from typing import Any, Final, NamedTuple

from blocks.catalogue import IMPLEMENTATIONS
from bus.additions import added
from bus.block import Block
from bus.can import messages as can_messages
from bus.can.frame import Frame
from bus.rs485 import characters, ports
from bus.slave import Slave
from bus.text import tr
from orchestrator.hosts.loading import load_class

_PORTS: Final = {spec.name: cls for cls, spec in ports.SPECS.items()}


def _require_known(name: str, fields: Iterable[str], known: Collection[str]) -> None:
    for field in fields:
        if field not in known:
            cause = tr("{name} has no field '{field}'; it has {fields}")
            raise ValueError(tr(cause, name=name, field=field, fields=", ".join(known)))


def _fill(cls: type[Any], name: str, fields: dict[str, Any]) -> Any:
    _require_known(name, fields, cls._fields)
    return cls._make(fields.get(field, 0) for field in cls._fields)


class LineBlock(Slave):
    """A block that BS-SN polls over RS-485. Subclass this and write `work`.

    It serves the identity and EEPROM commands from the block's memory by itself.
    """

    def set_port(self, name: str, /, *, address: int | None = None, **fields: Any) -> None:
        """What the master reads from now on. Fields that are left out are 0.

        `address` picks one of two half-sets; by default it is the first that has this port.
        """
        cls, addresses = self._find_port(name, written=False)
        if address not in (None, *addresses):
            message = tr("{name} has no port {port} at address {address}")
            raise ValueError(message.format(name=self.setup.name, port=name, address=address))
        self.offer(_fill(cls, name, fields), address or addresses[0])

    def get_port(self, name: str) -> dict[str, Any] | None:
        """The fields that the master last wrote, or None if it has not in the last second."""
        message = self.written(self._find_port(name, written=True)[0])
        return None if message is None else dict(message._asdict())

    def _find_port(self, name: str, written: bool) -> tuple[type[Any], list[int]]:
        if (cls := _PORTS.get(name)) and bool(
            ports.SPECS[cls].selector & characters.WRITE
        ) == written:
            if addresses := [a for a in self.setup.addresses if a in ports.SPECS[cls].addresses]:
                return cls, addresses
        use = "writes" if written else "reads"
        message = tr("{name} has no port '{port}' that the master {use}")
        raise ValueError(message.format(name=self.setup.name, port=name, use=use))


def encode_can(name: str, /, **fields: Any) -> Frame:
    """A frame for `Outbox.can`, of our messages or those of `--dbc`. Fields left out are 0."""
    if (spec := added().named.get(name)) is None:
        raise ValueError(tr("there is no CAN message '{name}'; your own need --dbc", name=name))
    if isinstance(spec, can_messages.CanSpec):
        return can_messages.encode(_fill(spec.layout.message, name, fields))
    _require_known(name, fields, spec.layout.by_name)
    return spec.identifier, spec.layout.pack(fields).to_bytes(spec.length, "little")


def decode_can(frame: Frame) -> tuple[str, dict[str, Any]] | None:
    """The name and the fields of a frame from `Inbox.can`, or None if it is not declared."""
    spec = added().find(frame[0], len(frame[1]))
    packed = int.from_bytes(frame[1], "little")
    return (spec.name, spec.layout.unpack(packed)._asdict()) if spec else None


class Transaction(NamedTuple):
    """One exchange on the RS-485 line."""

    name: str | None
    """The port's; None if there is no such port."""
    fields: dict[str, Any] | None
    """None if there is no such port, or if the device stayed silent."""
    address: int
    register: int
    """With `word`, an item for `Outbox.registers`."""
    word: int | None
    odometer: int

    @property
    def poll(self) -> characters.Poll:
        """For `Outbox.polls`: a write of the word, or a read of the port."""
        return self.register, self.word if self.register & characters.WRITE else None

    @property
    def chars(self) -> characters.Chars:
        """Its nine-bit characters, as in `Inbox.line`."""
        return characters.encode(self.register, self.odometer, self.word)


def _transaction(register: int, odometer: int, word: int | None) -> Transaction:
    spec = ports.BY_REGISTER.get(register)
    fields = spec.layout.unpack(word)._asdict() if spec and word is not None else None
    return Transaction(spec.name if spec else None, fields, register >> 4, register, word, odometer)


def encode_rs485(
    name: str, address: int | None = None, odometer: int = 0, /, **fields: Any
) -> Transaction:
    """A transaction with a port. Fields that are left out are 0.

    `address` picks a cab or a half-set; by default it is the first that has this port.
    """
    if name not in _PORTS:
        raise ValueError(tr("there is no RS-485 port '{name}'", name=name))
    addresses = ports.SPECS[_PORTS[name]].addresses
    if address not in (None, *addresses):
        raise ValueError(
            tr("there is no port {name} at address {address}", name=name, address=address)
        )
    if odometer not in range(16):
        raise ValueError(
            tr("the odometer is a nibble, from 0 to 15, not {odometer}", odometer=odometer)
        )
    register, word = ports.encode(address or addresses[0], _fill(_PORTS[name], name, fields))
    return _transaction(register, odometer, word)


def decode_rs485(chars: Iterable[int]) -> Transaction | None:
    """An item of `Inbox.line`, or None if a character is bad, missing or out of place.

    While a COMMAND holds, ports 0 to 3 carry other bytes than their fields: read `word` then.
    """
    heard = characters.decode(tuple(chars))
    return _transaction(*heard) if heard else None


def stock_block(kind: str) -> type[Block]:
    """sautk's own class for a kind of block, to subclass by overriding `step`."""
    if kind not in IMPLEMENTATIONS:
        message = tr("unknown kind of block '{kind}'; use one of {implementations}")
        raise ValueError(message.format(kind=kind, implementations=", ".join(IMPLEMENTATIONS)))
    return load_class(IMPLEMENTATIONS[kind])
