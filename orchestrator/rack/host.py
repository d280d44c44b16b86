"""What the rack asks of a host."""

from abc import ABC, abstractmethod

from bus.block import Heard, Inbox, Outbox, Said, Setup
from bus.text import tr
from orchestrator.errors import RigError


class Host(ABC):
    """Any method raises RigError, naming the block, when a block fails unexpectedly."""

    @abstractmethod
    def launch(self, implementations: dict[str, str]) -> None:
        """Begin loading each block from its `module:Class`. It may return before they are ready."""

    @abstractmethod
    def power_on(self, setup: Setup) -> None:
        """Make the block anew."""

    @abstractmethod
    def wake(self, inboxes: list[tuple[str, Inbox]]) -> list[Outbox]:
        """Step these blocks, and return their outboxes in the same order."""

    def hear(self, name: str, heard: Heard) -> Said:
        """Take a block that works by characters through a stretch of the line."""
        raise RigError(
            tr("block {name} asked for characters, which its host cannot carry", name=name)
        )

    @abstractmethod
    def kill(self, name: str) -> None:
        """End the block without warning."""

    @abstractmethod
    def respawn(self, name: str) -> None:
        """Load a killed block again."""

    @abstractmethod
    def pids(self) -> dict[str, int | None]:
        """The process that each block last ran in."""

    @abstractmethod
    def close(self) -> None:
        """Leave nothing running."""
