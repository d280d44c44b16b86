"""`sautk cab`."""

import os
import signal
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Final

import typer

from bus.text import tr
from sautk._cli import common
from sautk._cli.console import inform, say

DEFAULT_TRIP: Final = "cab-trip"
_OPEN_ENDED: Final = (DEFAULT_TRIP, "cab-autopilot")
"""These have no end of their own to pause at."""


@common.with_block_options
def command(
    *,
    scenario: common.ScenarioArgument = DEFAULT_TRIP,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="On loopback; 0 takes a free one.")
    ] = 0,
    open_: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page, when run from a desktop.")
    ] = True,
    paused: Annotated[bool, typer.Option("--paused", help="Start paused at power-on.")] = False,
    mode: common.ModeOption = common.Mode.PROCESSES,
    seed: common.SeedOption = None,
    out: common.OutOption = None,
    blocks: common.LocalBlocks,
    mqtt: common.MqttOption = None,
    mqtt_ca: common.MqttCaOption = None,
) -> None:
    """Drive the train from a page in the browser. Ctrl-C ends the trip."""
    import asyncio

    from orchestrator.hosts.choice import check_options
    from orchestrator.recording.folder import occupy
    from sautk._api import prepare
    from sautk._cab.server import Server, listen
    from sautk._cab.trip import Trip
    from sautk._options import read_options, use_additions

    use_additions(blocks["dbc"], blocks["add"], scenario)
    loaded = prepare(scenario, seed)
    # In this process, a class's native code could end the command as if all were well.
    mode = common.Mode.PROCESSES if blocks["replace"] or blocks["add"] else mode
    options = read_options(**blocks, mode=mode.value, source=scenario)
    check_options(options, loaded.locomotive)
    with listen(port) as listener, ExitStack() as stack:
        link = []
        if mqtt:
            from orchestrator.links.ground.link import GroundLink

            link.append(GroundLink(mqtt, mqtt_ca))
        folder = stack.enter_context(occupy(out, "run", Path(scenario).stem))
        has_end = scenario not in _OPEN_ENDED
        trip = Trip(loaded, options, folder, link, paused=paused, pause_at_end=has_end)
        server, interrupted = Server(trip, listener), _catch_interrupt()
        trip.start()
        try:
            asyncio.run(server.serve(lambda: _announce(server.url, open_), lambda: not interrupted))
        finally:
            trip.stop()
    if trip.error:
        raise trip.error
    inform(tr("The trip is recorded in {folder}; `sautk run` replays that folder.", folder=folder))


def _catch_interrupt() -> list[int]:
    """Fills at the first Ctrl-C, so that the run ends on a whole cycle. A second one breaks in."""
    caught: list[int] = []

    def catch(number: int, frame: object) -> None:
        caught.append(number)
        signal.signal(number, signal.default_int_handler)

    # Ctrl-Break is the only signal that one Windows process can aim at another.
    for number in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGTERM)):
        signal.signal(number, catch)
    return caught


def _announce(url: str, open_: bool) -> None:
    import webbrowser

    say(url)
    inform(tr("The cab is at this address. Ctrl-C ends the trip."))
    # With no desktop, `webbrowser` would start a text browser in this terminal.
    desktop = sys.platform in ("win32", "darwin") or {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}
    if open_ and desktop and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
