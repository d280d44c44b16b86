"""`single`, `pairs` and `random`. Any run is found from its number, and none is kept in memory."""

from collections.abc import Sequence

from bus.text import tr
from orchestrator.randomness import stream
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.model import MAX_RUNS, Campaign
from orchestrator.suites.campaign.spaces.variants import DEFAULT_RUNS, Parts, Pick, fit, some_faults
from railway.user_input.schema import Misplaced


class Space:
    """Runs are numbered from 1. Raises `Misplaced` for a space that is empty or too large."""

    def __init__(self, campaign: Campaign, bases: Sequence[Scenario]) -> None:
        self._campaign = campaign
        self._fitting, self.left_out = fit(campaign, bases)
        if campaign.explore == "random":
            self.size: int | None = None
            self.runs = campaign.runs or DEFAULT_RUNS
            self._usable = [at for at, plans in enumerate(self._fitting) if any(plans)]
            return
        # A row is a variant on a scenario; for pairs, together with every later variant.
        self._flat = [[each for plan in plans for each in plan] for plans in self._fitting]
        self._within = [Parts([each.size for each in variants]) for variants in self._flat]
        self._rows = sorted(
            ((base, at) for base, variants in enumerate(self._flat) for at in range(len(variants))),
            key=lambda row: (row[1] / len(self._flat[row[0]]), row[0]),
        )
        self._parts = Parts(
            [self._flat[b][at].size * self._partners(b, at) for b, at in self._rows]
        )
        self.size = self._parts.size
        self.runs = min(self.size, campaign.runs or self.size)
        if not self.size:
            raise Misplaced(
                ("faults",), tr("pairs need two different faults that fit one scenario")
            )
        if self.runs > MAX_RUNS:
            advice = tr("narrow it, or take a sample with --runs")
            message = tr("the space holds {size:,} runs, and the limit is {max_runs:,}; {advice}")
            cause = message.format(size=self.size, max_runs=MAX_RUNS, advice=advice)
            raise Misplaced((), cause)

    def _partners(self, base: int, at: int) -> int:
        within = self._within[base]
        return within.size - within.starts[at + 1] if self._campaign.explore == "pairs" else 1

    def pick(self, run: int) -> Pick:
        if self.size is None:
            return self._draw(run)
        # The space is cut into as many equal stretches as there are runs, and each gives one.
        low, high = (self.size * edge // self.runs for edge in (run - 1, run))
        row, index = self._parts.find(
            stream(self._campaign.seed, f"run {run}").randrange(low, high)
        )
        base, at = self._rows[row]
        variants, within = self._flat[base], self._within[base]
        partner, index = divmod(index, variants[at].size)
        steps = [variants[at].step(index)]
        if self._campaign.explore == "pairs":
            other, index = within.find(within.starts[at + 1] + partner)
            steps.append(variants[other].step(index))
        return Pick(base, steps)

    def _draw(self, run: int) -> Pick:
        random = stream(self._campaign.seed, f"run {run}")
        base = random.choice(self._usable)
        plans = [variants for variants in self._fitting[base] if variants]
        return Pick(base, some_faults(random, plans, self._campaign.counts))
