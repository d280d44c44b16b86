"""A message of the user's, with the codec that its DBC declares.

It stands where one of ours does. Its values are a mapping, since a DBC's names need not be
Python's, and a multiplexed frame holds only some of them.
"""

import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import reduce
from itertools import groupby
from math import copysign, inf
from operator import or_
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from bus.fields import Bits, Field, Layout, Origin, masks
from bus.text import tr

if TYPE_CHECKING:
    from cantools.database.can import Signal

_FLOATS: Final = {16: "<e", 32: "<f", 64: "<d"}


def next_in_big_endian(position: int) -> int:
    """The next more significant bit."""
    return position + 1 if position % 8 < 7 else position - 15


def positions_of(signal: "Signal") -> list[int]:
    """Its bits, from the least significant up."""
    if signal.byte_order == "little_endian":
        return list(range(signal.start, signal.start + signal.length))
    first = signal.start ^ 7
    return [n ^ 7 for n in reversed(range(first, first + signal.length))]


class Coded:
    """One signal. Raw values are numbers as the DBC means them: signed, or floating."""

    def __init__(self, signal: "Signal") -> None:
        self.signal, self.name = signal, signal.name
        runs = groupby(enumerate(positions_of(signal)), lambda each: each[1] - each[0])
        pieces = [(run[0][1], len(run)) for run in (list(each) for _, each in runs)]
        self.bits = Bits(*pieces, signed=signal.is_signed, scale=signal.scale)
        self._masks = masks(self.bits)
        self.mask = sum(mask << start for start, mask, _ in self._masks)
        self._float = _FLOATS[signal.length] if signal.is_float else None
        self._sign = 1 << signal.length - 1 if signal.is_signed else 0
        self._lowest, self._highest = -self._sign, 2**signal.length - 1 - self._sign
        self.labels = {raw: str(label) for raw, label in (signal.choices or {}).items()}
        self.pages = frozenset(signal.multiplexer_ids or ())

    @property
    def field(self) -> Field:
        whole = not self._float and isinstance(self.scaled(1), int)
        flag = whole and (self.scaled(self._lowest), self.scaled(self._highest)) == (0, 1)
        kind = bool if flag else int if whole else float
        return Field(self.name, self.bits, kind, None, self._lowest, self._highest)

    @property
    def limits(self) -> tuple[float, float]:
        """Of what its bits can hold."""
        low, high = sorted(map(self.scaled, (self._lowest, self._highest)))
        return (-inf, inf) if self._float else (low, high)

    def scaled(self, raw: float) -> Any:
        value = self.signal.conversion.raw_to_scaled(raw, False)
        # So 3 × 0.1 equals 0.3.
        return float(f"{value:.15g}") if type(value) is float and not self._float else value

    def raw(self, packed: int) -> Any:
        raw = sum((packed >> start & mask) << at for start, mask, at in self._masks)
        if self._float:
            return struct.unpack(self._float, raw.to_bytes(self.signal.length // 8, "little"))[0]
        return (raw ^ self._sign) - self._sign

    def placed(self, value: Any) -> int:
        """A value, or its label, in its place in the payload. What does not fit saturates."""
        raw = self.raw_of(value)
        if self._float:
            try:
                raw = int.from_bytes(struct.pack(self._float, raw), "little")
            except OverflowError:
                raw = int.from_bytes(struct.pack(self._float, copysign(inf, raw)), "little")
        else:
            raw = min(max(raw, self._lowest), self._highest)
        return sum((raw >> at & mask) << start for start, mask, at in self._masks)

    def raw_of(self, value: Any) -> Any:
        if not isinstance(value, str):
            with suppress(ZeroDivisionError):
                return self.signal.conversion.numeric_scaled_to_raw(value)
            return 0
        for raw, label in self.labels.items():
            if label == value:
                return raw
        known = ", ".join(self.labels.values()) or "-"
        cause = tr("{signal} has no label '{label}'; it has {known}")
        raise ValueError(tr(cause, signal=self.name, label=value, known=known))


class Values(dict[str, Any]):
    def _asdict(self) -> dict[str, Any]:
        return dict(self)


class DbcLayout(Layout):
    def __init__(self, signals: "list[Signal]") -> None:
        self.signals = [Coded(signal) for signal in signals]
        self.by_name = {each.name: each for each in self.signals}
        self.fields = tuple(each.field for each in self.by_name.values())
        self.used = reduce(or_, (each.mask for each in self.signals), 0)
        self._under: dict[str | None, list[Coded]] = {}
        for each in self.signals:
            self._under.setdefault(each.signal.multiplexer_signal, []).append(each)
        self.pack, self.unpack = self._pack, self._unpack

    def present(
        self, packed: int, selector: str | None = None, page: int = 0
    ) -> Iterator[tuple[Coded, Any]]:
        """The signals that this payload holds, each with its raw value."""
        for each in self._under.get(selector, ()):
            if selector is None or page in each.pages:
                yield each, (raw := each.raw(packed))
                if each.signal.is_multiplexer:
                    yield from self.present(packed, each.name, raw)

    def _unpack(self, packed: int) -> Values:
        return Values((each.name, each.scaled(raw)) for each, raw in self.present(packed))

    def _pack(self, values: Any) -> int:
        """From a mapping. Each pass places the signals that the last one's selectors call for."""
        packed, chosen = 0, None
        while chosen != (chosen := [each for each, _ in self.present(packed)]):
            packed = reduce(or_, (each.placed(values.get(each.name, 0)) for each in chosen), 0)
        for name in values.keys() - {each.name for each in chosen}:
            signal = self.by_name[name].signal
            cause = tr("{signal} is sent only when {selector} is {pages}")
            pages = ", ".join(map(str, (signal.multiplexer_ids or ())[:16]))
            raise ValueError(
                tr(cause, signal=name, selector=signal.multiplexer_signal, pages=pages)
            )
        return packed

    def limits(self, name: str) -> tuple[float, float]:
        return self.by_name[name].limits

    def altered(self, packed: int, name: str, value: float) -> int:
        named = (each for each, _ in self.present(packed) if each.name == name)
        return next((packed & ~each.mask | each.placed(value) for each in named), packed)

    def labels(self, packed: int) -> dict[str, str]:
        """Of the signals whose present value the DBC names."""
        found = self.present(packed)
        return {each.name: each.labels[raw] for each, raw in found if raw in each.labels}

    def out_of_range(self, packed: int) -> tuple[str, str] | None:
        """What was expected and what was seen. A value that has a label is always in range."""
        for each, raw in self.present(packed):
            signal, value = each.signal, each.scaled(raw)
            low = -inf if signal.minimum is None else signal.minimum
            high = inf if signal.maximum is None else signal.maximum
            slack = abs(signal.scale) * 1e-6
            if raw in each.labels:
                continue
            if (low, high) != (-inf, inf) and not low - slack <= value <= high + slack:
                expected = tr("{signal} from {low:g} to {high:g}")
                return tr(expected, signal=each.name, low=low, high=high), f"{value:.10g}"
            paged = self._under.get(each.name) if signal.is_multiplexer else None
            if paged and not any(raw in other.pages for other in paged):
                return tr("a declared value of {signal}", signal=each.name), f"{value:.10g}"
        return None


class OwnSpec(NamedTuple):
    """It begins as `CanSpec` does."""

    name: str
    identifier: int
    length: int
    sender: str
    """The first of `senders`, or empty."""
    period_ms: int | None
    origin: Origin
    layout: DbcLayout
    senders: tuple[str, ...]
    receivers: tuple[str, ...]
    on_change: bool
    """Its send type lets it come between its periods too."""
    place: str
    """The file's name and the line."""


Files = Mapping[str, str]
"""From the path of each DBC file to its text."""
