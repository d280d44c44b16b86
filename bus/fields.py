"""Bit layouts: a message is a named tuple whose annotations say where each field lies.

    class Example(NamedTuple):
        speed_kmh: Annotated[int, Bits((16, 8), (8, 1))]    # low 8 bits at 16, ninth bit at 8

Positions count from the least significant bit of a 16-bit RS-485 word, or of a CAN payload read
as one little-endian number (byte n, bit k is 8n + k). A value that does not fit saturates. A field
typed `X | None` sends None as all ones.
"""

from collections.abc import Callable
from enum import StrEnum
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, get_args


class Origin(StrEnum):
    """Who defined a layout."""

    MAKER = "maker's"
    OURS = "ours"
    USER = "user's"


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
    """The codec of one message class.

    Each direction is written out as one function and compiled on first use, as `namedtuple` does
    with its constructor. That is several times as fast as a loop over the fields.
    """

    def __init__(self, message: type[Any]) -> None:
        self.message = message
        self.fields = tuple(_field(*item) for item in message.__annotations__.items())
        self.used = sum(mask << at for field in self.fields for at, mask, _ in masks(field.bits))
        """The bits that lie in some field."""

    def limits(self, name: str) -> tuple[float, float]:
        """Of what a field's bits can hold."""
        field = next(field for field in self.fields if field.name == name)
        return field.lowest * field.bits.scale, field.highest * field.bits.scale

    def altered(self, packed: int, name: str, value: float) -> int:
        message = self.unpack(packed)
        return packed ^ self.pack(message) ^ self.pack(message._replace(**{name: value}))

    @cached_property
    def pack(self) -> Callable[[Any], int]:
        lines, pieces = [f"{''.join(f'{f.name}, ' for f in self.fields)}= given"], []
        for name, bits, _, blank, lowest, highest in self.fields:
            raw = f"round({name} / {bits.scale})" if bits.scale != 1 else f"round({name})"
            fit = (
                f"{lowest} if (raw := {raw}) < {lowest} else {highest} if raw > {highest} else raw"
            )
            if blank is not None:
                fit = f"{blank} if {name} is None else {fit}"
            lines.append(f"{name} = {fit}")
            pieces += [f"({name} >> {at} & {mask}) << {start}" for start, mask, at in masks(bits)]
        return _compiled([*lines, f"return {' | '.join(pieces)}"])

    @cached_property
    def unpack(self) -> Callable[[int], Any]:
        values = []
        for _, bits, kind, blank, lowest, _ in self.fields:
            raw = " | ".join(f"(given >> {s} & {mask}) << {at}" for s, mask, at in masks(bits))
            raw = f"(({raw}) ^ {-lowest}) - {-lowest}" if lowest else raw.removesuffix(" << 0")
            if kind is bool:
                values.append(f"{raw} != 0")
            elif blank is None:
                values.append(_scaled(f"({raw})", kind, bits.scale))
            else:
                value = _scaled("raw", kind, bits.scale)
                values.append(f"None if (raw := {raw}) == {blank} else {value}")
        lines = [f"return new(message, ({', '.join(values)},))"]
        return _compiled(lines, new=tuple.__new__, message=self.message)


def _scaled(raw: str, kind: type, scale: float) -> str:
    return f"{raw} * {float(scale)}" if kind is float else raw


def _compiled(lines: list[str], **names: Any) -> Callable[[Any], Any]:
    exec("\n    ".join(["def codec(given):", *lines]), names)
    codec: Callable[[Any], Any] = names["codec"]
    return codec


def masks(bits: Bits) -> list[tuple[int, int, int]]:
    """Each piece's start, its mask, and its place in the value."""
    shifts = accumulate((length for _, length in bits.pieces), initial=0)
    return [
        (start, (1 << n) - 1, shift) for (start, n), shift in zip(bits.pieces, shifts, strict=False)
    ]
