"""What a block is: a state machine without I/O.

Time, received frames, its own wires and its own memory go in; frames, wire levels and the next
wake-up come out. A block is made at power-on and thrown away at power-off, so only what it stores
in its memory chips outlives a power cycle.
"""

from dataclasses import dataclass, field
from typing import Any, Final

from bus.can.frame import Frame
from bus.rs485.characters import Chars, Poll
from bus.rs485.stretch import Heard as Heard
from bus.rs485.stretch import Said as Said
from bus.timebase import CYCLE_NS

CHARACTERS: Final = "characters"
CAN: Final = "can"
"""What a block may ask for in `Outbox.joins`."""


@dataclass(slots=True, frozen=True)
class Setup:
    """All that a block knows at power-on."""

    name: str
    cab: int
    addresses: tuple[int, ...]
    """Its RS-485 addresses."""
    now_ns: int
    seed: int
    """For the block's own random numbers."""
    memory: dict[str, bytes]
    """The content of its memory chips, by region."""


@dataclass(slots=True)
class Inbox:
    """What reached a block since it last woke."""

    now_ns: int
    levels: dict[str, Any] = field(default_factory=dict)
    """Level wires that changed; all of them at the first wake-up."""
    edges: dict[str, list[Any]] = field(default_factory=dict)
    can: list[Frame] = field(default_factory=list)
    line: list[Chars] = field(default_factory=list)
    """For a slave, the transactions written to it; for the master, all that it heard."""
    memory: dict[str, bytes] = field(default_factory=dict)
    """Regions that now read differently."""


@dataclass(slots=True)
class Outbox:
    """What a block does at one wake-up."""

    wake_ns: int
    levels: dict[str, Any] = field(default_factory=dict)
    can: list[Frame] = field(default_factory=list)
    registers: dict[int, int] = field(default_factory=dict)
    """Words that the line may read from now on, by register."""
    events: list[dict[str, Any]] = field(default_factory=list)
    """Entries for the run's timeline, each with a `kind`."""
    memory: dict[str, bytes] | None = None
    polls: list[Poll] | None = None
    """The master's next transactions."""
    odometer: int | None = None
    """BS-DPS's nibble for every transaction from now on."""
    cassette: bytes = b""
    """What to append to the cassette."""
    joins: tuple[str, ...] = ()
    """Until power-off: `characters`, to be asked to `hear`; `can`, for a place on that bus."""


class Block:
    """Subclass this and write `step`."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.levels: dict[str, Any] = {}
        """The present level of each input wire."""
        self.memory = dict(setup.memory)
        """The present content of each memory region."""

    def wake(self, inbox: Inbox) -> Outbox:
        if inbox.levels:
            self.levels.update(inbox.levels)
        if inbox.memory:
            self.memory.update(inbox.memory)
        out = Outbox(inbox.now_ns + CYCLE_NS, {}, [], {}, [])
        self.step(inbox, out)
        return out

    def step(self, inbox: Inbox, out: Outbox) -> None:
        """Read `inbox` and fill `out`. The next wake-up is one cycle on, unless this changes it."""
        raise NotImplementedError

    def hear(self, heard: Heard) -> Said:
        """Called between wake-ups, once the block has asked for `characters`."""
        raise NotImplementedError

    def store(self, out: Outbox, region: str, image: bytes) -> None:
        """Write a memory region. Those whose names start with `ram` are lost at power-off."""
        self.memory[region] = image
        out.memory = {**(out.memory or {}), region: image}
