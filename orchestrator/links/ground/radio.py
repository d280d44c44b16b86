"""The MQTT client, in a thread of its own. It connects, and connects again, until it is closed.

It meets the run only in bounded queues: the store going up, `heard` coming down, and `notices`.
"""

import asyncio
import logging
import secrets
import socket
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AsyncExitStack, suppress
from typing import Any, Final

import aiomqtt

from bus.text import tr
from orchestrator.links.ground.address import Address, strictness
from orchestrator.links.ground.embedded import broker_on
from orchestrator.links.ground.payloads import MAX_ORDER_BYTES, encode
from orchestrator.links.ground.store import Store

QOS: Final = 1
ANSWER_S: Final = 10
"""How long the broker may take over any request; also the keep-alive interval."""
RETRY_S: Final = (0.25, 0.5, 1.0, 2.0)
IN_FLIGHT: Final = 20
MAX_HEARD: Final = 1024
_IDLE_S: Final = 0.02
_CLOSING_S: Final = 5.0
_SILENT: Final = logging.Logger("mqtt", logging.CRITICAL + 1)


class _NeverJoined(ThreadPoolExecutor):
    """aiomqtt connects in the loop's executor. A hung attempt must not hold up the exit."""

    def submit(self, job: Callable[..., Any], /, *args: Any, **keys: Any) -> "Future[Any]":
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                future.set_result(job(*args, **keys))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        return future


class Radio:
    def __init__(self, address: Address, store: Store, listener: socket.socket | None) -> None:
        """With a `listener`, the embedded broker serves it."""
        self.connected = False
        self.tried = threading.Event()
        """Set once the first attempt has ended, either way."""
        self.heard: deque[bytes] = deque()
        self.notices: deque[str | None] = deque(maxlen=100)
        """Why the link is down, each time that changes; None when it comes up."""
        self._address, self._store, self._listener = address, store, listener
        self._identifier = f"sautk{secrets.token_hex(8)}"
        self._closing = threading.Event()
        self._trouble: str | None = None
        self._failures = 0
        self._thread = threading.Thread(target=self._run, name="ground link", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_CLOSING_S)

    def _run(self) -> None:
        # Windows' default loop has no add_reader, which aiomqtt needs.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            loop = runner.get_loop()
            loop.set_default_executor(_NeverJoined())
            # A lost connection leaves failed futures behind. `_keep_up` reports the loss itself.
            loop.set_exception_handler(lambda loop, context: None)
            runner.run(self._serve())

    async def _serve(self) -> None:
        async with AsyncExitStack() as stack:
            if self._listener:
                await stack.enter_async_context(broker_on(self._listener))
            keeping_up = asyncio.create_task(self._keep_up())
            while not self._closing.is_set():
                await asyncio.sleep(_IDLE_S)
            if self.connected:
                await asyncio.wait([keeping_up], timeout=_CLOSING_S / 2)
            keeping_up.cancel()

    async def _keep_up(self) -> None:
        while not self._closing.is_set():
            try:
                await self._converse()
            except Exception as error:  # Whatever answers at that address, the run goes on.
                self._note_loss(error)
                await asyncio.sleep(RETRY_S[min(self._failures, len(RETRY_S)) - 1])

    def _note_loss(self, error: BaseException) -> None:
        while isinstance(error, BaseExceptionGroup):
            error = error.exceptions[0]
        cause = strictness(error) or str(error) or tr("no answer")
        trouble = tr("the connection was lost") if self.connected else cause
        if trouble != self._trouble:
            self.notices.append(trouble)
        self.connected, self._trouble = False, trouble
        self._failures += 1
        self._store.wake_waiters()
        self.tried.set()

    def _topic(self, name: str) -> str:
        return f"{self._address.prefix}/{name}"

    async def _converse(self) -> None:
        address, status = self._address, self._topic("status")
        offline = encode({"online": False})
        client = aiomqtt.Client(
            address.host,
            address.port,
            username=address.username,
            password=address.password,
            tls_context=address.tls,
            identifier=self._identifier,
            will=aiomqtt.Will(status, offline, QOS, retain=True),
            logger=_SILENT,
            timeout=ANSWER_S,
            keepalive=ANSWER_S,
            max_queued_incoming_messages=MAX_HEARD,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        async with client, asyncio.TaskGroup() as tasks:
            listening = tasks.create_task(self._listen(client))
            granted = await client.subscribe(self._topic("limit/#"), QOS)
            if any(getattr(code, "is_failure", False) for code in granted):
                raise aiomqtt.MqttError(
                    tr("the broker refuses {value}", value=self._topic("limit/#"))
                )
            # Retained limits arrive before this is confirmed, and so before the run begins.
            await client.publish(status, encode({"online": True}), QOS, retain=True)
            await asyncio.sleep(_IDLE_S)
            self.connected, self._trouble, self._failures = True, None, 0
            self.notices.append(None)
            self.tried.set()
            await self._send(client)
            with suppress(aiomqtt.MqttError):
                await client.publish(status, offline, QOS, retain=True)
            listening.cancel()

    async def _listen(self, client: aiomqtt.Client) -> None:
        async for message in client.messages:
            # An empty payload only clears a retained message.
            if message.payload and len(self.heard) < MAX_HEARD:
                self.heard.append(bytes(message.payload[: MAX_ORDER_BYTES + 1]))

    async def _send(self, client: aiomqtt.Client) -> None:
        while not self._closing.is_set():
            if messages := self._store.oldest(IN_FLIGHT):
                await asyncio.gather(
                    *(client.publish(self._topic(m.topic), m.payload, QOS) for m in messages)
                )
                self._store.confirm(messages[-1])
            else:
                await asyncio.sleep(_IDLE_S)
