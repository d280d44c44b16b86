"""The host that calls blocks directly."""

import os
from collections.abc import Callable
from functools import partial
from itertools import count
from threading import get_ident
from typing import ClassVar, TypeVar

from bus import envelope
from bus.block import Block, Heard, Inbox, Outbox, Said, Setup
from bus.text import tr
from bus.timebase import SECOND
from orchestrator.errors import RigError
from orchestrator.hosts.here import native_exit
from orchestrator.hosts.here.prints import PrintsAside
from orchestrator.hosts.here.watchdog import Hung, Watchdog
from orchestrator.hosts.loading import describe, load_class
from orchestrator.hosts.protocol.validation import Validator, breach
from orchestrator.options import Options
from orchestrator.rack.host import Host

A = TypeVar("A")
R = TypeVar("R")
Wake = Callable[[Inbox], Outbox]


def _wake_foreign(name: str, block: Block, validator: Validator, inbox: Inbox) -> Outbox:
    """Through the protocol and back, so the block shares no object with the rig, and is held to
    the same rules as in a process of its own."""
    InProcessHost.announce(name, inbox.now_ns // SECOND)
    out = block.wake(envelope.read_inbox(envelope.unpack(envelope.pack_inbox(inbox))))
    answer = envelope.pack_outbox(inbox.now_ns, out)
    return validator.outbox(inbox.now_ns, envelope.unpack_foreign(answer))


def _hear_foreign(name: str, block: Block, validator: Validator, heard: Heard) -> Said:
    InProcessHost.announce(name, heard.until_ns // SECOND)
    said = block.hear(envelope.read_heard(envelope.unpack(envelope.pack_heard(heard))))
    return validator.said(heard, envelope.unpack_foreign(envelope.pack_said(heard.until_ns, said)))


class InProcessHost(Host):
    announce: ClassVar[Callable[[str, int], None]] = lambda block, t_s: None
    """Hears of each call to a user's block beforehand, since the process may not survive it."""
    supervised: ClassVar[bool] = False
    """Another process reports the end of this one."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._classes: dict[str, type[Block]] = {}
        self._wakes: dict[str, Wake] = {}
        self._hears: dict[str, Callable[[Heard], Said]] = {}
        self._validators = {name: Validator(name) for name in options.classes}
        self._calls = count()
        self._watchdog = Watchdog(options.watchdog_s)
        if self._validators and not self.supervised:
            native_exit.watch_exits()
            native_exit.callers.append(self._calling)

    def _calling(self) -> str | None:
        return self._watchdog.name if self._watchdog.call else None

    def _guard(self, work: Callable[[A], R], argument: A, failure: str = "crashed") -> R:
        """Whatever goes wrong in `work` is laid to the block that it last named to the watchdog."""
        watchdog = self._watchdog
        try:
            watchdog.call = get_ident(), next(self._calls)
            if self._validators:
                with PrintsAside():
                    result = work(argument)
            else:
                result = work(argument)
            watchdog.call = None
            if watchdog.verdict:
                raise Hung
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            watchdog.call = None
            if watchdog.verdict:
                raise RigError(watchdog.verdict) from None
            if isinstance(error, envelope.ProtocolError):
                raise breach(watchdog.name, error) from None
            message = tr("block {name} {failure}: {error}")
            raise RigError(
                message.format(name=watchdog.name, failure=failure, error=describe(error))
            ) from error
        finally:
            watchdog.call = None
        return result

    def launch(self, implementations: dict[str, str]) -> None:
        watchdog, options = self._watchdog, self._options
        for name, reference in implementations.items():
            watchdog.name, watchdog.limit_s = name, options.watchdog_s and options.start_s
            if name in options.classes:
                InProcessHost.announce(name, 0)
            self._classes[name] = self._guard(load_class, reference, tr("could not start"))
        watchdog.limit_s = options.watchdog_s

    def power_on(self, setup: Setup) -> None:
        self._watchdog.name = setup.name
        self._wakes[setup.name] = self._guard(self._make, setup)

    def _make(self, setup: Setup) -> Wake:
        name, validator = setup.name, self._validators.get(setup.name)
        if validator:
            InProcessHost.announce(name, setup.now_ns // SECOND)
        block = self._classes[name](setup)
        self._hears[name] = (
            partial(_hear_foreign, name, block, validator) if validator else block.hear
        )
        return partial(_wake_foreign, name, block, validator) if validator else block.wake

    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        return self._guard(self._wake_each, inboxes)

    def _wake_each(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        outboxes, wakes, watchdog = [], self._wakes, self._watchdog
        for name, inbox in inboxes:
            watchdog.name = name
            outboxes.append(wakes[name](inbox))
        return outboxes

    def hear(self, name: str, heard: Heard) -> Said:
        self._watchdog.name = name
        return self._guard(self._hears[name], heard)

    def kill(self, name: str) -> None:
        self._hears.pop(name, None)
        self._wakes.pop(name, None)

    def respawn(self, name: str) -> None:
        """Its class is still loaded."""

    def pids(self) -> dict[str, int | None]:
        return dict.fromkeys(self._classes, os.getpid())

    def close(self) -> None:
        self._watchdog.close()
        if self._calling in native_exit.callers:
            native_exit.callers.remove(self._calling)
