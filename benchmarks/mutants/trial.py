"""Hands a class that was made at run time to `conform`, in this process."""

from collections.abc import Iterable
from typing import Final

from bus.block import Block
from orchestrator.options import Options
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.runner import Outcome, play

WATCHDOG_S: Final = 20
Tried: type[Block] = Block


def reference_to(block: type[Block]) -> str:
    """By which a host can load it, until the next call."""
    global Tried
    Tried = block
    return f"{__name__}:Tried"


def first_failure(kind: str, block: type[Block], cases: Iterable[Case]) -> str | None:
    """What the first failed case broke. It starts with "system" if no rule is the block's own."""
    options = Options(replace={kind: reference_to(block)}, watchdog_s=WATCHDOG_S)
    for case in cases:
        outcome = play(kind, options, case)
        if own := _own(outcome):
            return f"{own} in '{case.title}'"
        if outcome.failed:
            return f"system: {outcome.broken[0]} in '{case.title}'"
    return None


def _own(outcome: Outcome) -> str | None:
    if outcome.error or outcome.repeated is False:
        return outcome.error or "another trace"
    broken = (r for r in outcome.rules if r["block"] and r["id"] in outcome.broken)
    return next(
        (f"{rule['id']} at {rule['t_s']:g} s ({rule['evidence']})" for rule in broken), None
    )
