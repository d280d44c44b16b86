"""Finds that a two-wire adapter hears what it sends, and takes that out of what comes in.

Only the master sends addresses, and an address differs from all data even without its ninth bit.
So the opening of one of our own transactions, coming in, can only be an echo.
"""

from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from typing import Final

from bus.rs485.characters import ADDRESS_BIT, Chars, character

MAX_DUE: Final = 4096
_ADDRESSES: Final = frozenset(character(nibble, address=True) for nibble in range(16))


class Echo:
    def __init__(self) -> None:
        self.found = False
        self.due: deque[int] = deque(maxlen=MAX_DUE)
        """Sent since it was found, and not yet back."""
        self._openings: set[tuple[int, int]] = set()
        self._last = 0

    def sent(self, chars: Chars) -> None:
        if self.found:
            self.due += chars
        else:
            self._openings.update(
                (a & 0xFF, b & 0xFF) for a, b in pairwise(chars) if a in _ADDRESSES
            )

    def without(self, chars: Iterable[int]) -> list[int]:
        """Those of `chars` that are not our own."""
        others = []
        for char in chars:
            self.found |= (self._last, char & 0xFF) in self._openings
            self._last = char & 0xFF
            # A late reply can come between two transactions, but not inside one.
            if self.due and (not self.due[0] & ADDRESS_BIT or self.due[0] & 0xFF == self._last):
                self.due.popleft()
            else:
                others.append(char)
        return others

    def lose(self) -> None:
        """What was due has not come, so the echo must be found anew."""
        self.found = False
        self.due.clear()
