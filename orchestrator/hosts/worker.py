"""One block as an asyncio process. Its arguments are the endpoint, its name and `module:Class`.

It reads the run's token from standard input, and ends as soon as that pipe closes, so it cannot
outlive the orchestrator. It imports little, to start fast and stay small.
"""

import asyncio
import os
import signal
import sys
import threading
from typing import Final

import zmq

from bus import envelope
from bus.block import Block, Setup
from orchestrator.hosts.loading import describe, load_class

_EVENTS: Final = int(zmq.EVENTS)
_READABLE: Final = int(zmq.POLLIN)
_LAST_WORDS_MS: Final = 1000


class Worker:
    def __init__(self, socket: "zmq.Socket[bytes]", cls: type[Block]) -> None:
        self._socket, self._cls = socket, cls
        self._block: Block | None = None

    async def serve(self) -> str:
        """Returns the hub's reason for stopping; empty at the normal end of a run."""
        loop = asyncio.get_running_loop()
        stopped: asyncio.Future[str] = loop.create_future()
        descriptor = self._socket.fileno()
        loop.add_reader(descriptor, self._drain, stopped)
        loop.call_soon(self._drain, stopped)
        try:
            return await stopped
        finally:
            loop.remove_reader(descriptor)

    def _drain(self, stopped: "asyncio.Future[str]") -> None:
        """ZeroMQ's descriptor is edge-triggered, so read until nothing is left."""
        socket = self._socket
        try:
            while not stopped.done() and int(socket.get(_EVENTS)) & _READABLE:
                fields = envelope.unpack(socket.recv())
                if fields[0] == "wake" and self._block:
                    socket.send(envelope.pack_outbox(self._block.wake(envelope.read_inbox(fields))))
                elif fields[0] == "power_on":
                    self._block = self._cls(Setup(*fields[1:]))
                elif fields[0] == "stop":
                    stopped.set_result(fields[1])
        except (Exception, SystemExit) as error:
            socket.send(envelope.pack("crash", describe(error)))
            stopped.set_result(describe(error))


def run(socket: "zmq.Socket[bytes]", name: str, reference: str, token: str) -> str:
    """Greet the hub and serve it. Returns why it ended; empty at the normal end of a run."""
    socket.set(zmq.LINGER, _LAST_WORDS_MS)
    socket.send(envelope.pack("hello", envelope.VERSION, name, token, os.getpid()))
    try:
        cls = load_class(reference)
    except (Exception, SystemExit) as error:
        socket.send(envelope.pack("crash", describe(error)))
        return describe(error)
    # Windows' default loop has no add_reader.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        return runner.run(Worker(socket, cls).serve())


def _end_with_parent(descriptor: int) -> None:
    while os.read(descriptor, 1):
        pass
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    endpoint, name, reference = sys.argv[1:]
    token = sys.stdin.readline().strip()
    threading.Thread(target=_end_with_parent, args=(sys.stdin.fileno(),), daemon=True).start()
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.connect(endpoint)
        run(socket, name, reference, token)


if __name__ == "__main__":
    main()
