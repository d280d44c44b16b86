"""`sautk decode`."""

from math import inf
from pathlib import Path
from typing import Annotated, Any, Final

import typer

from sautk._cli.common import DbcOption

_LINES_AT_ONCE: Final = 256


def _filter(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A capture, an export, trace.bin, a run folder, or - for standard input.",
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a frame.")] = False,
    dbc: DbcOption = None,
    message: Annotated[
        list[str] | None, _filter("--message", "NAME", "Only this message; * stands for any text.")
    ] = None,
    identifier: Annotated[
        list[str] | None, _filter("--id", "HEX", "Only this CAN identifier.")
    ] = None,
    block: Annotated[
        list[str] | None, _filter("--block", "BLOCK", "Only its CAN messages and its ports.")
    ] = None,
    bus: Annotated[list[str] | None, _filter("--bus", "can|rs485", "Only this bus.")] = None,
    kind: Annotated[
        list[str] | None,
        _filter(
            "--kind",
            "KIND",
            "Only message, unknown, extended, remote, error, fd, silent, settling or damaged.",
        ),
    ] = None,
    channel: Annotated[
        str | None, _filter("--channel", "NAME", "Only this CAN channel, as the capture names it.")
    ] = None,
    from_s: Annotated[
        float, typer.Option(metavar="T", show_default=False, help="From this time on.")
    ] = -inf,
    to_s: Annotated[
        float, typer.Option(metavar="T", show_default=False, help="Up to this time.")
    ] = inf,
) -> None:
    """Show a capture as named messages and signals. Damage is reported on standard error."""
    from itertools import islice

    from orchestrator.recording.kept import for_reading
    from sautk._cli.console import complain, say_all
    from sautk._decode.lines import STANDARD_INPUT, Damages
    from sautk._decode.meaning import Decoder
    from sautk._decode.sources import read
    from sautk._decode.view import lines_of, selection
    from sautk._decode.window import within

    for_reading(file, dbc).use()
    wanted = selection(message=message, id=identifier, block=block, bus=bus, kind=kind)
    decoder, damages, live = Decoder(), Damages(file, complain), file == STANDARD_INPUT
    frames = read(file, damages, channel)
    if (from_s, to_s) != (-inf, inf):
        frames = within(from_s, to_s, frames, decoder, damages, live)
    lines = lines_of(frames, decoder, wanted, as_json)
    at_once = 1 if live else _LINES_AT_ONCE
    say_all(iter(lambda: "\n".join(islice(lines, at_once)), ""))
