"""`trips`: generated trips, each with some of the faults that fit it."""

from collections.abc import Callable
from functools import lru_cache

from orchestrator.randomness import stream
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.model import Campaign
from orchestrator.suites.campaign.spaces.variants import (
    DEFAULT_RUNS,
    Pick,
    Variant,
    refuse_too_many,
    some_faults,
    variants_of,
)


class TripSpace:
    size = None

    def __init__(self, campaign: Campaign, trip: Callable[[int], Scenario]) -> None:
        refuse_too_many(campaign, 1)
        self._campaign, self._trip = campaign, trip
        self.runs = campaign.runs or DEFAULT_RUNS
        self.left_out: dict[str, str] = {}
        self._plans = [variants_of(plan, campaign) for plan in campaign.faults]
        self._fitting = lru_cache(maxsize=1)(self._fit)

    def _fit(self, number: int) -> list[list[Variant]]:
        plans = ([v for v in plan if not v.why_unfit(self._trip(number))] for plan in self._plans)
        return [variants for variants in plans if variants]

    def pick(self, run: int) -> Pick:
        campaign = self._campaign
        number = (run - 1) // (campaign.runs_per_trip or 1) + 1
        if not (plans := self._fitting(number)):
            return Pick(number, [])
        return Pick(
            number,
            some_faults(stream(campaign.seed, f"run {run}"), plans, campaign.counts),
        )
