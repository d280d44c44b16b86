"""One block as an asyncio process. It imports little, to start fast and stay small.

Its arguments are the endpoint, its name, its `module:Class` and the orchestrator's module path.
"""

import asyncio
import os
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Final

import zmq

from bus import envelope
from bus.block import Block
from bus.text import tr
from orchestrator.hosts.classes import unpack
from orchestrator.hosts.loading import describe, load_class
from orchestrator.hosts.spawned.tether import tether

_STAY_MS: Final = 3
_MESSAGES_A_TURN: Final = 64
_LAST_WORDS_MS: Final = 1000


class Worker:
    def __init__(self, socket: "zmq.Socket[bytes]", name: str, packed: str = "") -> None:
        self._socket, self._name, self._packed = socket, name, packed
        self._block: Block | None = None
        socket.set(zmq.LINGER, _LAST_WORDS_MS)
        socket.set(zmq.SNDTIMEO, _LAST_WORDS_MS)
        socket.set(zmq.RCVTIMEO, _STAY_MS)

    def run(self, reference: str, watch: Callable[[], Awaitable[str]] | None = None) -> str:
        """Load the block, greet the hub and serve it, until it says stop or `watch` returns.

        Returns what went wrong; empty at the normal end of a run.
        """
        hello = envelope.pack("hello", envelope.VERSION, self._name, os.getpid())
        try:
            unpack(reference, self._packed)
            self._cls = load_class(reference)
        except (Exception, SystemExit) as error:
            self._send(hello)
            return self._crash(error)
        self._send(hello)
        # Windows' default loop has no add_reader.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            return runner.run(self._serve(watch))

    async def _serve(self, watch: Callable[[], Awaitable[str]] | None) -> str:
        loop = asyncio.get_running_loop()
        self._stopped: asyncio.Future[str] = loop.create_future()
        descriptor = self._socket.fileno()
        loop.add_reader(descriptor, self._drain)
        loop.call_soon(self._drain)
        try:
            if watch is None:
                return await self._stopped
            watching = asyncio.ensure_future(watch())
            await asyncio.wait((self._stopped, watching), return_when=asyncio.FIRST_COMPLETED)
            self._drain()  # The hub's last word outranks its going away.
            return (self._stopped if self._stopped.done() else watching).result()
        finally:
            loop.remove_reader(descriptor)

    def _drain(self) -> None:
        """ZeroMQ's descriptor is edge-triggered, so read until nothing is left.

        In a fast run the next wake-up follows at once, and a brief wait for it here costs less
        than a turn of the event loop.
        """
        socket, stopped = self._socket, self._stopped
        try:
            for _ in range(_MESSAGES_A_TURN):
                if stopped.done():
                    return
                try:
                    fields = envelope.unpack(socket.recv())
                except zmq.Again:
                    return
                if fields[0] == "wake" and self._block:
                    out = self._block.wake(envelope.read_inbox(fields))
                    self._send(envelope.pack_outbox(fields[1], out))
                elif fields[0] == "hear" and self._block:
                    heard = envelope.read_heard(fields)
                    self._send(envelope.pack_said(heard.until_ns, self._block.hear(heard)))
                elif fields[0] == "power_on":
                    self._block = self._cls(envelope.read_setup(fields))
                elif fields[0] == "stop":
                    stopped.set_result(
                        fields[1] and tr("the hub stopped the block: {fields}", fields=fields[1])
                    )
            stopped.get_loop().call_soon(self._drain)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            stopped.set_result(self._crash(error))

    def _send(self, message: bytes) -> None:
        """After a failed handshake ZeroMQ has no peer to queue for, and would wait for ever."""
        with suppress(zmq.Again):
            self._socket.send(message)

    def _crash(self, error: BaseException) -> str:
        text = describe(error)
        self._send(envelope.pack("crash", text))
        return tr("block {name} crashed: {text}", name=self._name, text=text)


def main() -> None:
    route, _, packed = tether().partition(" ")
    endpoint, name, reference, *paths = sys.argv[1:]
    sys.path += [path for path in paths if path not in sys.path]
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.set(zmq.ROUTING_ID, route.encode())
        socket.connect(endpoint)
        Worker(socket, name, packed).run(reference)


if __name__ == "__main__":
    main()
