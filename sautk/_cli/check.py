"""`sautk check`."""

from pathlib import Path
from typing import Annotated

import typer

from bus.text import labelled, tr
from sautk._cli.common import DbcOption, ListRulesOption, RulesOption, WaiveOption


def command(
    capture: Annotated[
        Path, typer.Argument(metavar="CAPTURE", help="Any file that `sautk decode` reads.")
    ],
    waive: WaiveOption = None,
    rules: RulesOption = None,
    dbc: DbcOption = None,
    channel: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this CAN channel, as the capture names it."),
    ] = None,
    profile: Annotated[
        str, typer.Option(metavar="NAME", help="The system that was on the buses.")
    ] = "saut_k",
    list_rules: ListRulesOption = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Judge a capture by the rules that need only the buses."""
    import json

    from orchestrator.errors import InputError
    from orchestrator.suites.capture.judge import INCOMPLETE, Reading, judge_capture
    from railway.settings import PROFILE_NAMES
    from sautk._cli.capture_summary import capture_lines
    from sautk._cli.console import complain, say, say_all
    from sautk._cli.summary import rule_lines, verdict_line
    from sautk._decode.judged import frames_to_judge
    from sautk._options import read_options

    try:
        profile = PROFILE_NAMES.read(profile)
    except ValueError as error:
        raise InputError(tr("--profile: {error}", error=error)) from None
    options = read_options(waive=waive, rules=rules, dbc=dbc, source=capture)
    reading = Reading()
    frames = frames_to_judge(capture, complain, channel, reading)
    result = judge_capture(frames, reading, profile, options.waivers, options.rule_files)
    if not any(rule["times"] for rule in result["rules"]):
        raise InputError(tr("{capture}: it holds no frame that a rule can judge", capture=capture))
    if as_json:
        say(json.dumps(result, indent=2))
    else:
        verdict = verdict_line(result["verdict"], capture)
        say_all([*capture_lines(result), *rule_lines(result["rules"], list_rules), "", verdict])
    if result["verdict"] == INCOMPLETE:
        raise InputError(labelled(capture, result["doubt"]))
    raise typer.Exit(result["verdict"] != "pass")
