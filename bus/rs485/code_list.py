"""The list of diagnostic codes travels one entry at a time, in SHOW_CODE and in SAUT_CODE."""

from collections.abc import Sequence
from typing import Final

from bus.signals import Code

Entry = tuple[int, int, bool, bool, bool]
"""Error, address, identity, first, last."""

MAX_CODES: Final = 64


class CodeSender:
    def __init__(self) -> None:
        self._left: list[Code] = []

    def next_entry(self, codes: Sequence[Code]) -> Entry:
        first = not self._left
        if first:
            if not codes:
                return 0, 0, False, True, True
            self._left = list(reversed(codes))
        address, error, identity = self._left.pop()
        return error, address, identity, first, not self._left


class CodeCollector:
    def __init__(self) -> None:
        self.codes: tuple[str, ...] = ()
        """The last whole list."""
        self._gathered: list[str] | None = None

    def take(self, entry: Entry) -> None:
        error, address, identity, first, last = entry
        if first:
            self._gathered = []
        if self._gathered is None:
            return
        if address and len(self._gathered) < MAX_CODES:
            self._gathered.append(str(Code(address, error, identity)))
        if last:
            self.codes = tuple(dict.fromkeys(self._gathered))
            self._gathered = None
