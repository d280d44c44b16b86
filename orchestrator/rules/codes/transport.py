"""Whether records can reach the cassette."""

from typing import Final

from orchestrator.rules.monitor import BlockMonitor

BEAT_S: Final = 1.2
"""The transport processor signals once a second."""


class Transport(BlockMonitor):
    """It runs only where a monitor of BS-SN uses it."""

    def start(self) -> None:
        self._beat_s = self.tap.t_s

    def on_cycle(self) -> None:
        if "transport" in self.tap.inbox.edges:
            self._beat_s = self.tap.t_s

    @property
    def writes(self) -> bool:
        """False from the first missed signal, however long BS-SN takes to raise 12-20."""
        tap = self.tap
        return bool(tap.levels.get("cassette_present")) and tap.t_s - self._beat_s <= BEAT_S
