"""`sautk shrink`."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bus.text import joined, labelled, tr, tr_plural
from sautk._cli import common
from sautk._cli.console import inform, say
from sautk._language import translate

if TYPE_CHECKING:
    from orchestrator.suites.campaign.shrinking.shrink import Size


@common.with_block_options
def command(
    *,
    scenario: common.ScenarioArgument,
    check: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The rule or check to keep failing. Default: the first."),
    ] = None,
    blocks: common.OwnBlocks,
    waive: common.WaiveOption = None,
    rules: common.RulesOption = None,
    out: common.OutOption = None,
) -> None:
    """Reduce a failing scenario.

    Prints the fewest faults and the shortest trip that fail the same check.
    """
    from orchestrator.hosts.choice import check_options
    from orchestrator.hosts.commands import command_line
    from orchestrator.recording.folder import occupy, write_whole
    from orchestrator.recording.writer import SCENARIO
    from orchestrator.scenario.loader import load_scenario
    from orchestrator.suites.campaign.repeat import annotated
    from orchestrator.suites.campaign.shrinking.shrink import MAX_TRIALS, Shrinker, size_of
    from orchestrator.suites.pool import Pool
    from sautk._options import read_options, use_additions

    use_additions(blocks["dbc"], blocks["add"], scenario)
    loaded = load_scenario(scenario)
    options = read_options(
        **blocks, source=scenario, waive=waive, rules=rules, locomotive=loaded.locomotive
    )
    check_options(options, loaded.locomotive)
    with Pool.for_runs(options) as pool, ExitStack() as stack:
        shrinker = Shrinker(loaded, options, check, pool)
        path = (
            stack.enter_context(occupy(out, "shrink", f"{Path(scenario).stem}-shrunk")) / SCENARIO
        )
        message = tr("Shrinking {loaded}, failing {check}")
        inform(message.format(loaded=_worded(size_of(loaded)), check=shrinker.failure.check))
        try:
            if not shrinker.shrink(lambda size: inform("  " + _worded(size))):
                template = tr(
                    "Stopped after {max_trials} trials; shrink the result again to go further"
                )
                inform(template.format(max_trials=MAX_TRIALS))
        finally:
            notes = (
                labelled(shrinker.failure.check, shrinker.failure.evidence),
                tr(
                    "Shrunk from {loaded} to {best}",
                    loaded=_worded(size_of(loaded)),
                    best=_worded(size_of(shrinker.best)),
                ),
                tr("Repeat: {command}", command=command_line("run", path, options=options)),
            )
            text = annotated(shrinker.result, notes, whole=False)
            write_whole(path, text.encode())
            say(annotated(shrinker.result, map(translate, notes), whole=False).rstrip())


def _worded(size: "Size") -> str:
    parts = (
        tr_plural("{count} fault", "{count} faults", size.faults),
        tr_plural("{count} other step", "{count} other steps", size.steps - size.faults),
        tr_plural("{count} section", "{count} sections", size.sections),
        tr("{t_s:g} s", t_s=size.duration_s),
    )
    return joined(", ", parts)
