"""The master's side of a transaction on a line of characters (ours).

It sends the header, and then waits for each character that is somebody else's to send. Each
procedure is a generator that pauses whenever the wire has reached `limit_ns`.
"""

from collections.abc import Generator
from typing import Final, NamedTuple, TypeVar

from bus.rs485.characters import CHARACTER_NS, WORD_LENGTH, Chars, is_bare_header
from bus.rs485.line_wire import RELEASE_NS, Wire

T = TypeVar("T")
Procedure = Generator[None, None, T]

SLOT_NS: Final = 2 * CHARACTER_NS
"""How long after a character's end the master waits for the next to begin."""
PAUSE_NS: Final = CHARACTER_NS
"""Between transactions."""
LONGEST: Final = 16
"""Characters, after which the master goes on though the line is not quiet."""


class Plan(NamedTuple):
    header: Chars
    """The address and the selector."""
    odometer: int
    word: Chars
    """What the master writes, or a slave's registers answer."""
    flips: list[int]
    echoes: int
    """How many times a fault repeats the last character."""
    leaves_slot: bool
    """BS-DPS works by characters, so the odometer's slot is first left to it."""


class Master:
    def __init__(self, wire: Wire) -> None:
        self.wire = wire
        self.limit_ns = wire.now_ns

    def take(self) -> tuple[int, Chars]:
        """The start of what the wire has carried since the last time, and its characters."""
        carried, self.wire.carried, self.wire.flips = self.wire.carried, [], []
        return carried[0].time_ns if carried else 0, tuple(each.carried for each in carried)

    def transact(self, plan: Plan, fill: bool) -> Procedure[bool]:
        """False if it gave up at an empty odometer's slot, as it does unless told to `fill` it."""
        wire = self.wire
        wire.flips = plan.flips
        yield from self._send(plan.header)
        if not (plan.leaves_slot and (yield from self._await(SLOT_NS))):
            if plan.leaves_slot and not is_bare_header(tuple(c.carried for c in wire.carried)):
                return True
            if plan.leaves_slot and not fill:
                return False
            yield from self._send((plan.odometer,))
        yield from self._send(plan.word)
        while len(wire.carried) < len(plan.header) + 1 + WORD_LENGTH:
            if not (yield from self._await(SLOT_NS)):
                return True
        yield from self._send((wire.carried[-1].carried,) * plan.echoes)
        while len(wire.carried) < LONGEST and (yield from self._await(PAUSE_NS)):
            pass
        return True

    def wait(self, until_ns: int) -> Procedure[None]:
        wire = self.wire
        while wire.now_ns < until_ns:
            if wire.now_ns < self.limit_ns:
                wire.step(min(until_ns, self.limit_ns))
            else:
                yield

    def _send(self, chars: Chars) -> Procedure[None]:
        """It gives a block that has just spoken the time to let go of the line."""
        wire = self.wire
        start_ns = wire.now_ns
        if wire.carried and wire.carried[-1].sender:
            start_ns = max(start_ns, wire.last_end_ns + RELEASE_NS)
        for place, char in enumerate(chars):
            wire.send(start_ns + place * CHARACTER_NS, char)
        if chars:
            yield from self.wait(start_ns + len(chars) * CHARACTER_NS)

    def _await(self, timeout_ns: int) -> Procedure[bool]:
        """Whether another character begins in time. If so, it waits for that to end."""
        wire = self.wire
        count, deadline_ns = len(wire.carried), wire.last_end_ns + timeout_ns
        while len(wire.carried) == count:
            if wire.now_ns >= self.limit_ns:
                yield
            elif wire.has_begun(deadline_ns):
                wire.step(self.limit_ns)
            elif wire.now_ns < deadline_ns:
                wire.step(min(deadline_ns, self.limit_ns))
            else:
                return False
        return True
