"""RS-485 characters and transactions (maker's, but for addresses of 16 and above).

     8   7 6 5 4   3 2 1 0
    [A] [nibble ] [ check ]      A is set in an address character

    address (two characters from 16 up) | selector | odometer | word, high nibble first

A bad character is never corrected: it voids the transaction.
"""

from functools import lru_cache
from typing import Final, NamedTuple

from bus.memo import memoised

BAUD: Final = 115_200
CHARACTER_NS: Final = -(-11 * 1_000_000_000 // BAUD)
"""Start bit, nine data bits and stop bit."""
HALF_BIT_NS: Final = CHARACTER_NS // 22
ADDRESS_BIT: Final = 0x100
WRITE: Final = 0x8
"""Selector bit: the word goes to the device."""
HALF_SET: Final = 0x4
"""Selector bit: the second half-set is meant."""
LONG_ADDRESS: Final = 16
WORD_LENGTH: Final = 4

Chars = tuple[int, ...]
Poll = tuple[int, int | None]
"""What the master asks for: a register, and the word if it writes."""


def character(nibble: int, address: bool = False) -> int:
    check = 0xB if address else 0
    for position, mask in enumerate((0xF, 0xE, 0xD, 0xC)):
        if nibble >> position & 1:
            check ^= mask
    return (ADDRESS_BIT if address else 0) | nibble << 4 | check


DATA: Final = tuple(character(nibble) for nibble in range(16))
_ADDRESSES: Final = tuple(character(nibble, address=True) for nibble in range(16))
_NIBBLE_OF_DATA: Final = {char: nibble for nibble, char in enumerate(DATA)}
_NIBBLE_OF_ADDRESS: Final = {char: nibble for nibble, char in enumerate(_ADDRESSES)}
VALID: Final = frozenset({*DATA, *_ADDRESSES})


def corrupted(char: int) -> int:
    """A character that no receiver can take for a valid one."""
    return char ^ 1 if char in VALID else char


def is_bare_header(chars: Chars) -> bool:
    """An address and a selector, which the master gave up as the odometer's slot stayed empty."""
    return len(chars) <= 3 and parse((*chars, *DATA[:1] * (1 + WORD_LENGTH))) is not None


def register(address: int, selector: int) -> int:
    """One number for a device's port and direction."""
    return address << 4 | selector


def header_length(address: int) -> int:
    """How many characters come before the word."""
    return 3 if address < LONG_ADDRESS else 4


class Transaction(NamedTuple):
    register: int
    odometer: int
    word: int | None
    """None when the device stayed silent."""

    @property
    def address(self) -> int:
        return self.register >> 4

    @property
    def selector(self) -> int:
        return self.register & 0xF


@lru_cache(maxsize=4096)
def encode(register: int, odometer: int, word: int | None) -> Chars:
    address = register >> 4
    tail = (_ADDRESSES[address & 0xF], DATA[register & 0xF], DATA[odometer])
    header = tail if address < LONG_ADDRESS else (_ADDRESSES[0], *tail)
    if word is None:
        return header
    return (*header, DATA[word >> 12], DATA[word >> 8 & 15], DATA[word >> 4 & 15], DATA[word & 15])


def decode(chars: Chars) -> Transaction | None:
    """The transaction, or None if a character is bad, missing or out of place."""
    fields = parse(chars)
    return Transaction._make(fields) if fields else None


@memoised
def parse(chars: Chars) -> tuple[int, int, int | None] | None:
    """As `decode`, but a plain tuple, which unpacks faster."""
    try:
        address, start = _NIBBLE_OF_ADDRESS[chars[0]], 1
        if address == 0:
            address, start = LONG_ADDRESS + _NIBBLE_OF_ADDRESS[chars[1]], 2
        nibbles = 0
        for char in chars[start : start + 2 + WORD_LENGTH]:
            nibbles = nibbles << 4 | _NIBBLE_OF_DATA[char]
    except (KeyError, IndexError):
        return None
    if len(chars) == start + 2 + WORD_LENGTH:
        return address << 4 | nibbles >> 20, nibbles >> 16 & 15, nibbles & 0xFFFF
    if len(chars) == start + 2 and not nibbles >> 4 & WRITE:
        return address << 4 | nibbles >> 4, nibbles & 15, None
    return None


class Round:
    """What some transactions said. It is shared among its readers, so nobody may change it."""

    __slots__ = ("corrupted", "odometer", "words")

    def __init__(self, transactions: tuple[Chars, ...]) -> None:
        self.words: dict[int, int] = {}
        """The last of each register."""
        self.odometer: int | None = None
        """The last of the first half-set: each half-set of the maker's BS-DPS counts for itself."""
        self.corrupted = 0
        """How many had a bad character. One that never reached the wire has none."""
        for chars in transactions:
            if fields := parse(chars):
                register, odometer, word = fields
                if word is not None:
                    self.words[register] = word
                if not register & HALF_SET:
                    self.odometer = odometer
            elif chars:
                self.corrupted += 1


@lru_cache(maxsize=512)
def read_round(transactions: tuple[Chars, ...]) -> Round:
    """The block that hears a round decodes it, and the rules then find it here."""
    return Round(transactions)
