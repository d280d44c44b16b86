"""Seeded choices, in the forms that a trip's description needs."""

from random import Random
from typing import Any, TypeVar

Plain = dict[str, Any]
Choice = TypeVar("Choice")


class Dice(Random):
    def chance(self, share: float) -> bool:
        return self.random() < share

    def weighted(self, weights: dict[Choice, float]) -> Choice:
        return self.choices(list(weights), list(weights.values()))[0]

    def between(self, low: float, high: float, places: int = 0) -> float:
        return round(self.uniform(low, max(low, high)), places)
