"""A transaction as one listener has heard it so far, and so whose turn it is."""

from typing import Final, NamedTuple

from bus.rs485.characters import ADDRESS_BIT, LONG_ADDRESS, VALID, WORD_LENGTH, WRITE

ODOMETER_SLOT: Final = 0
"""Slots count from the one after the selector; the word's are 1 to 4."""


class Hearing(NamedTuple):
    """Any valid address character begins a transaction, except as the second of a long address."""

    end_ns: int = 0
    """Of the last character."""
    address: int | None = None
    selector: int | None = None
    slot: int = ODOMETER_SLOT
    bad: int | None = None
    """The bad character that voided it."""
    bad_before: int | None = None
    """A bad character just before the address, which may have been a long address's first."""

    @property
    def has_header(self) -> bool:
        return self.selector is not None and self.bad is None

    @property
    def is_whole(self) -> bool:
        return self.slot > WORD_LENGTH

    def is_read_of(self, addresses: tuple[int, ...]) -> bool:
        return self.has_header and self.address in addresses and not (self.selector or 0) & WRITE

    def after(self, character: int, end_ns: int) -> "Hearing":
        _, address, selector, slot, bad, bad_before = self
        nibble = character >> 4 & 0xF
        if character not in VALID:
            bad = character
        elif character & ADDRESS_BIT:
            is_second = address == 0 and selector is None and bad is None
            return Hearing(end_ns, nibble + LONG_ADDRESS * is_second, bad_before=bad)
        elif selector is not None:
            slot += 1
        elif address is not None:
            selector = nibble
        return Hearing(end_ns, address, selector, slot, bad, bad_before)
