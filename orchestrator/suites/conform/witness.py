"""A short scenario that shows one breach by itself."""

from math import ceil
from typing import Final, NamedTuple

from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.suites.conform.case import Case, Keys
from orchestrator.suites.conform.runner import play

AFTER_S: Final = 2
"""The scenario goes on this long after the breach."""
RUN_COST_S: Final = 15
"""Making a run costs about as much as playing this long."""
START_UP_S: Final = 10
LEAD_IN_S: Final = (5, 30)
"""How much of what came just before the breach is tried alone, straight after start-up."""


class Breach(NamedTuple):
    rule: str
    t_s: float
    case: Case
    budget_s: float
    """How many simulated seconds the search may play."""


class _Search:
    def __init__(self, block: str, options: Options, breach: Breach) -> None:
        self.best, self.t_s = breach.case.keys, breach.t_s
        self._block, self._options, self._breach = block, options, breach
        self._left_s = breach.budget_s

    def attempt(self, steps: list[Keys], t_s: float) -> bool:
        """Keeps these steps if the rule is still broken by about `t_s`."""
        end_s = min(ceil(t_s + AFTER_S), self._breach.case.keys["duration_s"])
        if end_s + RUN_COST_S > self._left_s:
            return False
        self._left_s -= end_s + RUN_COST_S
        steps = [step for step in steps if step.get("at_s", 0) < end_s]
        keys = self.best | {"duration_s": end_s, "steps": steps}
        try:
            outcome = play(self._block, self._options, Case(self._breach.rule, keys))
        except InputError:
            return False
        for rule in outcome.rules:
            if rule["id"] == self._breach.rule and rule["id"] in outcome.broken:
                self.best, self.t_s = keys, rule["t_s"]
                return True
        return False


def witness(block: str, options: Options, breach: Breach) -> Keys:
    """The case cut off after the breach, less the steps that it can do without."""
    search = _Search(block, options, breach)
    for lead_in_s in LEAD_IN_S:
        skipped_s = int(search.t_s - lead_in_s - START_UP_S)
        if skipped_s > 0:
            search.attempt(_skipping(search.best["steps"], skipped_s), search.t_s - skipped_s)
    search.attempt(search.best["steps"], search.t_s)
    size = len(search.best["steps"])
    while size:
        for start in reversed(range(0, len(search.best["steps"]), size)):
            steps = search.best["steps"]
            search.attempt(steps[:start] + steps[start + size :], search.t_s)
        size //= 2
    kept = {key: value for key, value in search.best.items() if key != "hazards"}
    return kept | {"name": f"{block} breaks {breach.rule}"}


def _skipping(steps: list[Keys], skipped_s: int) -> list[Keys]:
    """Without that many seconds after start-up. What was set in them for good is set at once."""
    kept = []
    for step in steps:
        at_s = step.get("at_s", 0)
        if at_s <= START_UP_S:
            kept.append(step)
        elif at_s >= START_UP_S + skipped_s or "for_s" not in step:
            kept.append(step | {"at_s": round(max(START_UP_S, at_s - skipped_s), 1)})
    return kept
