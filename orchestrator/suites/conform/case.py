"""A case is a stimulus and nothing else: the rule book judges it."""

from typing import Any, NamedTuple

from bus.text import bundled_text
from orchestrator.scenario.loader import load_scenario
from orchestrator.scenario.model import Scenario

Keys = dict[str, Any]
"""A scenario or a step, as a file would give it."""


class Case(NamedTuple):
    title: str
    """One phrase on what it plays."""
    keys: Keys
    """The scenario, written for the first cab. It is fitted to the block before it is played."""
    forced: bool = False
    """It feeds the block what no train would, so only the block's own rules are judged."""
    twice: bool = False
    """It is played again, and must give the same trace."""
    trip: bool = False
    """Its duration is only a bound: it ends once its outcome is known."""


def case(title: str, duration_s: float, *steps: Keys, forced: bool = False, **keys: Any) -> Case:
    return Case(title, {"duration_s": duration_s, "steps": list(steps), **keys}, forced)


def bundled(name: str, duration_s: float | None = None) -> Case:
    """A bundled scenario without its expectations, cut short if a duration is given."""
    scenario = load_scenario(name)
    keys = keys_of(scenario) | {"duration_s": duration_s or scenario.duration_s}
    return Case(bundled_text(scenario.name or name), keys)


def keys_of(scenario: Scenario) -> Keys:
    return scenario.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_defaults=True)
