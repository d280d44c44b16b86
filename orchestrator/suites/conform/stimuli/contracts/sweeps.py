"""Steps that take the fields of a declared message across their ranges."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice
from random import Random
from typing import Any, Final

from bus.can import messages as can
from bus.fields import Field
from bus.rs485 import ports
from orchestrator.suites.conform.case import Keys

READY_S: Final = 6
"""By then BS-SN has read every identity."""


def at(t_s: float, **action: Any) -> Keys:
    return {"at_s": round(t_s, 1), **action}


def fault(t_s: float, name: str, for_s: float | None = None, /, **parameters: Any) -> Keys:
    lasting = {"for_s": for_s} if for_s else {}
    return at(t_s, inject=name, **lasting, **({"with": parameters} if parameters else {}))


def gaps(t_s: float, name: str, lengths_s: Iterable[float], /, **parameters: Any) -> Iterator[Keys]:
    """A fault that lasts each of these times in turn, with 2 s between."""
    for length_s in lengths_s:
        yield fault(t_s, name, length_s, **parameters)
        t_s += length_s + 2


def spread(low: int, high: int, count: int, name: str = "") -> list[int]:
    """Both ends first; then each power of two and the number below it, and an even spread."""
    random, width = Random(f"{name}{low}-{high}"), high - low + 1
    edges = {n for bit in range(32) for n in (2**bit - 1, 2**bit) if low < n < high}
    rest = max(count - len(edges) - 2, 0)
    even = {low + int((n + random.random()) * width / rest) for n in range(rest)}
    inner = sorted((set(range(low, high)) if width <= count else edges | even) - {low, high})
    random.shuffle(inner)
    values = [high, low, *inner]
    while len(values) < count:
        values.append(random.choice(values[:width]))
    return values[:count]


def _values(field: Field, count: int) -> list[Any]:
    bits = field.bits
    highest = field.highest if bits.maximum is None else round(bits.maximum / bits.scale)
    return [field.kind(n * bits.scale) for n in spread(field.lowest, highest, count, field.name)]


def words(cls: type[Any], times_s: Sequence[float], **chosen: Iterable[Any]) -> Iterator[Keys]:
    """At each of these times but the last, every field of a word on the line takes a new value."""
    spec, count = ports.SPECS[cls], len(times_s) - 1
    for field in spec.layout.fields:
        given = chosen.get(field.name)
        values = list(islice(cycle(given), count)) if given else _values(field, count)
        start = 0
        for n, value in enumerate(values, start=1):
            if n == count or values[n] != value:
                for_s = round(times_s[n] - times_s[start], 1)
                altered = {"message": spec.name, "field": field.name, "value": value + 0}
                yield fault(times_s[start], "rs485.message_altered", for_s, **altered)
                start = n


def messages(cls: type[Any], count: int, **chosen: Iterable[Any]) -> list[Any]:
    """Every field takes a new value in each; one that can be blank is so in the third."""
    columns: list[list[Any]] = []
    for field in can.SPECS[cls].layout.fields:
        given = chosen.get(field.name)
        column = list(islice(cycle(given), count)) if given else _values(field, count)
        if field.blank is not None and not given:
            column.insert(2 + len(columns), None)
        columns.append(column)
    return [cls(*values) for values in zip(*columns, strict=False)][:count]


def frame(t_s: float, message: Any) -> Keys:
    identifier, data = can.encode(message)
    return at(t_s, can_frame={"id": identifier, "data": data.hex()})


def frames(sent: Sequence[Any], times_s: Sequence[float]) -> Iterator[Keys]:
    """From a node outside the rig: each message twice a second, until the next one's time."""
    for message, from_s, to_s in zip(sent, times_s, times_s[1:], strict=False):
        for tenths in range(round(from_s * 10), round(to_s * 10), 5):
            yield frame(tenths / 10, message)


def pace(slow: int, slow_s: float, quick: int, quick_s: float) -> list[float]:
    """Times from `READY_S`. Values held long show an output that is late; the rest, a wrong one."""
    times_s = [READY_S + n * slow_s for n in range(slow + 1)]
    return times_s + [times_s[-1] + n * quick_s for n in range(1, quick + 1)]
