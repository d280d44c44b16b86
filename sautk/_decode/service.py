"""Follows the COMMAND words on the line, to know what each device's ports 0 to 3 hold.

Nothing in a reply says whether it is a measurement, an identity or an EEPROM page. A device may
also take two cycles to obey a command, and what it answers until then is left unread (ours).
"""

from typing import Annotated, Any, Final, NamedTuple

from bus.fields import Bits, Layout, Origin
from bus.rs485 import ports
from bus.slave import SERVICE_TIMEOUT_NS
from bus.timebase import CYCLE_NS

SETTLING_NS: Final = 3 * CYCLE_NS // 2
MEASURING: Final = ports.Command()


class _Version(NamedTuple):
    version: Annotated[int, Bits((8, 8))]
    years_since_1980: Annotated[int, Bits((0, 8))]


class _Variant(NamedTuple):
    modification: Annotated[int, Bits((12, 4))]
    modernisation: Annotated[int, Bits((8, 4))]
    month: Annotated[int, Bits((0, 8))]


class _Serial(NamedTuple):
    serial: Annotated[int, Bits((0, 16))]


class _Word(NamedTuple):
    value: Annotated[int, Bits((0, 16))]


def _reply(name: str, selector: int, cls: type[Any]) -> ports.PortSpec:
    return ports.PortSpec(name, ports.IDENTIFIED, selector, Origin.MAKER, Layout(cls))


IDENTITY: Final = (
    _reply("IDENTITY_VERSION", 0, _Version),
    _reply("IDENTITY_VARIANT", 1, _Variant),
    _reply("IDENTITY_SERIAL", 2, _Serial),
    _reply("IDENTITY_SUM", 3, _Word),
)
EEPROM: Final = _reply("EEPROM", 0, _Word)


class _Service(NamedTuple):
    command: ports.Command
    since_ns: int
    last_ns: int


class Services:
    def __init__(self) -> None:
        self._by_address: dict[int, _Service] = {}

    def hear(self, time_ns: int, address: int, command: ports.Command) -> None:
        if command.identity or not command.eeprom:
            command = ports.Command(identity=command.identity)
        before = self._by_address.get(address, _Service(MEASURING, -SETTLING_NS, time_ns))
        lapsed = command != MEASURING and time_ns - before.last_ns >= SERVICE_TIMEOUT_NS
        since_ns = time_ns if lapsed or command != before.command else before.since_ns
        self._by_address[address] = _Service(command, since_ns, time_ns)

    def in_force(self, time_ns: int, address: int) -> ports.Command | None:
        """The command that the device is obeying, or None while that is uncertain."""
        service = self._by_address.get(address)
        if service is None:
            return MEASURING
        lapsed_ns = time_ns - service.last_ns - SERVICE_TIMEOUT_NS
        if service.command != MEASURING and lapsed_ns >= 0:
            return MEASURING if lapsed_ns >= SETTLING_NS else None
        return service.command if time_ns - service.since_ns >= SETTLING_NS else None
