"""What a monitor of causes has to say: which codes must be on, and which may."""

from typing import Any

from bus.memory.images import unseal
from bus.signals import Code
from bus.wiring.units import FITTINGS
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.rule import Rule


class Evidence(BlockMonitor):
    """A subclass runs only where a monitor of BS-SN uses it."""

    def start(self) -> None:
        self.configuration: dict[str, Any] = unseal(self.tap.memory["configuration"])
        blocks = self.configuration["blocks"]
        self.addresses = sorted(a for name in blocks for a in FITTINGS[name].addresses)
        self.must: dict[Code, tuple[Rule, float]] = {}
        """Each code whose cause stands beyond doubt, with its rule and its deadline."""
        self.may: set[Code] = set()
        """Those too for which there is only a sign."""
