"""The host that calls blocks directly."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from threading import get_ident

from bus.block import Block, Inbox, Outbox, Setup
from orchestrator.errors import RigError
from orchestrator.hosts.base import Host
from orchestrator.hosts.loading import describe, load_class
from orchestrator.hosts.watchdog import Hung, Watchdog


class InProcessHost(Host):
    def __init__(self, watchdog_s: float | None) -> None:
        self._classes: dict[str, type[Block]] = {}
        self._blocks: dict[str, Block] = {}
        self._name = ""
        self._calls = 0
        self._busy: tuple[int, int] | None = None
        self._watchdog_s = watchdog_s
        self._watchdog = Watchdog(watchdog_s, lambda: self._busy) if watchdog_s else None

    @contextmanager
    def _calling(self, failure: str) -> Iterator[None]:
        """Whatever goes wrong inside is laid to the block in `_name`."""
        self._calls += 1
        self._busy = get_ident(), self._calls
        try:
            yield
        except Hung:
            limit = f"{self._watchdog_s:g} s"
            raise RigError(f"block {self._name} hung: no answer within {limit}") from None
        except (Exception, SystemExit) as error:
            raise RigError(f"block {self._name} {failure}: {describe(error)}") from error
        finally:
            self._busy = None

    def launch(self, implementations: dict[str, str]) -> None:
        for name, reference in implementations.items():
            self._name = name
            with self._calling("could not start"):
                self._classes[name] = load_class(reference)

    def power_on(self, setup: Setup) -> None:
        self._name = setup.name
        with self._calling("crashed"):
            self._blocks[setup.name] = self._classes[setup.name](setup)

    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        outboxes, blocks = [], self._blocks
        with self._calling("crashed"):
            for name, inbox in inboxes:
                self._name = name
                outboxes.append(blocks[name].wake(inbox))
        return outboxes

    def kill(self, name: str) -> None:
        self._blocks.pop(name, None)

    def revive(self, name: str) -> None:
        """Its class is still loaded."""

    def pids(self) -> dict[str, int | None]:
        return dict.fromkeys(self._classes, os.getpid())

    def close(self) -> None:
        if self._watchdog:
            self._watchdog.close()
