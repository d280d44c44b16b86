"""`sautk shrink`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sautk._cli.common import OutOption, ReplaceOption, ScenarioArgument
from sautk._cli.console import inform, say

if TYPE_CHECKING:
    from orchestrator.suites.campaign.shrink import Size


def command(
    scenario: ScenarioArgument,
    check: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The check to keep failing. Default: the first one."),
    ] = None,
    replace: ReplaceOption = None,
    out: OutOption = None,
) -> None:
    """Reduce a failing scenario.

    Prints the fewest faults and the shortest trip that fail the same check.
    """
    from orchestrator.hosts.choice import check_options, read_replacements
    from orchestrator.options import Options
    from orchestrator.recording.folder import claim, write_whole
    from orchestrator.recording.writer import SCENARIO
    from orchestrator.scenario.loader import load_scenario
    from orchestrator.suites.campaign.repeat import annotated, command_for
    from orchestrator.suites.campaign.shrink import MAX_TRIALS, Shrinker, size_of

    loaded, options = load_scenario(scenario), Options(replace=read_replacements(replace or ()))
    check_options(options, loaded.locomotive)
    shrinker = Shrinker(loaded, options, check)
    path = claim(out, "shrink", f"{Path(scenario).stem}-shrunk") / SCENARIO
    inform(f"Shrinking {_worded(size_of(loaded))}, failing {shrinker.failure.check}")
    try:
        if not shrinker.shrink(lambda size: inform(f"  {_worded(size)}")):
            inform(f"Stopped after {MAX_TRIALS} trials; shrink the result again to go further")
    finally:
        notes = (
            f"{shrinker.failure.check}: {shrinker.failure.evidence}",
            f"Shrunk from {_worded(size_of(loaded))} to {_worded(size_of(shrinker.best))}",
            f"Repeat: {command_for('run', path, options.replace)}",
        )
        text = annotated(shrinker.result, notes, whole=False)
        write_whole(path, text.encode())
        say(text.rstrip())


def _worded(size: "Size") -> str:
    counts = {
        "fault": size.faults,
        "other step": size.steps - size.faults,
        "section": size.sections,
    }
    parts = (f"{count} {name}{'s' * (count != 1)}" for name, count in counts.items())
    return f"{', '.join(parts)}, {size.duration_s:g} s"
