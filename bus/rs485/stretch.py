"""What passes between the line and a block that works by characters."""

from typing import NamedTuple


class Heard(NamedTuple):
    """A stretch of the RS-485 line, for a block that works by characters."""

    from_ns: int
    until_ns: int
    characters: list[tuple[int, int, bool]]
    """Those that had ended by `from_ns`: the end, the nine bits, and whether it sent them."""


class Said(NamedTuple):
    """What it does on the line in that stretch, or later."""

    characters: list[tuple[int, int]]
    """The start of each, and its nine bits."""
    driver: list[tuple[int, bool]]
    """When its line driver goes on or off. If it never says, the driver follows its characters."""
