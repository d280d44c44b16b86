"""The ways in which a fault can take hold of the rig. Each is undone when the fault is lifted.

The site also notices whether the fault really changed anything, so that a run in which it never
did is not mistaken for one in which the system coped.
"""

from collections.abc import Callable
from contextlib import ExitStack
from random import Random
from typing import Any, Final

from bus.can.line import CanDisturbance
from bus.rs485.characters import Chars
from bus.rs485.line import Disturbance, Rewrite
from bus.timebase import SECOND
from bus.wiring.harness import Tamper
from bus.wiring.wires import in_cab
from orchestrator.rack.chips import Damage
from orchestrator.rack.rack import Rack
from railway.world import World

POWER_ON_NS: Final = SECOND

Overrides = dict[tuple[int, str], list[Any]]
"""For an attribute of an object: its own value, then each fault's."""


class Site:
    def __init__(
        self,
        rack: Rack,
        world: World,
        random: Random,
        overrides: Overrides,
        took_effect: Callable[[], None],
    ) -> None:
        self.rack, self.world, self.random, self.took_effect = rack, world, random, took_effect
        self.jobs: list[Callable[[], None]] = []
        """Run once a cycle while the fault lasts."""
        self.undo = ExitStack()
        self.needs_power_on = False
        self._overrides = overrides

    @property
    def now_ns(self) -> int:
        return self.rack.clock.now_ns

    def chance(self, percent: float) -> bool:
        return self.random.random() * 100 < percent

    def effective_when(self, condition: Callable[[], object]) -> None:
        self.jobs.append(lambda: self.took_effect() if condition() else None)

    def effective_at_power_on(self, block: str) -> None:
        """For a part that a block reads only as it starts."""
        slot, self.needs_power_on = self.rack.slots[block], True
        self.effective_when(lambda: slot.powered and self.now_ns - slot.started_ns < POWER_ON_NS)

    def wire(self, name: str, tamper: Tamper, cab: int = 1, noticed: bool = True) -> None:
        """Change what a wire carries. Unless `noticed` is off, any change is an effect."""

        def watched(driven: Any) -> Any:
            arriving = tamper(driven)
            if noticed and arriving != driven:
                self.took_effect()
            return arriving

        self.rack.harness.add_tamper(in_cab(name, cab), watched)
        self.undo.callback(self.rack.harness.remove_tamper, in_cab(name, cab), watched)

    def silence(self, name: str, cab: int = 1) -> None:
        """Cut an edge wire."""
        self.wire(name, lambda _: [], cab)

    def memory(self, block: str, region: str, damage: Damage) -> None:
        chips = self.rack.slots[block].chips
        chips.add_damage(region, damage)
        self.undo.callback(chips.remove_damage, region, damage)

    def flip_byte(self, block: str, region: str) -> None:
        """One byte, picked by the seed, reads with some of its bits inverted."""
        place, mask = self.random.random(), self.random.randint(1, 255)

        def flip(image: bytes) -> bytes:
            at = int(place * len(image))
            return image[:at] + bytes([image[at] ^ mask]) + image[at + 1 :]

        self.memory(block, region, flip)

    def count(self, part: Any, counter: str, then: Callable[[], None] = lambda: None) -> None:
        """Add one to a count of causes, such as a block's outages."""

        def add(change: int) -> None:
            setattr(part, counter, getattr(part, counter) + change)
            then()

        add(1)
        self.undo.callback(add, -1)
        self.took_effect()

    def alter(self, part: Any, attribute: str, value: Any) -> None:
        """Set an attribute. Where faults overlap, the latest holds."""
        key, entry = (id(part), attribute), [value]
        stack = self._overrides.setdefault(key, [[getattr(part, attribute)]])
        stack.append(entry)
        setattr(part, attribute, value)

        def restore() -> None:
            stack[:] = [other for other in stack if other is not entry]
            setattr(part, attribute, stack[-1][0])

        self.undo.callback(restore)

    def join(self, members: list[Any], member: Any) -> None:
        members.append(member)
        self.undo.callback(members.remove, member)

    def disturb_line(self, disturb: Disturbance, words: bool = False) -> None:
        """One that changes whole `words` acts only once a device has answered."""

        def watched(time_ns: int, chars: Chars) -> Chars:
            carried = disturb(time_ns, chars) if chars else chars
            if carried != chars:
                self.took_effect()
            return carried

        self.join(self.rack.line.disturbances, Rewrite(watched) if words else watched)

    def disturb_can(self, disturbance: CanDisturbance) -> None:
        self.join(self.rack.can.disturbances, disturbance)
