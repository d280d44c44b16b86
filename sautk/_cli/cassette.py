"""`sautk cassette`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bus.text import tr


def command(
    file: Annotated[Path, typer.Argument(help="cassette.bin, bs_sn_memory.bin or a run folder.")],
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a record.")] = False,
) -> None:
    """Read a recorder cassette. Damage is reported on standard error."""
    import json
    from datetime import UTC, datetime

    from bus.memory import cassette
    from bus.memory.records import FormatError
    from orchestrator.errors import InputError
    from sautk._cli.console import complain, say_all
    from sautk._language import ENGLISH, current, translate, worded

    path = file / "cassette.bin" if file.is_dir() else file

    def show(record: dict[str, Any]) -> str:
        moment = datetime.fromtimestamp(record["unix_s"], UTC)
        if as_json:
            return json.dumps({**record, "time": moment.isoformat()})
        t_s, _, kind = record.pop("t_s"), record.pop("unix_s"), record.pop("kind")
        fields = {key: value for key, value in record.items() if value is not None}
        if current() == ENGLISH:
            told = f"{kind:<10}  " + " ".join(f"{key}={value}" for key, value in fields.items())
        else:
            title = translate(tr("satellite fix")) if kind == "position" else worded(kind)
            told = f"{title:<17}  {translate(_in_words(kind, fields))}"
        return f"{t_s:8.1f}  {moment:%Y-%m-%d %H:%M:%S}  {told}".rstrip()

    if not path.is_file():
        raise InputError(tr("{path}: no such file", path=path))
    try:
        say_all(map(show, cassette.read(path, lambda damage: complain(f"{path}: " + str(damage)))))
    except FormatError as error:
        raise InputError(str(error)) from None


def _in_words(kind: str, fields: dict[str, Any]) -> str:
    """As a run's timeline would say it. Another recorder's event may lack a field."""
    from orchestrator.recording.narrative import describe, pairs

    whole = {key: f"{v:.9g}" if isinstance(v, float) else v for key, v in fields.items()}
    try:
        return describe({"t_s": 0, "kind": kind, **whole}).text
    except (KeyError, TypeError, ValueError):
        return pairs(whole)
