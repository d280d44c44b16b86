"""The host that runs each block as its own process, joined to the hub over a local socket.

Each process is told a secret ZeroMQ routing id, so nothing else on the machine can pose as it, and
a killed block's last message cannot be taken for its successor's.
"""

import secrets
import sys

import zmq

from bus.text import library_text, tr
from orchestrator.errors import RigError
from orchestrator.hosts import classes
from orchestrator.hosts.protocol.hub import Hub
from orchestrator.hosts.spawned import children
from orchestrator.hosts.spawned.tether import with_additions
from orchestrator.options import Options


def _local_endpoint() -> str:
    """Linux's abstract sockets are quicker than loopback TCP, and leave no file after a kill."""
    if sys.platform == "linux" and zmq.has("ipc"):
        return f"ipc://@sautk-{secrets.token_hex(12)}"
    return "tcp://127.0.0.1:*"


class ProcessHost(Hub):
    def __init__(self, options: Options) -> None:
        super().__init__(options, foreign=options.classes)
        self._socket.bind(_local_endpoint())
        self._endpoint = self._socket.get_string(zmq.LAST_ENDPOINT)
        self._implementations: dict[str, str] = {}
        self._children: dict[str, children.Child] = {}
        self._expected: dict[bytes, str] = {}

    def launch(self, implementations: dict[str, str]) -> None:
        self._implementations = implementations
        for name in implementations:
            self.respawn(name)

    def respawn(self, name: str) -> None:
        route = secrets.token_hex(12)
        arguments = [self._endpoint, name, self._implementations[name]]
        line = f"{route} {classes.pack(self._implementations[name])}"
        if name in self._options.classes:
            line += with_additions(self._options.additions)
        try:
            child = children.spawn("orchestrator.hosts.spawned.worker", arguments, line)
        except OSError as error:
            message = tr("block {name} could not start: {cause}")
            raise RigError(message.format(name=name, cause=library_text(error.strerror))) from None
        self._children[name], self._pids[name] = child, child.pid
        self._expected[route.encode()] = name

    def gather(self) -> None:
        for name in self._children:
            if self._await([name]):
                message = tr("block {name} did not start within {start_s:g} s")
                raise RigError(message.format(name=name, start_s=self._options.start_s))

    def _meet(self, route: bytes, message: "zmq.Frame") -> None:
        if name := self._expected.pop(route, None):
            self._join(name, route)

    def _departure(self) -> str | None:
        for name, child in self._children.items():
            if child.poll() is not None:
                return tr(
                    "block {name} died unexpectedly ({fate})", name=name, fate=children.fate(child)
                )
        return None

    def kill(self, name: str) -> None:
        self._names.pop(self._routes.pop(name, b""), None)
        self._expected = {route: n for route, n in self._expected.items() if n != name}
        children.end([self._children.pop(name)])

    def close(self) -> None:
        children.end(self._children.values())
        self._children.clear()
        self._context.destroy()
