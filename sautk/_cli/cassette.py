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

    path = file / "cassette.bin" if file.is_dir() else file

    def show(record: dict[str, Any]) -> str:
        moment = datetime.fromtimestamp(record["unix_s"], UTC)
        if as_json:
            return json.dumps({**record, "time": moment.isoformat()})
        t_s, _, kind = record.pop("t_s"), record.pop("unix_s"), record.pop("kind")
        fields = " ".join(f"{key}={value}" for key, value in record.items() if value is not None)
        return f"{t_s:8.1f}  {moment:%Y-%m-%d %H:%M:%S}  {kind:<10}  {fields}".rstrip()

    if not path.is_file():
        raise InputError(tr("{path}: no such file", path=path))
    try:
        say_all(
            map(
                show,
                cassette.read(
                    path, lambda damage: complain(tr("{path}: {damage}", path=path, damage=damage))
                ),
            )
        )
    except FormatError as error:
        raise InputError(str(error)) from None
