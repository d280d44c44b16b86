"""The pair of wires, one character at a time, with the blocks that hear and drive it themselves.

Nobody can act on a character before it has ended. So every such block runs ahead by at most one
character's time and says what it began; the wire then knows all that overlaps the next character
to end, settles its value, and hands it to everybody with the next stretch.

What overlapping does is ours. Characters that start within half a bit merge, low winning. Any other
overlap corrupts both, and so does a driver that is on while its block has nothing to send.
"""

from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import attrgetter, itemgetter
from typing import Final, NamedTuple

from bus.rs485.characters import CHARACTER_NS, HALF_BIT_NS, corrupted
from bus.rs485.stretch import Heard, Said

RELEASE_NS: Final = CHARACTER_NS
"""For this long after a block's last character its driver does no harm (ours)."""
MAX_PENDING: Final = 1024
"""Characters, or changes of one driver, that are still to come. More are dropped."""

DRIVER_ON: Final = -1
DRIVER_OFF: Final = -2
UNDRIVEN: Final = -3
"""It sent a character, and its driver was off for some or all of it."""
JAMMED: Final = -4
"""Its idle driver corrupted another's character."""


class Signal(NamedTuple):
    """One thing that happened on the wire, for the rules. Characters come as they end."""

    time_ns: int
    """For a character, its start."""
    sender: str
    """Empty for the master and for slaves that answer from registers."""
    sent: int
    """A character, or one of the four marks above."""
    carried: int = 0
    listeners: tuple[str, ...] = ()


@dataclass(slots=True, eq=False)
class Talker:
    """A block that works by characters."""

    name: str
    hear: Callable[[Heard], Said | None]
    """None while it hangs."""
    joined: bool = False
    listening: bool = True
    heard: list[tuple[int, int, bool]] = field(default_factory=list)
    driver: list[tuple[int, bool]] = field(default_factory=list)
    """The changes that still matter, in order. Empty if it follows the block's characters."""
    switched: int = 0
    """How many of those are in the record."""
    last_end_ns: int = -RELEASE_NS

    def driven_ns(self, from_ns: int, until_ns: int) -> int:
        """For how much of this time its driver is on."""
        total_ns = 0
        for time_ns, on in reversed(self.driver):
            if on:
                total_ns += max(0, until_ns - max(time_ns, from_ns))
            until_ns = min(until_ns, time_ns)
        return total_ns


@dataclass(slots=True, eq=False)
class _Flight:
    start_ns: int
    value: int
    talker: Talker | None
    collided: bool = False

    def driven_ns(self) -> int:
        if self.talker and self.talker.driver:
            return self.talker.driven_ns(self.start_ns, self.start_ns + CHARACTER_NS)
        return CHARACTER_NS


_START: Final = attrgetter("start_ns")


