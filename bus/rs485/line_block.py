"""A slave that hears the RS-485 line itself, as firmware does."""

from bus.block import CHARACTERS, Block, Heard, Inbox, Outbox, Said, Setup
from bus.rs485.characters import CHARACTER_NS


class CharacterBlock(Block):
    """Subclass this and write `receive`, and `step` for its wires. Both may `send` and `drive`."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._said = Said([], [])
        self._free_ns = setup.now_ns

    def receive(self, time_ns: int, character: int) -> None:
        """Somebody else's character has just ended: nine bits, sound or spoilt."""
        raise NotImplementedError

    def step(self, inbox: Inbox, out: Outbox) -> None:
        pass

    def send(self, time_ns: int, *characters: int) -> int:
        """Send these back to back, at that time or after its earlier ones. Returns their end."""
        self._free_ns = max(self._free_ns, time_ns)
        for character in characters:
            self._said.characters.append((self._free_ns, character))
            self._free_ns += CHARACTER_NS
        return self._free_ns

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
