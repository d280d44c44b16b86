"""Faults of the RS-485 line."""

from collections import deque
from collections.abc import Callable
from typing import Annotated

from pydantic import Field

from bus.rs485 import characters
from bus.rs485.characters import Chars, Transaction
from bus.text import tr
from bus.timebase import MS, SECOND, next_cycle_ns
from bus.wiring.units import FITTINGS, Unit
from orchestrator.faults.base import AddressFault, BlockFault, Fault, Milliseconds, Percent
from orchestrator.faults.site import Site
from railway.route import Route
from railway.settings import Locomotive
from railway.user_input.schema import Misplaced, Number


def flip_bit(site: Site, chars: Chars) -> Chars:
    at = site.random.randrange(len(chars))
    return *chars[:at], chars[at] ^ 1 << site.random.randrange(9), *chars[at + 1 :]


def rewrite(site: Site, word_for: Callable[[int, Transaction, int], int | None]) -> None:
    """Change the words of valid transactions. None takes the word, or a whole write, away."""

    def disturb(time_ns: int, chars: Chars) -> Chars:
        heard = characters.decode(chars)
        if heard is None or heard.word is None:
            return chars
        word = word_for(time_ns, heard, heard.word)
        if word is None and heard.register & characters.WRITE:
            return ()
        return characters.encode(heard.register, heard.odometer, word)

    site.disturb_line(disturb, words=True)


class _StationFault(BlockFault):
    needs = tr("RS-485 port")

    @staticmethod
    def suits(unit: Unit) -> bool:
        return bool(unit.addresses)


class LinkLost(_StationFault):
    """The block's RS-485 wires are cut."""

    name = "rs485.link_lost"

    def apply(self, site: Site) -> None:
        site.count(site.rack.slots[self.block].station, "cuts", site.rack.rewire)


class AddressSilent(AddressFault):
    """The transceiver at one address is dead, such as one half-set of PU."""

    name = "rs485.address_silent"

    def apply(self, site: Site) -> None:
        rewrite(site, lambda _, heard, word: None if heard.address == self.address else word)


class Short(Fault):
    """The line's two wires are shorted, so that every character reads as zero."""

    name = "rs485.short"

    def apply(self, site: Site) -> None:
        site.disturb_line(lambda _, chars: (0,) * len(chars))


class Noise(Fault):
    """One flipped bit in one transaction, at evenly spaced times."""

    name = "rs485.noise"
    errors_per_min: Annotated[Number, Field(gt=0, le=6000)]

    def apply(self, site: Site) -> None:
        began_ns, made = site.now_ns, 0
        skip = site.random.randrange(8)

        def disturb(time_ns: int, chars: Chars) -> Chars:
            nonlocal made, skip
            due_ns = next_cycle_ns(began_ns + round(made * 60 * SECOND / self.errors_per_min))
            if time_ns < due_ns:
                return chars
            if time_ns - due_ns > SECOND:
                # The line was quiet; errors that fell on nothing are not made up for.
                made = int((time_ns - began_ns) * self.errors_per_min / (60 * SECOND)) + 1
                return chars
            skip -= 1
            if skip >= 0:
                return chars
            made, skip = (
                made + 1,
                site.random.randrange(max(1, min(8, int(600 / self.errors_per_min)))),
            )
            return flip_bit(site, chars)

        site.disturb_line(disturb)


class BitErrors(Fault):
    """This share of transactions, at random, has one bit flipped."""

    name = "rs485.bit_errors"
    percent: Percent = 1

    def apply(self, site: Site) -> None:
        site.disturb_line(
            lambda _, chars: flip_bit(site, chars) if site.chance(self.percent) else chars
        )


class Loss(Fault):
    """This share of words, at random, never arrives."""

    name = "rs485.loss"
    percent: Percent = 10

    def apply(self, site: Site) -> None:
        rewrite(site, lambda _, __, word: None if site.chance(self.percent) else word)


class Delay(Fault):
    """A faulty repeater passes on every word this late."""

    name = "rs485.delay"
    ms: Milliseconds = 300

    def apply(self, site: Site) -> None:
        held: dict[int, deque[tuple[int, int]]] = {}

        def earlier(time_ns: int, heard: Transaction, word: int) -> int:
            words = held.setdefault(heard.register, deque(maxlen=1024))
            words.append((time_ns, word))
            while len(words) > 1 and words[1][0] <= time_ns - self.ms * MS:
                words.popleft()
            return words[0][1]

        rewrite(site, earlier)


class Duplication(Fault):
    """In this share of transactions, at random, an echo repeats the last character."""

    name = "rs485.duplication"
    percent: Percent = 1

    def apply(self, site: Site) -> None:
        site.disturb_line(lambda _, chars: chars + chars[-1:] * site.chance(self.percent))


class Babble(Fault):
    """A device talks out of turn, over this share of transactions."""

    name = "rs485.babble"
    percent: Percent = 50

    def apply(self, site: Site) -> None:
        def collide(_: int, chars: Chars) -> Chars:
            if not site.chance(self.percent):
                return chars
            return tuple(char & site.random.getrandbits(9) for char in chars)

        site.disturb_line(collide)


class DuplicateAddress(_StationFault, AddressFault):
    """The block also answers at another device's address."""

    name = "rs485.duplicate_address"

    def check(self, locomotive: Locomotive, route: Route | None) -> None:
        _StationFault.check(self, locomotive, route)
        AddressFault.check(self, locomotive, route)
        if self.address in FITTINGS[self.block].addresses:
            message = tr("{address} is {block}'s own address")
            raise Misplaced(("address",), message.format(address=self.address, block=self.block))

    def apply(self, site: Site) -> None:
        slot = site.rack.slots[self.block]
        if slot.station:
            answered = {**slot.station.addresses, self.address: slot.fitting.addresses[0]}
            site.undo.callback(site.rack.rewire)
            site.alter(slot.station, "addresses", answered)
            site.rack.rewire()
            site.took_effect()


class LateDriver(_StationFault):
    """The block lets go of the line late, and jams the character after its reply."""

    name = "rs485.late_driver"

    def apply(self, site: Site) -> None:
        addresses, busy_until_ns = FITTINGS[self.block].addresses, 0

        def jam(time_ns: int, chars: Chars) -> Chars:
            nonlocal busy_until_ns
            if time_ns < busy_until_ns:
                return chars[0] & 0x00F, *chars[1:]
            heard = characters.decode(chars)
            if heard and heard.address in addresses and not heard.register & characters.WRITE:
                busy_until_ns = time_ns + (len(chars) + 2) * characters.CHARACTER_NS
            return chars

        site.disturb_line(jam)
