"""The two floors that the rig is measured against. Run as a module, it is one echo process."""

import binascii
import heapq
import struct
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import msgpack
import zmq

PROCESSES = 8
MESSAGE = {"t": 10**9, "data": bytes(45)}
"""60 bytes of msgpack."""


def heap_event_s(count: int = 1_000_000) -> float:
    """One event of a heapq loop whose handler packs 8 bytes with a CRC."""
    heap: list[tuple[int, int, Callable[[int], bytes]]] = []

    def handle(time_ns: int) -> bytes:
        payload = struct.pack("<Q", time_ns)
        return payload + struct.pack("<H", binascii.crc_hqx(payload, 0))

    for number in range(PROCESSES):
        heapq.heappush(heap, (number, number, handle))
    began_s = time.perf_counter()
    for sequence in range(count):
        time_ns, _, handler = heapq.heappop(heap)
        handler(time_ns)
        heapq.heappush(heap, (time_ns + 1000, sequence + PROCESSES, handler))
    return (time.perf_counter() - began_s) / count


@contextmanager
def zmq_steps(count: int = 2000) -> Iterator[Callable[[], float]]:
    """Yields a timer of one blocking step: the hub sends to 8 processes and awaits all."""
    with zmq.Context() as context, context.socket(zmq.ROUTER) as hub:
        hub.linger, hub.rcvtimeo = 0, 60_000
        hub.bind("tcp://127.0.0.1:*")
        command = [sys.executable, "-m", __name__, hub.get_string(zmq.LAST_ENDPOINT)]
        children = [subprocess.Popen(command) for _ in range(PROCESSES)]

        def step_s() -> float:
            began_s = time.perf_counter()
            for _ in range(count):
                for route in routes:
                    hub.send(route, zmq.SNDMORE)
                    hub.send(msgpack.packb(MESSAGE))
                for _ in routes:
                    hub.recv()
                    msgpack.unpackb(hub.recv())
            return (time.perf_counter() - began_s) / count

        try:
            routes = [hub.recv_multipart()[0] for _ in children]
            yield step_s
        finally:
            for child in children:
                child.kill()
                child.wait()


if __name__ == "__main__":
    socket = zmq.Context().socket(zmq.DEALER)
    socket.rcvtimeo = 600_000
    socket.connect(sys.argv[1])
    socket.send(b"")
    while True:
        socket.send(msgpack.packb(msgpack.unpackb(socket.recv())))
