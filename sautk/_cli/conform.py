"""`sautk conform`."""

from pathlib import Path
from typing import Annotated, Final

import typer

from sautk._cli.common import ReplaceOption

_MARKS: Final = {"pass": "ok", "fail": "FAIL", "not_run": "-"}


def command(
    block: Annotated[str, typer.Argument(metavar="BLOCK", help="The block, such as bs_dps.")],
    replace: ReplaceOption = None,
    external: Annotated[
        str | None, typer.Option(metavar="BLOCK", help="Wait for the block to join from outside.")
    ] = None,
    listen: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help="Where the external block joins.")
    ] = None,
    keys: Annotated[
        Path | None, typer.Option(metavar="DIR", help="CURVE keys from `sautk keys`.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save each failed case here, as a scenario.")
    ] = None,
    watchdog: Annotated[
        bool, typer.Option(help="Fail a block that hangs. Turn it off to debug one.")
    ] = True,
) -> None:
    """Run the protocol and behaviour cases for one block."""
    from bus.wiring.units import FITTINGS
    from orchestrator.errors import InputError
    from orchestrator.hosts.arguments import read_block, read_replacement
    from orchestrator.options import WATCHDOG_S, Options
    from orchestrator.recording.folder import claim, write_whole
    from orchestrator.scenario.loader import dump_scenario
    from orchestrator.suites.conform.runner import conform
    from sautk._cli.console import say

    name = read_block("conform", block)
    if external and read_block("--external", external) != name:
        raise InputError(f"--external: this command is about {name}, not {external}")
    reference = read_replacement(name, replace or ())
    options = Options(
        mode="processes",
        replace={name: reference} if reference else {},
        external=(name,) if external else (),
        listen=listen,
        keys=keys,
        watchdog_s=WATCHDOG_S if watchdog else None,
    )
    if out:
        for stale in claim(out, "conform", name).glob(f"{name}-case-*.yaml"):
            stale.unlink()
    verdicts = []
    for case, verdict, evidence in conform(FITTINGS[name], options):
        verdicts.append(verdict)
        say(f"  {_MARKS[verdict]:<4}  {case.group:<9}  {case.rule}")
        if evidence:
            say(f"{'':19}{evidence}")
        if out and verdict == "fail":
            path = out / f"{name}-case-{len(verdicts)}.yaml"
            write_whole(path, dump_scenario(case.scenario, whole=False).encode())
            say(f"{'':19}saved as {path}")
    held = set(verdicts) == {"pass"}
    subject = f"{name} ({'external' if external else reference or 'built in'})"
    count = f"{verdicts.count('pass')} of {len(verdicts)} cases held"
    say(f"\n{'PASS' if held else 'FAIL'}  {subject}: {count}")
    raise typer.Exit(not held)
