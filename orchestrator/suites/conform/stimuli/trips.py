"""Generated trips: what nobody thought of writing down."""

from collections.abc import Iterator
from typing import Final

from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, keys_of
from orchestrator.suites.trips import generate

SEED: Final = 1
TRIPS: Final = 2


def cases(fitting: Fitting) -> Iterator[Case]:
    for number in range(TRIPS):
        scenario = generate(SEED, number, "saut_k")
        yield Case(scenario.name, keys_of(scenario), trip=True)
