"""A transaction as one listener has heard it so far, and so whose turn it is."""

from typing import Final

from bus.rs485.characters import ADDRESS_BIT, LONG_ADDRESS, SOUND, WORD_LENGTH, WRITE

ODOMETER_SLOT: Final = 0
"""Slots count from the one after the selector; the word's are 1 to 4."""


class Hearing:
    """Any sound address character begins a transaction, except as the second of a long address."""

    def __init__(self) -> None:
        self.address: int | None = None
        self.selector: int | None = None
        self.slot = ODOMETER_SLOT
        self.bad: int | None = None
        """The bad character that voided it."""
        self.end_ns = 0
        """Of the last character."""

    @property
    def has_header(self) -> bool:
        return self.selector is not None and self.bad is None

    def is_read_of(self, addresses: tuple[int, ...]) -> bool:
        return self.has_header and self.address in addresses and not (self.selector or 0) & WRITE

    @property
    def is_whole(self) -> bool:
        return self.slot > WORD_LENGTH

    def take(self, character: int) -> None:
        nibble = character >> 4 & 0xF
        if character not in SOUND:
            self.bad = character
        elif character & ADDRESS_BIT:
            is_second = self.address == 0 and self.selector is None and self.bad is None
            self.address = nibble + LONG_ADDRESS * is_second
            self.selector, self.slot, self.bad = None, ODOMETER_SLOT, None
        elif self.selector is not None:
            self.slot += 1
        elif self.address is not None:
            self.selector = nibble
