"""What any block must come through: starts, losses of power, noise and foreign frames."""

from collections.abc import Iterator

from bus.rs485 import ports
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, case
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault

_MOVING_OFF = (at(6, traction=True), at(7, speed_kmh=20, over_s=3))


def cases(fitting: Fitting) -> Iterator[Case]:
    name, unit = fitting.name, fitting.unit
    yield case(tr("Start-up and moving off, twice"), 12, *_MOVING_OFF)._replace(twice=True)
    yield case(
        tr("A power cycle, a restart and a hang"),
        36,
        at(5, power="cycle"),
        fault(14, "block.power_off", 0.3, block=name),
        fault(24, "block.hang", 2, block=name),
        forced=True,
    )
    yield case(
        tr("The other cab leads, and then this one again"),
        40,
        at(8, cab=2),
        at(10, press=["k20", "rb"]),
        at(12, keys="3800#"),
        at(14, code="yellow"),
        at(24, cab=1),
        at(34, traction=True),
        at(35, speed_kmh=20, over_s=3),
        locomotive={"cabs": 2},
    )
    if unit.addresses:
        noise = fault(0, "rs485.bit_errors", percent=3)
        yield case(tr("Corrupted characters on the line"), 20, noise, *_MOVING_OFF, forced=True)
    if unit.on_can:
        yield case(
            tr("CAN frames that no block knows"),
            12,
            at(9, can_frame={"id": 0x7FF, "data": ""}),
            at(9, can_frame={"id": 0x050, "data": "00"}),
            at(9.2, can_frame={"id": 0x08F, "data": "ff"}),
            at(9.4, can_frame={"id": 0x08F, "data": "ff" * 8, "extended": True}),
            forced=True,
        )
    if set(fitting.addresses) & set(ports.IDENTIFIED):
        yield from _service(fitting)


def _service(fitting: Fitting) -> Iterator[Case]:
    address, altered = fitting.addresses[-1], {"message": "COMMAND", "field": "page"}
    yield case(
        tr("Another identity, and a master that falls silent while it asks"),
        14,
        fault(0, "identity.mismatch", address=fitting.addresses[0], fields="version"),
        fault(4, "identity.corrupt", address=address),
        at(4, power="cycle"),
        fault(9, "block.restart", block="bs_sn"),
        fault(9.2, "rs485.message_dropped", 2, message="COMMAND"),
        forced=True,
    )
    yield case(
        tr("Each page of the EEPROM"),
        9,
        fault(0, "rs485.message_altered", 7, message="COMMAND", field="identity", value=0),
        fault(0, "rs485.message_altered", 7, message="COMMAND", field="eeprom", value=1),
        *(
            step
            for n, page in enumerate((0, 1, 2, 3, 4, 8, 15))
            for step in (
                fault(n + 0.1, "block.restart", block="bs_sn"),
                fault(n, "rs485.message_altered", 1, **altered, value=page),
            )
        ),
        forced=True,
    )
