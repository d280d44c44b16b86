"""A slave that hears the RS-485 line itself, as firmware does."""

from bus.block import CHARACTERS, Block, Heard, Inbox, Outbox, Said, Setup
from bus.rs485.characters import CHARACTER_NS


class CharacterBlock(Block):
    """Subclass this and write `receive`, and `step` for its wires. Both may `send` and `drive`."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._said = Said([], [])
        self._burst = range(0)
        """The time that its latest characters take up."""

    def receive(self, time_ns: int, character: int) -> None:
        """Somebody else's character has just ended: nine bits, valid or corrupted."""
        raise NotImplementedError

    def step(self, inbox: Inbox, out: Outbox) -> None:
        pass

    def send(self, time_ns: int, *characters: int) -> int:
        """Send these back to back from that time, and return their end.

        If the characters of the last call are on the line then, these follow them.
        """
        busy = time_ns in self._burst
        start_ns = self._burst.stop if busy else time_ns
        end_ns = start_ns + len(characters) * CHARACTER_NS
        self._said.characters.extend(
            zip(range(start_ns, end_ns, CHARACTER_NS), characters, strict=True)
        )
        self._burst = range(self._burst.start if busy else start_ns, end_ns)
        return end_ns

    def drive(self, time_ns: int, on: bool) -> None:
        """Switch the line driver. Until the first call, it follows the block's characters."""
        self._said.driver.append((time_ns, on))

    def wake(self, inbox: Inbox) -> Outbox:
        out = super().wake(inbox)
        out.joins = (*out.joins, CHARACTERS)
        return out

    def hear(self, heard: Heard) -> Said:
        for time_ns, character, own in heard.characters:
            if not own:
                self.receive(time_ns, character)
        said, self._said = self._said, Said([], [])
        return said
