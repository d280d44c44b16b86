"""A trial of the installed simavr's core, whose releases differ in what native/core.c relies on."""

from functools import cache
from struct import pack
from typing import Final, NamedTuple

from bus.text import tr
from bus.timebase import MS
from orchestrator.errors import InputError
from orchestrator.hosts.firmware.build import BUILD_S
from orchestrator.hosts.firmware.machine import NO_UART, Kind, Lost, Machine

_PB0, _PB1 = 8, 9
_BAD_OPCODE, _BAD_WRITE, _BAD_READ = range(3)
_SEI, _STAY = 0x9478, 0xCFFF
_DRIVE_PB0, _DRIVE_PB1 = 0x9A20, 0x9A21
"""SBI on DDRB."""
_ASK_FOR_INT0 = 0x9AE8
"""SBI on EIMSK. The pin is low, so the interrupt is due at once."""


class Trial(NamedTuple):
    fault: str
    words: tuple[int, ...]
    """A program for the ATmega88, whose vectors are one word each."""
    reports: list[tuple[Kind, int]]


TRIALS: Final = (
    Trial(
        tr("it does not run exactly one instruction between SEI and an interrupt"),
        (0xC001, _STAY, _ASK_FOR_INT0, _SEI, _DRIVE_PB0, _DRIVE_PB1, _STAY),
        [(Kind.PIN, _PB0)],
    ),
    Trial(
        tr("it does not skip exactly one instruction"),  # CPSE over ADIW, and then over LDS.
        (0x1000, 0x963C, _DRIVE_PB0, 0x1000, 0x9000, _DRIVE_PB1, _STAY),
        [(Kind.PIN, _PB0)],
    ),
    Trial(tr("it hides a write beyond RAM"), (0x9200, 0x0500, _STAY), [(Kind.CRASH, _BAD_WRITE)]),
    Trial(tr("it hides a read beyond RAM"), (0x9000, 0x0500, _STAY), [(Kind.CRASH, _BAD_READ)]),
    Trial(tr("it hides an invalid instruction"), (0x0001, _STAY), [(Kind.CRASH, _BAD_OPCODE)]),
)


@cache
def check_core() -> None:
    """Raises InputError. Not only once for each build, as the library can change under it."""
    for trial in TRIALS:
        if _reports(trial.words) != trial.reports:
            message = tr(
                "the installed simavr cannot run firmware faithfully, as {fault}; install its "
                "release 1.6, 1.7 or 1.8"
            )
            raise InputError(message.format(fault=trial.fault))


def _reports(words: tuple[int, ...]) -> list[tuple[int, int]] | None:
    machine = Machine("atmega88", 1_000_000, 1, NO_UART, BUILD_S)
    try:
        machine.load(Kind.FLASH, 1, 0, pack(f"<{len(words)}H", *words))
        machine.order(Kind.WATCH, index=_PB0)
        machine.order(Kind.WATCH, index=_PB1)
        return [(kind, index) for _, kind, _, index, _, _ in machine.run(MS)]
    except Lost:
        return None
    finally:
        machine.close()
