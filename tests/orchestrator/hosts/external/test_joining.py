"""`sautk block` holds on while its hub is not up yet, or is paused."""

import socket
import sys
import threading
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from orchestrator.hosts.external.keys import make_keys
from tests.orchestrator.hosts.running import ANY_PORT, HASTE_S, HASTY, TIMEOUT_S, until

CURVE_GREETING = b"\xff" + bytes(8) + b"\x7f\x03\x01" + b"CURVE".ljust(52, b"\0")
SLOW_TO_GREET = [
    *(sys.executable, "-P", "-c"),
    "import orchestrator.hosts.spawned.worker as w, sautk._cli as c; run = w.Worker.run;"
    "w.Worker.run = lambda self, *rest: self._socket.poll(1000) or run(self, *rest); c.main()",
]
"""The command line on a busy machine, where ZeroMQ's handshake ends before the block's hello."""


class Forwarder:
    """As ssh -L: it accepts a connection first, and hangs up if the far end is not there."""

    def __init__(self, listener):
        self.endpoint = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        self.far_port, self.hang_ups = None, 0
        threading.Thread(target=self._serve, args=(listener,), daemon=True).start()

    def _serve(self, listener):
        with suppress(OSError):
            while near := listener.accept()[0]:
                if self.far_port is None:
                    near.close()
                    self.hang_ups += 1
                    continue
                far = socket.create_connection(("127.0.0.1", self.far_port))
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink):
        with suppress(OSError), source:
            while data := source.recv(65_536):
                sink.sendall(data)


@contextmanager
def forwarding():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield Forwarder(listener)


@pytest.mark.parametrize("keys", [(), ("--keys", ".")], ids=["plain", "with-keys"])
def test_a_block_waits_behind_a_forwarder_until_the_hub_is_up(launch, keys):
    make_keys(launch.folder)
    with forwarding() as forwarder:
        block = launch("block", "bk", "--connect", forwarder.endpoint, *keys)
        until(lambda: forwarder.hang_ups > 15 or block.process.poll() is not None)
        flags = ("--mode", "inprocess", "--external", "bk", "--listen", ANY_PORT, *keys)
        run = launch.run(*flags, scenario={"duration_s": 1})
        forwarder.far_port = int(run.endpoint.rpartition(":")[2])
        block.ends(0)
        run.ends(0)


def test_a_block_outwaits_a_hub_that_is_paused(launch):
    flags = ("--mode", "inprocess", "--external", "bk", "--listen", ANY_PORT, "--no-watchdog")
    run = launch.run(*flags, "--realtime", scenario={"duration_s": 3})
    block = launch("block", "bk", "--connect", run.endpoint, program=HASTY)
    run.says("bk has joined")
    hub = psutil.Process(run.process.pid)
    hub.suspend()
    time.sleep(2 * HASTE_S)
    hub.resume()
    block.ends(0)
    run.ends(0)


def test_a_block_that_is_refused_before_its_hello_ends(launch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(TIMEOUT_S)
        hub = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        block = launch("block", "bk", "--connect", hub, program=SLOW_TO_GREET)
        with listener.accept()[0] as connection, suppress(ConnectionError):
            connection.sendall(CURVE_GREETING)
            while connection.recv(100):
                pass
        block.ends(3, "refused this block")
