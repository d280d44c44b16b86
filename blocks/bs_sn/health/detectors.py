"""Appendix Б, device by device: which errors a device's words give away."""

from collections.abc import Callable, Iterator
from typing import Final

from blocks.bs_sn.sense.polling import Device, Poller
from bus.memory.images import Identity
from bus.rs485 import ports

CALIBRATION_FROM_VERSION: Final = 18
HALF_SETS_APART_MPA: Final = 0.032
MISSING_TRANSDUCER: Final = {ports.DdMainReservoir: 2, ports.DdBrakePipe: 4, ports.DdCylinder: 8}

Detector = Callable[[Poller, Device], Iterator[int]]


def identity_error(found: Identity | None, expected: Identity) -> int:
    """Errors 02 to 09, or 0."""
    if found is None:
        return 2
    wrong = (found.modification != expected.modification) + 2 * (
        found.modernisation != expected.modernisation
    )
    if found.version < expected.version:
        return 6 + wrong
    return 2 + wrong if wrong else 0


def _speed_sensors(poller: Poller, device: Device) -> Iterator[int]:
    if device.dialogue is None and device.constants is None:
        yield 10
    state = poller.latest(device.address, ports.DpsState)
    if state and not (state.healthy_1 and state.healthy_2):
        yield 11 if state.healthy_2 else 12 if state.healthy_1 else 13


def _half_sets(poller: Poller, first_address: int) -> list[ports.PuPressure | None]:
    return [poller.latest(first_address + offset, ports.PuPressure) for offset in (0, 2)]


def _pressure_sensor(poller: Poller, device: Device) -> Iterator[int]:
    if any(half and half.pressure_mpa is None for half in _half_sets(poller, device.address)):
        yield 10


def _pressure_channels(poller: Poller, device: Device) -> Iterator[int]:
    first, second = _half_sets(poller, device.address - 2)
    version = device.identity.version if device.identity else CALIBRATION_FROM_VERSION
    if second and not second.calibrated and version >= CALIBRATION_FROM_VERSION:
        yield 11
    if first and second and first.pressure_mpa is not None and second.pressure_mpa is not None:
        if round(abs(first.pressure_mpa - second.pressure_mpa), 4) > HALF_SETS_APART_MPA:
            yield 12


def _outputs(poller: Poller, device: Device) -> Iterator[int]:
    inputs = poller.latest(device.address, ports.BkInputs)
    if inputs and not inputs.ready:
        yield 12


def _recorder(poller: Poller, device: Device) -> Iterator[int]:
    if state := poller.latest(device.address, ports.RecorderState):
        if not state.transport_linked:
            yield 20
        if not state.jumpers_right:
            yield 32


def _transducers(poller: Poller, device: Device) -> Iterator[int]:
    for cls, error in MISSING_TRANSDUCER.items():
        word = poller.latest(device.address, cls)
        if word and word[0] is None:
            yield error


def _display(poller: Poller, device: Device) -> Iterator[int]:
    if state := poller.latest(device.address, ports.DisplayState):
        if not state.satellite_module:
            yield 2
        if not state.coprocessor:
            yield 4


_BY_KIND: Final[dict[tuple[int, ...], Detector]] = {
    ports.BS_DPS: _speed_sensors,
    ports.PU: _pressure_sensor,
    ports.PU_SECOND_HALF: _pressure_channels,
    ports.BK: _outputs,
    ports.RECORDER: _recorder,
    ports.DD_I: _transducers,
    ports.PM10: _display,
}
DETECTORS: Final = {a: detector for addresses, detector in _BY_KIND.items() for a in addresses}
