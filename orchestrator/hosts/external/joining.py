"""A block that joins a hub by itself, perhaps from another machine, and in any start order."""

import asyncio
import time
from functools import partial
from pathlib import Path
from typing import Final

import zmq

from orchestrator.errors import InputError, RigError
from orchestrator.hosts.external.door import HANDSHAKE_FAILED, Monitor
from orchestrator.hosts.external.endpoints import Endpoint
from orchestrator.hosts.external.keys import BLOCK, read_keys
from orchestrator.hosts.spawned.worker import Worker

HEARTBEAT_MS: Final = 1000
HUB_SILENT_MS: Final = 12_000
"""ZeroMQ's own thread answers heartbeats, so a hub that is merely busy or waiting is not silent."""
_CONNECT_MS: Final = 3000
_LOOK_UP_S: Final = 0.1


def serve(name: str, reference: str, hub: Endpoint, keys: Path | None, wait_s: float) -> None:
    """Serve one run. Raises RigError unless it ends normally."""
    own = read_keys(keys, BLOCK) if keys else None
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    try:
        socket = context.socket(zmq.DEALER)
        socket.set(zmq.IPV6, hub.ipv6)
        socket.set(zmq.CONNECT_TIMEOUT, _CONNECT_MS)
        socket.set(zmq.HEARTBEAT_IVL, HEARTBEAT_MS)
        socket.set(zmq.HEARTBEAT_TIMEOUT, HUB_SILENT_MS)
        if own:
            socket.set(zmq.CURVE_PUBLICKEY, own.public)
            socket.set(zmq.CURVE_SECRETKEY, own.secret)
            socket.set(zmq.CURVE_SERVERKEY, own.peer)
        events = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | HANDSHAKE_FAILED
        monitor = Monitor(socket, events)
        try:
            socket.connect(str(hub))
        except zmq.ZMQError:
            raise InputError(f"--connect {hub}: write tcp://HOST:PORT") from None
        failure = Worker(socket, name).run(reference, partial(_watch, monitor, hub, wait_s))
        socket.disable_monitor()
    finally:
        context.destroy()
    if failure:
        raise RigError(failure)


async def _watch(monitor: Monitor, hub: Endpoint, wait_s: float) -> str:
    """Returns once there is no hope of the hub."""
    joined, deadline_s = False, time.monotonic() + wait_s
    while True:
        for event, _ in monitor.events():
            if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                joined = True
            elif joined:
                return f"lost the hub at {hub}: it has ended, or the network is cut"
            else:
                return f"the hub at {hub} refused this block; both need --keys, from one set"
        if not joined and time.monotonic() > deadline_s:
            return f"no hub answered at {hub} within {wait_s:g} s"
        await asyncio.sleep(_LOOK_UP_S)
