"""Who is on the RS-485 line, and what may be wrong with it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from bus.rs485.characters import WRITE, Chars, encode, parse
from bus.rs485.line_wire import Talker

ODOMETER_ADDRESS: Final = 1

LineRecord = tuple[int, Chars]
"""A transaction's start time and its characters as the wire carried them."""
Disturbance = Callable[[int, Chars], Chars]
"""Given a transaction's start time and characters, says what the wire carries instead."""


class Rewrite(NamedTuple):
    """A disturbance of whole words, which has to see a word before it can act."""

    disturb: Disturbance

    def __call__(self, time_ns: int, chars: Chars) -> Chars:
        return self.disturb(time_ns, chars)


@dataclass(slots=True, eq=False)
class Station:
    """One block's transceiver."""

    addresses: dict[int, int]
    """From each address that it answers on the line to the address of the registers used."""
    registers: dict[int, int] = field(default_factory=dict)
    odometer: int = 0
    """For a block that works by characters, these two are what it last sent."""
    received: list[Chars] = field(default_factory=list)
    powered: bool = False
    cuts: int = 0
    """How many causes keep it off the line."""
    talker: Talker | None = None
    answered: dict[int, int] = field(default_factory=dict)
    """The words that it has sent by characters since it last woke."""


Reachable = dict[int, list[Station]]
"""By address, the stations that the master can reach."""


def replies(reachable: Reachable, register: int, odometer: int) -> Chars:
    """From registers. Drivers that collide pull the line low where either sends a zero (ours)."""
    chars: Chars = ()
    for station in reachable.get(register >> 4, ()):
        word = station.registers.get(station.addresses[register >> 4] << 4 | register & 0xF)
        if word is not None and not station.talker:
            reply = encode(register, odometer, word)
            chars = tuple(a & b for a, b in zip(chars, reply, strict=True)) if chars else reply
    return chars


def deliver(reachable: Reachable, chars: Chars) -> None:
    """Hand a valid write to the stations at its address."""
    register, _, _ = parse(chars) or (0, 0, None)
    if register & WRITE:
        for station in reachable.get(register >> 4, ()):
            station.received.append(chars)
