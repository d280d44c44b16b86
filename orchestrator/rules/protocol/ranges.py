"""The greatest value that each field's declaration allows."""

from functools import cache
from typing import Any

from bus.fields import Layout
from bus.text import tr


@cache
def _maxima(layout: Layout) -> list[tuple[int, str, float]]:
    fields = enumerate(layout.fields)
    return [(n, f.name, f.bits.maximum) for n, f in fields if f.bits.maximum is not None]


def out_of_range(name: str, layout: Layout, message: Any) -> tuple[str, str] | None:
    """What was expected and what was seen, if a field is out of its range."""
    for index, field_name, maximum in _maxima(layout):
        if (message[index] or 0) > maximum + 1e-9:
            expected = tr("{name} of at most {most:g}", name=f"{name}.{field_name}", most=maximum)
            return expected, f"{message[index]:g}"
    return None