class Wire:
    def __init__(self, now_ns: int) -> None:
        self.now_ns = self.last_end_ns = now_ns
        self.talkers: list[Talker] = []
        self.signals: list[Signal] = []
        self.carried: list[Signal] = []
        """The characters since the master last emptied it."""
        self.flips: list[int] = []
        """By place in `carried`, the bits that a fault turns over."""
        self._flights: list[_Flight] = []

    def remove(self, talker: Talker) -> None:
        self.talkers.remove(talker)
        self._flights = [flight for flight in self._flights if flight.talker is not talker]

    def send(self, start_ns: int, value: int, talker: Talker | None = None) -> None:
        if talker is None or len(self._flights) < MAX_PENDING:
            insort(self._flights, _Flight(start_ns, value, talker), key=_START)

    def has_begun(self, by_ns: int) -> bool:
        """Whether a character that started by then is still on the wire."""
        return bool(self._flights) and self._flights[0].start_ns <= by_ns

    def step(self, limit_ns: int, idle: bool = False) -> None:
        """Go to the end of the next character, but no further than the limit.

        While the master is idle nobody should talk, so the blocks may then run ahead freely.
        """
        flights, from_ns = self._flights, self.now_ns
        until_ns = limit_ns if idle else min(limit_ns, from_ns + CHARACTER_NS)
        if flights:
            until_ns = min(until_ns, flights[0].start_ns + CHARACTER_NS)
        for talker in self.talkers:
            heard, talker.heard = Heard(from_ns, until_ns, talker.heard), []
            said = talker.hear(heard)
            talker.listening = said is not None
            if said and talker.joined:
                for start_ns, value in said.characters:
                    self.send(max(start_ns, from_ns), value, talker)
            if said and said.driver and len(talker.driver) < MAX_PENDING:
                for time_ns, on in said.driver:
                    insort(talker.driver, (max(time_ns, from_ns), on), key=itemgetter(0))
        self.now_ns = until_ns
        while flights and flights[0].start_ns + CHARACTER_NS <= until_ns:
            self._land(flights.pop(0))
        self._note_drivers(until_ns)
        for talker in self.talkers:
            while talker.switched > 1 and talker.driver[1][0] < until_ns - CHARACTER_NS:
                del talker.driver[0]
                talker.switched -= 1

    def _note_drivers(self, until_ns: int) -> None:
        for talker in self.talkers:
            while talker.switched < len(talker.driver):
                time_ns, on = talker.driver[talker.switched]
                if time_ns >= until_ns:
                    break
                talker.switched += 1
                self.signals.append(Signal(time_ns, talker.name, DRIVER_ON if on else DRIVER_OFF))

    def _land(self, flight: _Flight) -> None:
        start_ns, end_ns = flight.start_ns, flight.start_ns + CHARACTER_NS
        self._note_drivers(start_ns + CHARACTER_NS - HALF_BIT_NS)
        if flight.talker and (driven_ns := flight.driven_ns()) < CHARACTER_NS - HALF_BIT_NS:
            self.signals.append(Signal(start_ns, flight.talker.name, UNDRIVEN))
            if driven_ns < HALF_BIT_NS:
                return
            flight.collided = True
        merged, value = self._meet(flight), flight.value
        for other in merged:
            value &= other.value
        if len(self.carried) < len(self.flips):
            value ^= self.flips[len(self.carried)]
        senders = [each.talker for each in (flight, *merged)]
        if self._is_jammed(start_ns, end_ns, senders) or flight.collided:
            value = corrupted(value)
        listeners = [talker for talker in self.talkers if talker.joined and talker.listening]
        for talker in listeners:
            talker.heard.append((end_ns, value, talker in senders))
        names = tuple(talker.name for talker in listeners)
        for each in (*merged, flight):
            if each.talker:
                each.talker.last_end_ns = end_ns
            sender = each.talker.name if each.talker else ""
            heard_by = names if each is flight else ()
            signal = Signal(each.start_ns, sender, each.value, value, heard_by)
            self.signals.append(signal)
        self.carried.append(signal)
        self.last_end_ns = end_ns

    def _meet(self, flight: _Flight) -> list[_Flight]:
        """Corrupt the characters that overlap this one, and take off those that merge with it."""
        merged = []
        for other in self._flights:
            if other.start_ns >= flight.start_ns + CHARACTER_NS - HALF_BIT_NS:
                break
            if other.driven_ns() < HALF_BIT_NS:
                continue
            if other.start_ns - flight.start_ns < HALF_BIT_NS:
                merged.append(other)
            else:
                other.collided = flight.collided = True
        for other in merged:
            self._flights.remove(other)
        return merged

    def _is_jammed(self, start_ns: int, end_ns: int, senders: list[Talker | None]) -> bool:
        jammed = False
        for talker in self.talkers:
            if not (talker.driver and talker.joined) or talker in senders:
                continue
            from_ns = max(start_ns, talker.last_end_ns + RELEASE_NS)
            if talker.driven_ns(from_ns, end_ns) > HALF_BIT_NS:
                jammed = True
                if not any(f.talker is talker and f.start_ns < end_ns for f in self._flights):
                    self.signals.append(Signal(start_ns, talker.name, JAMMED))
        return jammed
