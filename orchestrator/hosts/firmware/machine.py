"""The process that runs a board's processors. native/machine.h declares the same records."""

import os
import select
import subprocess
from enum import IntEnum
from functools import cache
from struct import Struct
from typing import Final, NamedTuple

from bus.text import library_text, tr
from orchestrator.errors import RigError
from orchestrator.hosts.firmware.build import BUILD_S, program
from orchestrator.hosts.spawned.children import fate

ALL: Final = 0xFF
"""In an order, each bit stands for a processor."""
FLOATING: Final = 2
NO_UART: Final = -1
_RECORD: Final = Struct("=qBBHI8s")
_DONE: Final = bytes(_RECORD.size)

Report = tuple[int, int, int, int, int, bytes]
"""Time since power-on, kind, processor, index, value and data."""


class Kind(IntEnum):
    RUN = 0
    CHARACTER = 1
    PIN = 2
    FRAME = 3
    FLASH = 4
    EEPROM = 5
    WATCH = 6
    SAVE = 7
    RESET = 8
    CRASH = 9
    CHIP = 10


class Chip(NamedTuple):
    flash_bytes: int
    eeprom_bytes: int
    ports: int
    uarts: int
    """These two have a bit for each that it has, from port A and from UART 0."""
    has_can: int
    vectors: int


class Lost(Exception):
    """The process has died or does not answer."""


class Machine:
    def __init__(
        self, chip: str, clock_hz: int, processors: int, uart: int, timeout_s: float | None
    ) -> None:
        self._orders = bytearray()
        self._timeout_ms = None if timeout_s is None else timeout_s * 1000
        try:
            self._process = subprocess.Popen(
                [program(), chip, str(clock_hz), str(processors), str(uart)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                process_group=0,
            )
        except OSError as error:
            raise _not_started(library_text(error.strerror)) from None
        assert self._process.stdin and self._process.stdout
        self.pid = self._process.pid
        self._input, self._output = self._process.stdin.fileno(), self._process.stdout.fileno()
        self._waiter = select.poll()
        self._waiter.register(self._output, select.POLLIN)
        try:
            self.chip = Chip(*(report[4] for report in self._reports()))
        except Lost as error:
            self.close()
            raise _not_started(error) from None

    def order(
        self,
        kind: Kind,
        whom: int = ALL,
        time_ns: int = 0,
        index: int = 0,
        value: int = 0,
        data: bytes = b"",
    ) -> None:
        """It is sent with the next `run`."""
        self._orders += _RECORD.pack(time_ns, kind, whom, index, value, data)

    def load(self, kind: Kind, whom: int, address: int, content: bytes) -> None:
        for at in range(0, len(content), 8):
            piece = content[at : at + 8]
            self.order(kind, whom, 0, len(piece), address + at, piece)

    def run(self, until_ns: int) -> list[Report]:
        """What the processors did up to that time since power-on. Raises Lost."""
        orders = self._orders
        orders += _RECORD.pack(until_ns, Kind.RUN, ALL, 0, 0, b"")
        try:
            while orders:
                del orders[: os.write(self._input, orders)]
        except BrokenPipeError:
            raise self._death() from None
        return self._reports()

    def _reports(self) -> list[Report]:
        received = b""
        while len(received) % _RECORD.size or not received.endswith(_DONE):
            if not self._waiter.poll(self._timeout_ms):
                raise Lost(
                    tr("no answer within {number:g} s", number=(self._timeout_ms or 0) / 1000)
                )
            if not (more := os.read(self._output, 1 << 16)):
                raise self._death()
            received += more
        return [] if received == _DONE else list(_RECORD.iter_unpack(received))[:-1]

    def _death(self) -> Lost:
        self._process.wait()
        return Lost(fate(self._process))

    def close(self) -> None:
        with self._process:
            self._process.kill()


def _not_started(cause: object) -> RigError:
    return RigError(tr("the firmware runner could not start: {cause}", cause=cause))


@cache
def chip_names() -> list[str]:
    listed = subprocess.run([program()], capture_output=True, timeout=BUILD_S, check=False)
    if listed.returncode:
        raise _not_started(listed.stderr.decode(errors="replace").strip()[:300])
    return listed.stdout.decode().split()


@cache
def describe(chip: str) -> Chip:
    machine = Machine(chip, 1_000_000, 1, NO_UART, BUILD_S)
    machine.close()
    return machine.chip
