"""Blocks that someone else starts, in any language and on any machine."""

import reprlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import Final, Self

import zmq

from bus import envelope
from bus.block import Inbox
from bus.envelope import ProtocolError
from bus.text import joined, tr
from orchestrator.errors import InputError, RigError
from orchestrator.hosts import keeping
from orchestrator.hosts.external.access import AccessControl
from orchestrator.hosts.external.endpoints import read_endpoint
from orchestrator.hosts.external.keys import HUB, read_keys
from orchestrator.hosts.protocol.hub import Hub
from orchestrator.hosts.protocol.validation import Validator, breach
from orchestrator.options import DEFAULT_ENDPOINT, Options
from railway.user_input.notices import notify

_MAX_REFUSALS_TOLD: Final = 10
_FAREWELL_MS: Final = 1000


class ExternalHub(Hub):
    def __init__(self, options: Options) -> None:
        endpoint = read_endpoint("--listen", options.listen or DEFAULT_ENDPOINT, options.keys)
        keys = read_keys(options.keys, HUB) if options.keys else None
        super().__init__(options, foreign=options.external)
        self._awaited = list(options.external)
        self._invited = self._failed = False
        self._key: object = self
        self._connections: dict[str, tuple[int, object]] = {}
        self._refusals: list[str] = []
        self._access = AccessControl(self._socket, keys, self._note_refusal)
        self._socket.set(zmq.IPV6, endpoint.ipv6)
        try:
            self._socket.bind(str(endpoint))
        except zmq.ZMQError as error:
            self._context.destroy(0)
            cause = zmq.strerror(error.errno or 0)
            message = tr(
                "cannot listen at {endpoint}: {cause}; give --listen a free port and an "
                "address of this machine"
            )
            raise InputError(message.format(endpoint=endpoint, cause=cause)) from None
        self._endpoint = self._socket.get_string(zmq.LAST_ENDPOINT)

    @classmethod
    def for_run(cls, options: Options) -> Self:
        """Inside `keep_programs`, the hub of the last such run, with its blocks still joined."""
        blocks = options.external, tuple(options.launch.items())
        key = cls, blocks, options.listen, options.keys, options.watchdog_s, options.start_s
        hub = keeping.take(key, lambda: cls(options))
        hub._key = key
        return hub

    def launch(self, implementations: dict[str, str]) -> None:
        self._validators |= {name: Validator(name) for name in implementations}
        self._invite(implementations)

    def _invite(self, names: Iterable[str]) -> None:
        if self._invited:
            return
        self._invited, blocks, place = True, ", ".join(self._awaited), self._endpoint
        if self._options.watchdog_s:
            message = tr("waiting up to {start_s:g} s for {blocks} at {place}")
            self._tell(message.format(start_s=self._options.start_s, blocks=blocks, place=place))
        else:
            self._tell(tr("waiting for {blocks} at {place}", blocks=blocks, place=place))

    def _tell(self, text: str) -> None:
        notify(text)

    def gather(self) -> None:
        self._failed = True
        if absent := self._await(self._awaited):
            raise RigError(self._absence(absent))
        self._failed = False

    def _absence(self, names: list[str]) -> str:
        blocks, limit_s = ", ".join(names), self._options.start_s
        message = tr("block {blocks} did not join at {endpoint} within {limit_s:g} s")
        late = message.format(blocks=blocks, endpoint=self._endpoint, limit_s=limit_s)
        return late + self._last_refusal()

    def _last_refusal(self) -> str:
        return (
            tr("; a peer was refused: {refusals}", refusals=self._refusals[-1])
            if self._refusals
            else ""
        )

    def ask(self, inboxes: list[tuple[str, Inbox]]) -> None:
        super().ask(inboxes)
        self._access.attend()

    def _meet(self, route: bytes, message: "zmq.Frame") -> None:
        absent = [name for name in self._awaited if name not in self._routes]
        try:
            name, version, pid = _read_hello(message.bytes)
        except ProtocolError as error:
            self._refuse(route, str(error))
            if absent:
                raise breach(joined(tr(" or "), absent), error) from None
            return
        if name not in absent:
            cause = (
                tr("block {name} has joined already")
                if name in self._routes
                else tr("block {name} is not awaited")
            )
            self._refuse(route, tr(cause, name=reprlib.repr(name)))
        elif version not in envelope.VERSIONS:
            versions = {"version": version, "newest": envelope.VERSION}
            wording = tr("it speaks protocol version {version}, and this hub 1 to {newest}")
            self._refuse(route, wording.format(**versions))
            template = tr(
                "block {name} speaks protocol version {version}, and this hub 1 to {newest}"
            )
            raise RigError(template.format(name=name, **versions))
        else:
            self._access.attend()
            descriptor = int(message.get(zmq.SRCFD))
            self._connections[name] = descriptor, self._access.connected.get(descriptor, object())
            self._pids[name] = pid or self._pids.get(name)
            self._join(name, route)
            self._tell(tr("{name} has joined", name=name))

    def _refuse(self, route: bytes, reason: str) -> None:
        self._send(route, envelope.pack("stop", reason))
        self._note_refusal(reason)

    def _note_refusal(self, reason: str) -> None:
        if reason not in self._refusals and len(self._refusals) < _MAX_REFUSALS_TOLD:
            self._refusals.append(reason)
            self._tell(tr("refused a peer: {reason}", reason=reason))

    def _departure(self) -> str | None:
        self._access.attend()
        for name in self._connections:
            if self._has_left(name):
                return tr(
                    "block {name} disconnected: it has ended, or it sent a message far too large "
                    "(the limit is {max_message_bytes} bytes)",
                    name=name,
                    max_message_bytes=envelope.MAX_MESSAGE_BYTES,
                )
        return None

    def _has_left(self, name: str) -> bool:
        descriptor, token = self._connections.get(name, (-1, None))
        return self._access.connected.get(descriptor) is not token

    def _silence(self, names: str) -> str:
        return tr("{names}; it is stuck, or the network is cut", names=super()._silence(names))

    def kill(self, name: str) -> None:
        """Another's process is not ours to kill. The next `power_on` makes it anew anyway."""

    def respawn(self, name: str) -> None:
        """It is still connected."""

    def close(self) -> None:
        """Called while an error is on its way out, this tells the blocks what it was."""
        keeping.give_back(self._key, self, sys.exception())

    def is_reusable(self) -> bool:
        return not (self._failed or self._asked or self._departure())

    def end(self, error: BaseException | None) -> None:
        reason = "" if error is None else str(error) or "interrupted"
        with suppress(zmq.ZMQError):
            for route in self._names:
                self._send(route, envelope.pack("stop", reason.encode(errors="replace").decode()))
        self._socket.disable_monitor()
        self._socket.close(_FAREWELL_MS)
        self._context.destroy(0)


def _read_hello(message: bytes) -> tuple[str, int, int | None]:
    """A hello of any version starts with its kind, the version and the name."""
    fields = envelope.unpack_foreign(message)
    if fields[0] != "hello" or tuple(map(type, fields[1:3])) != (int, str):
        raise ProtocolError(tr("its first message is not ['hello', version, name, pid]"))
    pid = fields[3] if len(fields) > 3 and type(fields[3]) is int else None
    return fields[2], fields[1], pid
