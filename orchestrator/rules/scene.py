"""What the record has shown so far, for every monitor to read."""

from collections.abc import Callable
from typing import Any

from bus.wiring.profiles import PROFILES
from orchestrator.recording.batch import Event, Sample
from orchestrator.rules.rule import Ledger
from orchestrator.rules.tap import Tap
from orchestrator.rules.unknowns import Unknowns
from orchestrator.scenario.model import Scenario
from railway.track import Track

Watcher = Callable[..., list[Any]]
"""It is shown each judge of statements as it starts, as `suites.coverage.meter.Meter.watch` is."""


class Scene:
    sample: Sample
    """This cycle's truth. A capture has none."""

    def __init__(self, scenario: Scenario, captured: bool = False) -> None:
        self.captured = captured
        """The record is a capture: it has only buses, and begins at any moment."""
        self.alone = False
        """The record is of one block, and `sample` tells nothing."""
        self.scenario, self.locomotive = scenario, scenario.locomotive
        self.profile = PROFILES[scenario.locomotive.profile]
        self.ledger = Ledger()
        self.watcher: Watcher | None = None
        self.t_s = 0.0
        self.track = Track(scenario.route)
        """With the signals as they now stand."""
        self.taps: dict[str, Tap] = {}
        """The blocks that have power, by name."""
        self.kept: dict[str, dict[Any, Any]] = {}
        """By block: what its contract remembers through a loss of power."""
        self.cab = 1
        """The one that leads."""
        self.epk_key = True
        self.stand_code = False
        """The test stand gives the rail code."""
        self.step_s: dict[str, float] = {}
        """When a step of each action was last taken."""
        self.faults: list[tuple[str, dict[str, Any]]] = []
        """Those that are on, each with its parameters."""
        self.unknowns = Unknowns(self)

    def age(self) -> None:
        """A fault that is still on renews its rows as they run out."""
        if self.unknowns.age():
            for fault in self.faults:
                self.unknowns.note_fault(*fault)

    def follow(self, event: Event) -> None:
        self.track.replay(event)
        if event["kind"] == "step":
            self.step_s[event["action"]] = event["t_s"]
            self.cab = event.get("cab", self.cab)
            self.epk_key = event.get("epk_key", self.epk_key)
            self.stand_code = event["code"] != "route" if "code" in event else self.stand_code
        elif event["kind"] == "fault":
            fault = event["name"], event["with"]
            self.unknowns.note_fault(*fault)
            if event["active"]:
                self.faults.append(fault)
            else:
                self.faults.remove(fault)
