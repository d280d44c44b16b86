"""The host of blocks that are firmware. Each has a process of its own, in either mode.

Characters need thousands of exchanges in a simulated second, so it is joined by a pipe.
"""

from collections.abc import Callable
from typing import TypeVar

from bus.block import Heard, Inbox, Outbox, Said, Setup
from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.hosts.firmware.block import Crashed, FirmwareBlock
from orchestrator.hosts.firmware.fitting import Firmware, fit
from orchestrator.hosts.firmware.machine import NO_UART, Lost, Machine
from orchestrator.options import Options
from orchestrator.rack.host import Host

A = TypeVar("A")
R = TypeVar("R")


def check_firmware(options: Options) -> dict[str, Firmware]:
    """Each block's image on its board. Raises InputError for one that cannot work."""
    return {name: fit(name, image, options.board) for name, image in options.firmware.items()}


class FirmwareHost(Host):
    def __init__(self, options: Options) -> None:
        self._firmware = check_firmware(options)
        self._timeout_s = options.watchdog_s
        self._machines: dict[str, Machine] = {}
        self._blocks: dict[str, FirmwareBlock] = {}
        self._pids: dict[str, int | None] = {}
        self._asked: list[tuple[str, Inbox]] = []

    def launch(self, implementations: dict[str, str]) -> None:
        for name in implementations:
            self.respawn(name)

    def respawn(self, name: str) -> None:
        board = self._firmware[name].board
        uart = NO_UART if board.uart is None else board.uart
        machine = Machine(board.chip, board.clock_hz, len(board.processors), uart, self._timeout_s)
        self._machines[name], self._pids[name] = machine, machine.pid

    def power_on(self, setup: Setup) -> None:
        name = setup.name
        if name in self._blocks:
            self.kill(name)
            self.respawn(name)
        self._blocks[name] = FirmwareBlock(setup, self._firmware[name], self._machines[name])

    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        return [_guard(name, self._blocks[name].wake, inbox) for name, inbox in inboxes]

    def ask(self, inboxes: list[tuple[str, Inbox]]) -> None:
        self._asked = inboxes

    def collect(self) -> dict[str, Outbox]:
        return dict(zip((name for name, _ in self._asked), self.wake(self._asked), strict=True))

    def hear(self, name: str, heard: Heard) -> Said:
        return _guard(name, self._blocks[name].hear, heard)

    def kill(self, name: str) -> None:
        self._blocks.pop(name, None)
        self._machines.pop(name).close()

    def pids(self) -> dict[str, int | None]:
        return self._pids

    def close(self) -> None:
        for name in list(self._machines):
            self.kill(name)


def _guard(name: str, work: Callable[[A], R], argument: A) -> R:
    try:
        return work(argument)
    except Crashed as error:
        raise RigError(tr("block {name} crashed: {error}", name=name, error=error)) from None
    except Lost as error:
        raise RigError(
            tr("block {name} died unexpectedly ({error})", name=name, error=error)
        ) from None
