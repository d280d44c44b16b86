"""A broker of our own, on loopback, for as long as the run lasts."""

import asyncio
import logging
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any, Final

from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.links.ground.address import LOOPBACK

_LAST_DELIVERIES_S: Final = 0.3
_SHUTDOWN_S: Final = 2.0
_CONFIG: Final[dict[str, Any]] = {
    "listeners": {"default": {"type": "external"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


def listen(port: int) -> socket.socket:
    """Port 0 takes any free one."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(
            tr("--mqtt: cannot listen on port {port}: {cause}", port=port, cause=cause)
        ) from None


@asynccontextmanager
async def broker_on(listener: socket.socket) -> AsyncIterator[None]:
    from amqtt.broker import Broker

    for chatty in ("amqtt", "transitions"):
        logging.getLogger(chatty).addHandler(logging.NullHandler())
    broker = Broker(_CONFIG)
    await broker.start()
    welcome = partial(broker.stream_connected, listener_name="default")
    server = await asyncio.start_server(welcome, sock=listener)
    try:
        yield
    finally:
        await asyncio.sleep(_LAST_DELIVERIES_S)
        server.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(broker.shutdown(), _SHUTDOWN_S)
