"""The list of diagnostic codes, which travels one entry at a time."""

from typing import Any

from bus.signals import Code


class CodeList:
    """The list of diagnostic codes, from its entries in rotation.

    Only a list with both its ends says anything, so after a damaged one any list is allowed.
    """

    def __init__(self) -> None:
        self.codes: frozenset[str] | None = None
        self._gathered: set[str] | None = None

    def take(self, entry: Any) -> None:
        if entry.first:
            self._gathered = set()
        if self._gathered is not None and entry.address:
            self._gathered.add(str(Code(entry.address, entry.error)))
        if entry.last:
            self.codes = None if self._gathered is None else frozenset(self._gathered)
            self._gathered = None
