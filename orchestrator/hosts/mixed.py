"""Some blocks behind a hub of their own, and the rest in any host. All work at the same time."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bus.block import Heard, Inbox, Outbox, Said, Setup
from orchestrator.rack.host import Host

if TYPE_CHECKING:
    from orchestrator.hosts.firmware.host import FirmwareHost
    from orchestrator.hosts.protocol.hub import Hub


class MixedHost(Host):
    def __init__(self, local: Host, hub: "Hub | FirmwareHost", apart: Iterable[str]) -> None:
        self._local, self._hub = local, hub
        self._apart = frozenset(apart)
        self._order: list[str] = []

    def _host_of(self, name: str) -> Host:
        return self._hub if name in self._apart else self._local

    def launch(self, implementations: dict[str, str]) -> None:
        self._order = list(implementations)
        self._hub.launch({n: i for n, i in implementations.items() if n in self._apart})
        self._local.launch({n: i for n, i in implementations.items() if n not in self._apart})

    def power_on(self, setup: Setup) -> None:
        self._host_of(setup.name).power_on(setup)

    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        self._hub.ask([item for item in inboxes if item[0] in self._apart])
        local = iter(self._local.wake([item for item in inboxes if item[0] not in self._apart]))
        answers = self._hub.collect()
        return [answers[name] if name in answers else next(local) for name, _ in inboxes]

    def hear(self, name: str, heard: Heard) -> Said:
        return self._host_of(name).hear(name, heard)

    def kill(self, name: str) -> None:
        self._host_of(name).kill(name)

    def respawn(self, name: str) -> None:
        self._host_of(name).respawn(name)

    def pids(self) -> dict[str, int | None]:
        return {name: self._host_of(name).pids().get(name) for name in self._order}

    def close(self) -> None:
        try:
            self._local.close()
        finally:
            self._hub.close()
