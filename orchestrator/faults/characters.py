"""Faults of the RS-485 line that try a slave's receiver, bit by bit and address by address."""

from collections import Counter
from itertools import cycle
from typing import Final

from bus.rs485 import characters
from bus.rs485.characters import Chars
from orchestrator.faults.base import AddressFault, Fault
from orchestrator.faults.site import Site

_BITS: Final = 9
_ADDRESSES: Final = range(1, 32)
_READS: Final = range(characters.WRITE)
_STRAYS_A_CYCLE: Final = 4


class BitSweep(AddressFault):
    """Every second transaction of each port at an address has one bit flipped, each bit in turn."""

    name = "rs485.bit_sweep"

    def apply(self, site: Site) -> None:
        seen: Counter[int] = Counter()

        def disturb(_: int, chars: Chars) -> Chars:
            heard = characters.decode(chars)
            if heard is None or heard.address != self.address:
                return chars
            turn, spared = divmod(seen[heard.register], 2)
            seen[heard.register] += 1
            at, bit = divmod(turn % (len(chars) * _BITS), _BITS)
            return chars if spared else (*chars[:at], chars[at] ^ 1 << bit, *chars[at + 1 :])

        site.disturb_line(disturb)


class StrayReads(Fault):
    """A service tool on the line reads each port of every address where no device is fitted."""

    name = "rs485.stray_reads"

    def apply(self, site: Site) -> None:
        fitted = {a for slot in site.rack.slots.values() for a in slot.fitting.addresses}
        empty = [address for address in _ADDRESSES if address not in fitted]
        registers = cycle([characters.register(a, read) for read in _READS for a in empty])

        def read() -> None:
            polls = [(next(registers), None) for _ in range(_STRAYS_A_CYCLE)]
            site.rack.line.poll(site.now_ns, polls)
            site.took_effect()

        site.jobs.append(read)
