"""Blocks that someone else starts, in any language and on any machine."""

import reprlib
import sys
from contextlib import suppress
from typing import Final

import zmq

from bus import envelope
from bus.block import Inbox
from bus.envelope import ProtocolError
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.external.door import Door
from orchestrator.hosts.external.endpoints import read_endpoint
from orchestrator.hosts.external.keys import HUB, read_keys
from orchestrator.hosts.protocol.hub import Hub
from orchestrator.hosts.protocol.vetting import breach
from orchestrator.options import DEFAULT_ENDPOINT, Options

_MAX_REFUSALS_TOLD: Final = 10
_FAREWELL_MS: Final = 1000


def _tell(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class ExternalHub(Hub):
    def __init__(self, options: Options) -> None:
        endpoint = read_endpoint("--listen", options.listen or DEFAULT_ENDPOINT, options.keys)
        keys = read_keys(options.keys, HUB) if options.keys else None
        super().__init__(options, foreign=options.external)
        self._pids = dict.fromkeys(options.external)
        self._connections: dict[str, tuple[int, object]] = {}
        self._refusals: list[str] = []
        self._door = Door(self._socket, keys, self._note_refusal)
        self._socket.set(zmq.IPV6, endpoint.ipv6)
        try:
            self._socket.bind(str(endpoint))
        except zmq.ZMQError as error:
            self._context.destroy(0)
            cause = zmq.strerror(error.errno or 0)
            raise InputError(
                f"cannot listen at {endpoint}: {cause}; give --listen a free port "
                "and an address of this machine"
            ) from None
        self._endpoint = self._socket.get_string(zmq.LAST_ENDPOINT)

    def launch(self, implementations: dict[str, str]) -> None:
        limit = f" up to {self._options.start_s:g} s" if self._options.watchdog_s else ""
        _tell(f"waiting{limit} for {', '.join(self._pids)} at {self._endpoint}")

    def gather(self) -> None:
        if absent := self._await(self._pids):
            refusal = f"; a peer was refused: {self._refusals[-1]}" if self._refusals else ""
            place = f"at {self._endpoint} within {self._options.start_s:g} s"
            raise RigError(f"block {', '.join(absent)} did not join {place}{refusal}")

    def ask(self, inboxes: list[tuple[str, Inbox]]) -> None:
        super().ask(inboxes)
        self._door.attend()

    def _meet(self, route: bytes, message: "zmq.Frame") -> None:
        absent = [name for name in self._pids if name not in self._routes]
        try:
            name, version, pid = _read_hello(message.bytes)
        except ProtocolError as error:
            self._refuse(route, str(error))
            if absent:
                raise breach(" or ".join(absent), error) from None
            return
        if name not in absent:
            state = "has joined already" if name in self._routes else "is not awaited"
            self._refuse(route, f"block {reprlib.repr(name)} {state}")
        elif version != envelope.VERSION:
            cause = f"speaks protocol version {version}, and this hub version {envelope.VERSION}"
            self._refuse(route, f"it {cause}")
            raise RigError(f"block {name} {cause}")
        else:
            self._door.attend()
            descriptor = int(message.get(zmq.SRCFD))
            self._connections[name] = descriptor, self._door.connected.get(descriptor, object())
            self._pids[name] = pid
            self._join(name, route)
            _tell(f"{name} has joined")

    def _refuse(self, route: bytes, reason: str) -> None:
        self._send(route, envelope.pack("stop", reason))
        self._note_refusal(reason)

    def _note_refusal(self, reason: str) -> None:
        if reason not in self._refusals and len(self._refusals) < _MAX_REFUSALS_TOLD:
            self._refusals.append(reason)
            _tell(f"refused a peer: {reason}")

    def _departure(self) -> str | None:
        self._door.attend()
        for name, (descriptor, token) in self._connections.items():
            if self._door.connected.get(descriptor) is not token:
                return (
                    f"block {name} disconnected: it has ended, or it sent a message "
                    f"far too large (the limit is {envelope.MAX_MESSAGE_BYTES} bytes)"
                )
        return None

    def _silence(self, names: str) -> str:
        return f"{super()._silence(names)}; it is stuck, or the network is cut"

    def kill(self, name: str) -> None:
        """Another's process is not ours to kill. The next `power_on` makes it afresh anyway."""

    def revive(self, name: str) -> None:
        """It is still connected."""

    def close(self) -> None:
        """Called while an error is on its way out, this tells the blocks what it was."""
        error = sys.exception()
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
        raise ProtocolError("its first message is not ['hello', version, name, pid]")
    pid = fields[3] if len(fields) > 3 and type(fields[3]) is int else None
    return fields[2], fields[1], pid
