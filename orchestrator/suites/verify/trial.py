"""One run made for a case, and what a case says of its runs."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from orchestrator.recording.batch import Collector
from orchestrator.recording.narrative import pairs

Keys = dict[str, Any]
"""A scenario or a step, as a file would give it."""


class Cause(NamedTuple):
    fault: str
    parameters: Keys

    def __str__(self) -> str:
        return self.fault + (" (" + pairs(self.parameters) + ")" if self.parameters else "")

    def step(self, at_s: float, **options: Any) -> Keys:
        return {"at_s": at_s, "inject": self.fault, "with": self.parameters, **options}


def cause(fault: str, **parameters: Any) -> Cause:
    return Cause(fault, parameters)


class Trial(NamedTuple):
    """Equal trials are run once, whichever cases ask for them."""

    scenario_json: str
    frames: bool = False

    @classmethod
    def of(cls, scenario: Keys, frames: bool = False) -> "Trial":
        return cls(json.dumps(scenario), frames)

    @property
    def scenario(self) -> Keys:
        keys: Keys = json.loads(self.scenario_json)
        return keys


@dataclass
class Finding:
    """One row of verify.json."""

    table: str
    id: str
    meaning: str
    cause: str
    expected: list[str]
    observed: list[str]
    problems: list[str] = field(default_factory=list)
    address: int | None = None
    code: str | None = None
    detection_s: float | None = None
    reaction: str | None = None


class Case:
    id: str

    def trials(self) -> list[Trial]:
        """The one with the fault comes first."""
        raise NotImplementedError

    def judge(self, records: list[Collector]) -> Finding:
        raise NotImplementedError
