"""The declared CAN messages as cantools holds them.

A DBC signal is one run of bits, in either byte order. A field that is scattered further becomes
several signals, scaled so that their sum is its value.
"""

from collections import OrderedDict
from collections.abc import Iterator
from inspect import getdoc
from itertools import pairwise, takewhile
from typing import Final

from cantools.database.can import Message, Signal
from cantools.database.conversion import BaseConversion

from bus.can.messages import SPECS, CanSpec
from bus.dbc.layout import next_in_big_endian
from bus.fields import Field

_UNITS: Final = {"kmh": "km/h", "m": "m", "s": "s", "t": "t", "mpa": "MPa", "rad": "rad"}


def _runs(positions: list[int]) -> Iterator[tuple[list[int], bool]]:
    """The longest runs, from the least significant bit up, and whether each is big-endian."""
    while positions:
        little = len(list(takewhile(lambda p: p[1] == p[0] + 1, pairwise(positions))))
        big = len(list(takewhile(lambda p: p[1] == next_in_big_endian(p[0]), pairwise(positions))))
        length = max(little, big) + 1
        yield positions[:length], big > little
        positions = positions[length:]


def _names(field: Field, runs: list[tuple[list[int], bool]]) -> list[str]:
    """The lowest part keeps the field's name if it holds all that a healthy sender gives."""
    maximum, name = field.bits.maximum, field.name
    if len(runs) == 1:
        return [name]
    suffices = maximum is not None and maximum / field.bits.scale < 2 ** len(runs[0][0])
    middle = [f"{name}_part_{number}" for number in range(2, len(runs))]
    return [name if suffices else f"{name}_low", *middle, f"{name}_high"]


def _signals(field: Field) -> Iterator[Signal]:
    bits, scale = field.bits, field.bits.scale
    runs = list(_runs([start + n for start, length in bits.pieces for n in range(length)]))
    names = _names(field, runs)
    remarks = [f"{field.name} = {' + '.join(names)}."] if len(runs) > 1 else []
    remarks += ["All ones: blank."] if field.blank else []
    for name, (positions, big_endian) in zip(names, runs, strict=True):
        signed, ones = bits.signed and name == names[-1], 2 ** len(positions) - 1
        lowest = -(ones + 1) // 2 if signed else 0
        blank = field.blank if len(runs) == 1 else None
        yield Signal(
            name,
            start=positions[-1] if big_endian else positions[0],
            length=len(positions),
            byte_order="big_endian" if big_endian else "little_endian",
            is_signed=signed,
            conversion=BaseConversion.factory(
                scale, 0, OrderedDict({blank: "blank"}) if blank else None
            ),
            minimum=round(lowest * scale, 9),
            maximum=round((lowest + ones) * scale, 9),
            unit=_UNITS.get(field.name.rpartition("_")[2]),
            comment=" ".join(remarks) or None,
        )
        scale *= ones + 1


def _message(spec: CanSpec) -> Message:
    summary = " ".join((getdoc(spec.layout.message) or "").replace('"', "'").split())
    return Message(
        spec.identifier,
        spec.name,
        spec.length,
        [signal for field in spec.layout.fields for signal in _signals(field)],
        comment=f"Layout: {spec.origin}. {summary}",
        senders=[spec.sender],
        cycle_time=spec.period_ms,
    )


def our_messages() -> list[Message]:
    return [_message(spec) for spec in sorted(SPECS.values(), key=lambda spec: spec.identifier)]
