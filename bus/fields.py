"""Bit layouts: a message is a named tuple whose annotations say where each field lies.

    class Example(NamedTuple):
        speed_kmh: Annotated[int, Bits((16, 8), (8, 1))]    # low 8 bits at 16, ninth bit at 8

Positions count from the least significant bit of a 16-bit RS-485 word, or of a CAN payload read
as one little-endian number (byte n, bit k is 8n + k). A value that does not fit saturates. A field
typed `X | None` sends None as all ones.
"""

from collections.abc import Sequence
from enum import StrEnum
from itertools import accumulate
from typing import Any, NamedTuple, get_args


class Origin(StrEnum):
    """Who defined a layout."""

    MAKER = "maker's"
    OURS = "ours"


class Bits:
    """Where a field lies: `(start, length)` pieces, the least significant first."""

    def __init__(
        self,
        *pieces: tuple[int, int],
        signed: bool = False,
        scale: float = 1,
        maximum: float | None = None,
    ) -> None:
        self.pieces = pieces
        self.signed = signed
        self.scale = scale
        self.maximum = maximum
        """The greatest value that a healthy sender gives, where the bits could hold more."""
        self.width = sum(length for _, length in pieces)


def bit(position: int) -> Bits:
    return Bits((position, 1))


class Field(NamedTuple):
    name: str
    bits: Bits
    kind: type
    blank: int | None
    """The raw value that stands for None."""
    lowest: int
    highest: int


def _field(name: str, annotation: Any) -> Field:
    kind, bits = get_args(annotation)
    ones = (1 << bits.width) - 1
    if get_args(kind):
        return Field(name, bits, get_args(kind)[0], ones, 0, ones - 1)
    if bits.signed:
        return Field(name, bits, kind, None, -(ones + 1) // 2, ones // 2)
    return Field(name, bits, kind, None, 0, ones)


class Layout:
    """The codec of one message class."""

    def __init__(self, message: type[Any]) -> None:
        self.message = message
        self.fields = tuple(_field(*item) for item in message.__annotations__.items())
        self._plan = [(_masks(f.bits), f.bits.scale, *f[2:]) for f in self.fields]

    def pack(self, values: Sequence[Any]) -> int:
        packed = 0
        for (pieces, scale, _, blank, lowest, highest), value in zip(
            self._plan, values, strict=True
        ):
            if value is None and blank is not None:
                raw = blank
            else:
                raw = round(value / scale)
                raw = lowest if raw < lowest else highest if raw > highest else raw
            for start, mask, shift in pieces:
                packed |= (raw >> shift & mask) << start
        return packed

    def unpack(self, packed: int) -> Any:
        values = []
        for pieces, scale, kind, blank, lowest, highest in self._plan:
            raw = 0
            for start, mask, shift in pieces:
                raw |= (packed >> start & mask) << shift
            if lowest and raw > highest:
                raw += 2 * lowest
            values.append(None if raw == blank else kind(raw * scale))
        return self.message._make(values)


def _masks(bits: Bits) -> list[tuple[int, int, int]]:
    """Each piece's start, its mask, and its place in the value."""
    shifts = accumulate((length for _, length in bits.pieces), initial=0)
    return [
        (start, (1 << n) - 1, shift) for (start, n), shift in zip(bits.pieces, shifts, strict=False)
    ]
