"""The host that runs each block as its own process, joined to a blocking hub by ZeroMQ over TCP."""

import os
import secrets
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import zmq

from bus import envelope
from bus.block import Inbox, Outbox, Setup
from orchestrator.errors import RigError
from orchestrator.hosts.base import Host

START_TIMEOUT_S: Final = 30.0
LOOK_UP_MS: Final = 100
"""How often a waiting hub looks for dead processes."""
_ROOT: Final = Path(__file__).resolve().parents[2]
_MORE: Final = int(zmq.SNDMORE)


class ProcessHost(Host):
    def __init__(self, watchdog_s: float | None) -> None:
        """`watchdog_s`: how long a block may take over one wake-up; None waits for ever."""
        self._watchdog_s = watchdog_s
        self._token = secrets.token_hex(16)
        self._context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        self._socket = self._context.socket(zmq.ROUTER)
        self._socket.set(zmq.LINGER, 0)
        self._socket.set(zmq.RCVTIMEO, LOOK_UP_MS)
        self._socket.bind("tcp://127.0.0.1:*")
        self._endpoint = self._socket.get_string(zmq.LAST_ENDPOINT)
        self._implementations: dict[str, str] = {}
        self._processes: dict[str, subprocess.Popen[bytes]] = {}
        self._pids: dict[str, int | None] = {}
        self._routes: dict[str, bytes] = {}
        self._names: dict[bytes, str] = {}
        self._woken: set[str] = set()

    def launch(self, implementations: dict[str, str]) -> None:
        self._implementations = implementations
        for name in implementations:
            self.revive(name)

    def revive(self, name: str) -> None:
        # -P keeps the working folder off the front of the path, where it could shadow our modules.
        command = [sys.executable, "-P", "-m", "orchestrator.hosts.worker", self._endpoint, name]
        paths = (os.environ.get("PYTHONPATH"), None if "site-packages" in _ROOT.parts else _ROOT)
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(str(p) for p in paths if p)}
        try:
            process = subprocess.Popen(
                [*command, self._implementations[name]],
                stdin=subprocess.PIPE,
                stdout=sys.__stderr__,
                env=environment,
                bufsize=0,
            )
            self._processes[name], self._pids[name] = process, process.pid
            if process.stdin:
                process.stdin.write(f"{self._token}\n".encode())
        except OSError as error:
            raise RigError(f"block {name} could not start: {error.strerror}") from None

    def power_on(self, setup: Setup) -> None:
        began_s = time.monotonic()
        while setup.name not in self._routes:
            if self._receive() is None:
                self._look_up([setup.name], began_s, "did not start", START_TIMEOUT_S)
        self._send(setup.name, envelope.pack_setup(setup))

    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        for name, inbox in inboxes:
            self._send(name, envelope.pack_inbox(inbox))
        outboxes: dict[str, Outbox] = {}
        began_s = time.monotonic()
        while len(outboxes) < len(inboxes):
            if received := self._receive():
                outboxes[received[0]] = envelope.read_outbox(received[1])
                continue
            late = [name for name, _ in inboxes if name not in outboxes]
            if self._woken.issuperset(late):
                self._look_up(late, began_s, "hung: no answer", self._watchdog_s)
            else:
                self._look_up(late, began_s, "did not start", START_TIMEOUT_S)
        self._woken.update(outboxes)
        return [outboxes[name] for name, _ in inboxes]

    def _send(self, name: str, message: bytes) -> None:
        self._socket.send(self._routes[name], _MORE)
        self._socket.send(message)

    def _receive(self) -> tuple[str, tuple[Any, ...]] | None:
        """A known block's message, or None after a greeting, a stranger or a short wait."""
        try:
            route = self._socket.recv()
        except zmq.Again:
            return None
        message = self._socket.recv()
        name = self._names.get(route)
        if name is None:
            with suppress(envelope.ProtocolError):
                self._greet(route, envelope.unpack(message))
            return None
        fields = envelope.unpack(message)
        if fields[0] == "crash":
            raise RigError(f"block {name} crashed: {fields[1]}")
        return name, fields

    def _greet(self, route: bytes, fields: tuple[Any, ...]) -> None:
        if len(fields) == 5 and fields[0] == "hello" and fields[3] == self._token:
            name = fields[2]
            if name in self._processes and fields[4] is not None:
                self._routes[name], self._names[route] = route, name

    def _look_up(self, late: list[str], began_s: float, what: str, limit_s: float | None) -> None:
        for name, process in self._processes.items():
            if process.poll() is not None:
                for _ in range(len(self._processes)):
                    self._receive()  # It may have said why.
                raise RigError(f"block {name} died unasked (exit status {process.returncode})")
        if self._watchdog_s and limit_s and time.monotonic() - began_s > limit_s:
            raise RigError(f"block {', '.join(late)} {what} within {limit_s:g} s")

    def kill(self, name: str) -> None:
        self._names.pop(self._routes.pop(name, b""), None)
        self._woken.discard(name)
        _end([self._processes.pop(name)])

    def pids(self) -> dict[str, int | None]:
        return self._pids

    def close(self) -> None:
        _end(list(self._processes.values()))
        self._processes.clear()
        self._context.destroy()


def _end(processes: list["subprocess.Popen[bytes]"]) -> None:
    """A block holds nothing that needs saving, so it is simply killed."""
    for process in processes:
        process.kill()
    for process in processes:
        process.wait()
        if process.stdin:
            process.stdin.close()
