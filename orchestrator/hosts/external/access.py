"""Who may connect to the hub from outside, and who is still connected.

It has no thread of its own: the hub calls `attend` whenever it waits.
"""

from collections.abc import Callable, Iterator
from hmac import compare_digest
from typing import Any

import zmq
from zmq.utils import z85
from zmq.utils.monitor import recv_monitor_message

from bus.text import tr
from orchestrator.hosts.external.keys import Keys

HANDSHAKE_FAILED = (
    zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)


class Monitor:
    """A socket's connection events."""

    def __init__(self, socket: "zmq.Socket[bytes]", events: int) -> None:
        socket.monitor("inproc://monitor", events)
        self._pair = socket.context.socket(zmq.PAIR)
        self._pair.set(zmq.RCVHWM, 0)  # A full queue would stop ZeroMQ's own thread.
        self._pair.connect("inproc://monitor")

    def events(self) -> Iterator[tuple[int, Any]]:
        """Each new event with its value, which for a connection is its descriptor."""
        while self._pair.poll(0):
            message = recv_monitor_message(self._pair)
            yield message["event"], message["value"]


class AccessControl:
    def __init__(
        self, socket: "zmq.Socket[bytes]", keys: Keys | None, on_refusal: Callable[[str], None]
    ) -> None:
        """Make it before the socket is bound."""
        self.connected: dict[int, object] = {}
        """By descriptor, a token that is new for each connection, as descriptors are reused."""
        self._keys, self._on_refusal = keys, on_refusal
        events = zmq.EVENT_ACCEPTED | zmq.EVENT_DISCONNECTED | HANDSHAKE_FAILED
        self._monitor = Monitor(socket, events)
        if keys:
            # libzmq asks this address about each peer that it has authenticated (ZeroMQ RFC 27).
            self._zap = socket.context.socket(zmq.REP)
            self._zap.bind("inproc://zeromq.zap.01")
            socket.set(zmq.CURVE_SECRETKEY, keys.secret)
            socket.set(zmq.CURVE_SERVER, 1)

    def attend(self) -> None:
        while self._keys and self._zap.poll(0):
            version, request, *_, key = self._zap.recv_multipart()
            status = b"200" if compare_digest(key, z85.decode(self._keys.peer)) else b"400"
            self._zap.send_multipart([version, request, status, b"", b"", b""])
        for event, descriptor in self._monitor.events():
            if event == zmq.EVENT_ACCEPTED:
                self.connected[descriptor] = object()
            elif event == zmq.EVENT_DISCONNECTED:
                self.connected.pop(descriptor, None)
            elif self._keys:
                self._on_refusal(tr("it has no keys, or the wrong ones"))
            else:
                self._on_refusal(
                    tr("it is no ZeroMQ DEALER, or it uses keys and this hub has none")
                )
