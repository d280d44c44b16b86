"""For each broken rule, a short scenario that shows the breach, and the command that plays it."""

from functools import partial
from math import ceil
from pathlib import Path
from typing import Any, Final, NamedTuple

from orchestrator.errors import InputError
from orchestrator.hosts.commands import command_from_anywhere
from orchestrator.options import Options
from orchestrator.recording.folder import write_whole
from orchestrator.rules.verdict import Record
from orchestrator.scenario.loader import dump_scenario, scenario_from
from orchestrator.suites.campaign.shrinking.shrink import Shrinker
from orchestrator.suites.conform.case import Keys, keys_of
from orchestrator.suites.pool import Pool

SEARCH_S: Final = (4000, 10_000)
"""Simulated seconds for shrinking one breach's scenario, and all of them."""
FIRMWARE_SHARE: Final = 0.02
AFTER_S: Final = 2
_OF_A_BREACH: Final = ("t_s", "unit", "expected", "seen", "evidence")


class Breach(NamedTuple):
    rule: Record
    keys: Keys
    """The scenario that shows it."""
    shrinks: bool


def _until(keys: Keys, end_s: float) -> Keys:
    steps = [step for step in keys.get("steps", ()) if step.get("at_s", 0) <= end_s]
    return keys | {"duration_s": end_s, "steps": steps}


def _shrink(options: Options, budget_s: float, breach: Breach) -> Breach:
    """With the time and the evidence that the new scenario gives."""
    rule, keys, shrinks = breach
    if not shrinks:
        return breach
    # What is judged only as a run ends needs the whole of it.
    for end_s in (min(ceil(rule["t_s"] + AFTER_S), keys["duration_s"]), keys["duration_s"]):
        try:
            shrinker = Shrinker(scenario_from(_until(keys, end_s)), options, rule["id"])
        except InputError:
            continue
        shrinker.shrink(budget_s=budget_s)
        found, best = shrinker.failure.record or {}, shrinker.best
        rule = rule | {key: found[key] for key in _OF_A_BREACH if key in found}
        return Breach(rule, _until(keys_of(best), best.duration_s), True)
    return breach


def save(
    folder: Path, block: str, breaches: list[Breach], options: Options, jobs: int | None
) -> None:
    """Each rule gains its `scenario` and `command`; its time in its case becomes `case_t_s`."""
    budget_s = min(SEARCH_S[0], SEARCH_S[1] / max(len(breaches), 1))
    search = partial(_shrink, options, budget_s * (FIRMWARE_SHARE if options.firmware else 1))
    with Pool.for_runs(options, len(breaches), jobs) as pool:
        shrunk = list(pool.map(search, breaches, lambda breach, _: breach))
    for (rule, _, _), short in zip(breaches, shrunk, strict=True):
        path = folder.resolve() / f"{rule['id']}.yaml"
        keys: dict[str, Any] = short.keys | {"name": f"{block} breaks {rule['id']}"}
        write_whole(path, dump_scenario(scenario_from(keys), whole=False).encode())
        command = command_from_anywhere("run", path, options=options)
        rule |= short.rule | {"case_t_s": rule["t_s"], "scenario": path.name, "command": command}
