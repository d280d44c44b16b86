"""A board file (ours): the chip, its processors, and which pin is which wire."""

import re
from typing import Annotated, Any, Final, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from bus.text import tr
from bus.wiring.units import UNITS
from railway.user_input.schema import Flag, Model, Text, Whole, listed, one_of
from railway.user_input.spelling import Vocabulary, read_whole, shown

FORMAT: Final = 1
MAX_PROCESSORS: Final = 4


class Pin(NamedTuple):
    number: int
    """Eight times its port, from A, and its bit."""
    low: bool
    """It is low for "on"."""

    def __str__(self) -> str:
        return f"P{chr(ord('A') + self.number // 8)}{self.number % 8}"


def read_pin(value: Any) -> Pin:
    if not (found := re.fullmatch(r"(/?)P([A-L])([0-7])", str(value).strip().upper())):
        raise ValueError(
            tr("unknown pin {value}; write it as PD4, or /PD4 if low means on", value=shown(value))
        )
    return Pin(8 * (ord(found[2]) - ord("A")) + int(found[3]), bool(found[1]))


def _read_address(value: Any) -> int:
    hexadecimal = isinstance(value, str) and re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", value.strip())
    return int(value, 16) if hexadecimal else read_whole(value)


def _read_bytes(value: Any) -> bytes:
    try:
        return bytes.fromhex(str(value))
    except ValueError:
        raise ValueError(
            tr("expected pairs of hex digits, found {value}", value=shown(value))
        ) from None


PinName = Annotated[Pin, PlainValidator(read_pin)]
Address = Annotated[int, Field(ge=0), BeforeValidator(_read_address)]


class Content(Model):
    """Something that the EEPROM holds at power-on, from one of four sources."""

    at: Address = 0
    region: Text | None = None
    """One of the block's memory regions."""
    layout: Literal["bs_dps_2014"] | None = None
    """The locomotive's constants, as that firmware keeps them."""
    file: Text | None = None
    hex: Annotated[bytes, BeforeValidator(_read_bytes)] | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if [self.region, self.layout, self.file, self.hex].count(None) != 3:
            raise ValueError(tr("give one of region, layout, file and hex"))
        return self


class Wired(Model):
    """The board's own inputs reach every processor, and its outputs are the first one's."""

    inputs: dict[str, PinName] = Field(default_factory=dict)
    outputs: dict[str, PinName] = Field(default_factory=dict)


class Processor(Wired):
    name: Annotated[Text, Field(min_length=1, max_length=20)]
    high: Annotated[tuple[PinName, ...], BeforeValidator(listed)] = ()
    low: Annotated[tuple[PinName, ...], BeforeValidator(listed)] = ()
    """Pins that the board ties high or low."""


class Board(Wired):
    format: Annotated[Whole, Field(ge=1, le=FORMAT)] = FORMAT
    block: Annotated[str, *one_of(Vocabulary("kind of block", UNITS, {}))] | None = None
    chip: Text
    clock_hz: Annotated[Whole, Field(ge=32_768, le=64_000_000)]
    uart: Annotated[Whole, Field(ge=0, le=9)] | None = None
    """The one on the RS-485 line."""
    driver: PinName | None = None
    """It enables the line driver. Without one, the driver follows the UART."""
    echo: Flag = False
    """A processor hears its own characters."""
    can: Flag = False
    can_withheld: Annotated[tuple[Address, ...], BeforeValidator(listed)] = ()
    """Identifiers that are kept off the bus."""
    eeprom: Annotated[tuple[Content, ...], Field(max_length=64), BeforeValidator(listed)] = ()
    processors: Annotated[tuple[Processor, ...], Field(min_length=1, max_length=MAX_PROCESSORS)] = (
        Processor(name="A"),
    )
