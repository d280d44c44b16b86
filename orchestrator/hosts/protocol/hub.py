"""The hub's side of the block protocol: one blocking ROUTER socket, and blocks in lock-step."""

import time
from abc import abstractmethod
from collections.abc import Collection, Iterable
from typing import Any, Final

import zmq

from bus import envelope
from bus.block import Heard, Inbox, Outbox, Said, Setup
from bus.envelope import Fields, ProtocolError
from bus.text import tr
from orchestrator.errors import RigError
from orchestrator.hosts.protocol.shapes import MAX_TEXT
from orchestrator.hosts.protocol.validation import Validator, breach
from orchestrator.options import Options
from orchestrator.rack.host import Host

LOOK_UP_MS: Final = 100
"""How often a waiting hub looks for blocks that have gone."""
DROP_ABOVE_BYTES: Final = 4 * envelope.MAX_MESSAGE_BYTES
"""ZeroMQ drops the connection rather than read this much."""
_MAX_WAITING: Final = 4
_MORE: Final = int(zmq.SNDMORE)
_HAS_MORE: Final = int(zmq.RCVMORE)
_LONGEST_LOOK_S: Final = 1.0


class Timeout:
    """A time limit that does not count the time for which this process itself was suspended."""

    def __init__(self, limit_s: float | None) -> None:
        self.limit_s = limit_s
        self._waited_s, self._looked_s = 0.0, time.monotonic()

    def expired(self) -> bool:
        before_s, self._looked_s = self._looked_s, time.monotonic()
        self._waited_s += min(self._looked_s - before_s, _LONGEST_LOOK_S)
        return self.limit_s is not None and self._waited_s > self.limit_s


class Hub(Host):
    """Subclasses say who may join, and who has gone."""

    def __init__(self, options: Options, foreign: Iterable[str]) -> None:
        self._options = options
        self._validators = {name: Validator(name) for name in foreign}
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._socket = self._context.socket(zmq.ROUTER)
        self._socket.set(zmq.LINGER, 0)
        self._socket.set(zmq.RCVTIMEO, LOOK_UP_MS)
        self._socket.set(zmq.MAXMSGSIZE, DROP_ABOVE_BYTES)
        self._socket.set(zmq.RCVHWM, _MAX_WAITING)
        self._routes: dict[str, bytes] = {}
        self._names: dict[bytes, str] = {}
        self._pids: dict[str, int | None] = {}
        self._asked: dict[str, int | Heard] = {}
        """What is not yet answered: the time of a wake-up, or a stretch of the line."""
        self._answers: dict[str, Any] = {}

    @abstractmethod
    def gather(self) -> None:
        """Wait until every block that was launched has joined."""

    @abstractmethod
    def _meet(self, route: bytes, message: "zmq.Frame") -> None:
        """Take a message from a peer that has not joined, and `_join` it if it may."""

    @abstractmethod
    def _departure(self) -> str | None:
        """What became of a block that has gone unexpectedly, if one has."""

    def _join(self, name: str, route: bytes) -> None:
        self._routes[name], self._names[route] = route, name

    def _await(self, names: Collection[str]) -> list[str]:
        """Wait for these blocks to join. Returns those that did not in time."""
        timeout = Timeout(self._options.watchdog_s and self._options.start_s)
        while (absent := [n for n in names if n not in self._routes]) and not timeout.expired():
            if not self._receive():
                self._look_up()
        return absent

    def power_on(self, setup: Setup) -> None:
        self.gather()
        self._send(self._routes[setup.name], envelope.pack_setup(setup))

    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        self.ask(inboxes)
        answers = self.collect()
        return [answers[name] for name, _ in inboxes]

    def ask(self, inboxes: list[tuple[str, Inbox]]) -> None:
        for name, inbox in inboxes:
            self._asked[name] = inbox.now_ns
            self._send(self._routes[name], envelope.pack_inbox(inbox))

    def hear(self, name: str, heard: Heard) -> Said:
        self._asked[name] = heard
        self._send(self._routes[name], envelope.pack_heard(heard))
        said: Said = self._await_answers()[name]
        return said

    def collect(self) -> dict[str, Outbox]:
        """The answers of all that were asked."""
        return self._await_answers()

    def _await_answers(self) -> dict[str, Any]:
        timeout = None
        while self._asked:
            if self._receive():
                continue
            self._look_up()
            timeout = timeout or Timeout(self._options.watchdog_s)
            if self._asked and timeout.expired():
                raise RigError(self._silence(", ".join(self._asked)))
        answers, self._answers = self._answers, {}
        return answers

    def _silence(self, names: str) -> str:
        message = tr("block {names} hung: no answer within {watchdog_s:g} s")
        return message.format(names=names, watchdog_s=self._options.watchdog_s)

    def _send(self, route: bytes, message: bytes) -> None:
        self._socket.send(route, _MORE)
        self._socket.send(message)

    def _receive(self) -> bool:
        """Take one message. False after a short wait, or if it was not from a joined block."""
        socket = self._socket
        try:
            route = socket.recv()
        except zmq.Again:
            return False
        name = self._names.get(route)
        if name is None:
            message = socket.recv(copy=False)
            while socket.get(_HAS_MORE):
                socket.recv()
            self._meet(route, message)
            return route in self._names
        if name in self._validators:
            self._answers[name] = self._read_foreign(name, socket.recv())
        else:
            fields = envelope.unpack(socket.recv())
            if fields[0] == "crash":
                raise _crash(name, fields)
            read = envelope.read_outbox if fields[0] == "out" else envelope.read_said
            self._answers[name] = read(fields)
        del self._asked[name]
        return True

    def _read_foreign(self, name: str, message: bytes) -> Outbox | Said:
        try:
            if self._socket.get(_HAS_MORE):
                raise ProtocolError(tr("its message has more than one part"))
            fields = envelope.unpack_foreign(message)
            if fields[0] == "crash":
                raise _crash(name, fields)
            if name not in self._asked:
                raise ProtocolError(tr("it sent {fields!r} unrequested", fields=fields[0][:20]))
            asked, validator = self._asked[name], self._validators[name]
            return (
                validator.outbox(asked, fields)
                if isinstance(asked, int)
                else validator.said(asked, fields)
            )
        except ProtocolError as error:
            raise breach(name, error) from None

    def _look_up(self) -> None:
        if departure := self._departure():
            while self._receive():
                pass  # It may have said why.
            raise RigError(departure)

    def pids(self) -> dict[str, int | None]:
        return self._pids


def _crash(name: str, fields: Fields) -> RigError:
    text = (
        fields[1][:MAX_TEXT]
        if len(fields) > 1 and type(fields[1]) is str
        else tr("no reason given")
    )
    kind, _, cause = text.partition(": ")
    if kind == ProtocolError.__name__:
        return breach(name, cause)
    return RigError(tr("block {name} crashed: {text}", name=name, text=text))
