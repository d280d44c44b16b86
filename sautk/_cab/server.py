"""The page's server, on loopback. Its routes are the page's own, and may change with it.

Another site cannot drive the cab. It does not know the token; its requests carry its own Origin;
and if it points its own name at loopback, they carry its own Host.
"""

import asyncio
import json
import os
import re
import secrets
import socket
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from queue import Full
from typing import Any, Final, TypeVar

from aiohttp import web
from aiohttp.typedefs import Handler

from bus.text import joined, library_text, one_line, tr
from orchestrator.errors import InputError
from orchestrator.scenario.loader import dump_scenario
from railway.user_input.schema import Misplaced, build
from sautk._cab import monitor
from sautk._cab.trip import Command, Trip
from sautk._language import ENGLISH, RUSSIAN, current, second_translator, translate

T = TypeVar("T")

LOOPBACK: Final = "127.0.0.1"
MAX_BODY_BYTES: Final = 4096
ANSWER_S: Final = 30.0
_STATIC: Final = Path(__file__).with_name("static")
_TYPES: Final = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
"""Not `mimetypes`, which on Windows takes whatever the registry says."""
_OWN_HOST: Final = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
"""On any port, so that an SSH tunnel works."""
_HEADERS: Final = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action "
        "'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Refusal(web.HTTPBadRequest):
    """It keeps the text's marks until the page's language is known."""

    def __init__(self, cause: str, status: int = 400) -> None:
        super().__init__(text=cause.encode(errors="replace").decode())
        self.set_status(status)
        self.cause = cause


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            tr(
                "--port {port}: {cause}",
                port=port,
                cause=library_text(os.strerror(error.errno or 0)),
            )
        ) from None


class Server:
    def __init__(self, trip: Trip, listener: socket.socket) -> None:
        self._trip, self._listener = trip, listener
        self._token = secrets.token_urlsafe(24)
        self.url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={self._token}"
        self._files = {p.name: p for p in _STATIC.iterdir() if p.suffix in _TYPES}

    async def serve(self, on_ready: Callable[[], None], wanted: Callable[[], bool]) -> None:
        """From the trip's first cycle, for as long as it runs and is `wanted`."""
        app = web.Application(middlewares=[self._guard], client_max_size=MAX_BODY_BYTES)
        app.router.add_get("/", self._file)
        app.router.add_get("/static/{name}", self._file, name="static")
        app.router.add_get("/layout", self._layout)
        app.router.add_get("/words", self._words)
        app.router.add_get("/state", self._state)
        app.router.add_get("/scenario", self._scenario)
        app.router.add_post("/command", self._command)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
        await runner.setup()
        try:
            while self._trip.running and wanted():
                if self._trip.state and not runner.sites:
                    await web.SockSite(runner, self._listener).start()
                    on_ready()
                await asyncio.sleep(0.05)
        finally:
            await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not _OWN_HOST.fullmatch(host):
            raise web.HTTPForbidden(
                text=translate(tr("The cab answers only as 127.0.0.1 or localhost."))
            )
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text=translate(tr("The cab answers only its own page.")))
        token = request.query.get("token", "").encode(errors="replace")
        if request.match_info.route.name != "static":
            if not secrets.compare_digest(token, self._token.encode()):
                raise web.HTTPForbidden(
                    text=translate(tr("Open the whole address that `sautk cab` printed."))
                )
        try:
            response = await handler(request)
        except web.HTTPError as error:
            if isinstance(error, _Refusal) and request.query.get("lang") == RUSSIAN:
                error.text = one_line(second_translator().translate(error.cause), MAX_BODY_BYTES)
            raise
        response.headers.update(_HEADERS)
        return response

    async def _file(self, request: web.Request) -> web.Response:
        path = self._files.get(request.match_info.get("name", "index.html"))
        if path is None:
            raise web.HTTPNotFound
        text = path.read_text(encoding="utf-8")
        return web.Response(text=text, content_type=_TYPES[path.suffix])

    async def _layout(self, request: web.Request) -> web.Response:
        return web.json_response(self._trip.layout)

    async def _words(self, request: web.Request) -> web.Response:
        scripts = "".join(path.read_text(encoding="utf-8") for path in self._files.values())
        russian = second_translator().for_scripts(scripts)
        return web.json_response({"in_russian": current() != ENGLISH, "russian": russian})

    async def _state(self, request: web.Request) -> web.Response:
        """`after`: the last journal entry that the page has. `monitor`: it wants the messages."""
        state, after = dict(self._trip.state), request.query.get("after", "0")
        if not re.fullmatch(r"[0-9]{1,15}", after):
            raise _Refusal(tr("after: expected a whole number"))
        traffic = state.pop("traffic")
        state["journal"] = [entry for entry in state["journal"] if entry["serial"] > int(after)]
        state["buses"] = traffic.summary
        state["messages"] = monitor.rows(traffic) if "monitor" in request.query else None
        return web.json_response(state)

    async def _command(self, request: web.Request) -> web.Response:
        try:
            data: Any = json.loads(await request.read())
        except (ValueError, RecursionError, ConnectionError):
            raise _Refusal(tr("expected JSON")) from None
        try:
            await _ask(lambda: self._trip.obey(build(Command, data)))
        except Misplaced as error:
            cause = joined(": ", (*map(str, error.location[-1:]), str(error)))
            raise _Refusal(cause) from None
        return web.Response(status=204)

    async def _scenario(self, request: web.Request) -> web.Response:
        text = await asyncio.to_thread(dump_scenario, await _ask(self._trip.as_played))
        saved_as = {"Content-Disposition": 'attachment; filename="cab-trip.yaml"'}
        return web.Response(text=text, content_type="application/yaml", headers=saved_as)


async def _ask(request: "Callable[[], Future[T]]") -> T:
    try:
        return await asyncio.wait_for(asyncio.wrap_future(request()), ANSWER_S)
    except (Full, TimeoutError):
        raise _Refusal(tr("the run is busy; try again"), 503) from None
