"""A block that joins a hub by itself, perhaps from another machine, and in any start order."""

import asyncio
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from socket import create_connection
from typing import Final

import zmq

from bus.text import tr
from orchestrator.errors import InputError, RigError
from orchestrator.hosts.external.access import Monitor
from orchestrator.hosts.external.endpoints import Endpoint
from orchestrator.hosts.external.keys import BLOCK, read_keys
from orchestrator.hosts.spawned.worker import Worker

HUB_SILENT_MS: Final = 12_000
"""Its machine answers TCP's keep-alives, so a hub that is busy, or paused, is not silent."""
_ZMTP_SIGNATURE: Final = b"\xff"
_HANG_UPS: Final = 5
_REFUSED: Final = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
_CONNECT_MS: Final = 3000
_LOOK_UP_S: Final = 0.1


def serve(name: str, reference: str, hub: Endpoint, keys: Path | None, wait_s: float) -> None:
    """Serve one command of the hub's. Raises RigError unless it ends normally."""
    own = read_keys(keys, BLOCK) if keys else None
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    try:
        socket = context.socket(zmq.DEALER)
        socket.set(zmq.IPV6, hub.ipv6)
        socket.set(zmq.CONNECT_TIMEOUT, _CONNECT_MS)
        socket.set(zmq.TCP_KEEPALIVE, 1)
        socket.set(zmq.TCP_KEEPALIVE_IDLE, 1)
        socket.set(zmq.TCP_KEEPALIVE_INTVL, 1)
        socket.set(zmq.TCP_KEEPALIVE_CNT, HUB_SILENT_MS // 1000)
        if sys.platform != "win32":  # Windows soon gives up by itself, and Wine lacks this option.
            socket.set(zmq.TCP_MAXRT, HUB_SILENT_MS)
        if own:
            socket.set(zmq.CURVE_PUBLICKEY, own.public)
            socket.set(zmq.CURVE_SECRETKEY, own.secret)
            socket.set(zmq.CURVE_SERVERKEY, own.peer)
        events = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED | _REFUSED
        monitor = Monitor(socket, events)
        try:
            socket.connect(str(hub))
        except zmq.ZMQError:
            raise InputError(tr("--connect {hub}: write tcp://HOST:PORT", hub=hub)) from None
        failure = Worker(socket, name).run(reference, partial(_watch, monitor, hub, wait_s))
        socket.disable_monitor()
    finally:
        context.destroy()
    if failure:
        raise RigError(failure)


async def _watch(monitor: Monitor, hub: Endpoint, wait_s: float) -> str:
    """Returns once there is no hope of the hub.

    A hub that cannot read our keys just hangs up, but so does a port forwarder whose far end is
    not up yet. Only the hub greets first.
    """
    refused = tr("the hub at {hub} refused this block; both need --keys, from one set", hub=hub)
    joined = greeted = False
    hang_ups, deadline_s = 0, time.monotonic() + wait_s
    while True:
        for event, _ in monitor.events():
            if event == zmq.EVENT_HANDSHAKE_SUCCEEDED:
                joined = True
            elif joined:
                return tr("lost the hub at {hub}: it has ended, or the network is cut", hub=hub)
            elif event != zmq.EVENT_DISCONNECTED:
                return refused
            else:
                hang_ups += 1
        if not joined and hang_ups >= _HANG_UPS:
            if greeted:
                return refused
            hang_ups, greeted = 0, await asyncio.to_thread(_greets, hub)
        elif not joined and time.monotonic() > deadline_s:
            return tr("no hub answered at {hub} within {wait_s:g} s", hub=hub, wait_s=wait_s)
        await asyncio.sleep(_LOOK_UP_S)


def _greets(hub: Endpoint) -> bool:
    with suppress(OSError):
        address = hub.host.strip("[]"), int(hub.port)
        with create_connection(address, _CONNECT_MS / 1000) as connection:
            return connection.recv(1) == _ZMTP_SIGNATURE
    return False
