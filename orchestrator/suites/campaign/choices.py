"""The values that one key of a campaign may take: one, a list, or a range."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bus.text import tr
from railway.user_input.schema import Misplaced, Model, Number, build, listed

End = Annotated[Number, Field(ge=-(10**12), le=10**12)]


def _exact(number: float) -> Decimal:
    return Decimal(repr(number)).normalize()


class Range(Model):
    from_: End = Field(alias="from")
    """The first value."""
    to: End
    """No value is greater."""
    step: Annotated[End, Field(ge=1e-9)] | None = None
    """Default: 1, or the last decimal place of `from` and `to`."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.to < self.from_:
            raise Misplaced(("to",), tr("a range must not end before it starts"))
        return self

    @cached_property
    def _stride(self) -> Decimal:
        places = min(0, *(int(_exact(end).as_tuple().exponent) for end in (self.from_, self.to)))
        return _exact(self.step) if self.step else Decimal(10) ** max(places, -9)

    @cached_property
    def size(self) -> int:
        return int((_exact(self.to) - _exact(self.from_)) / self._stride) + 1

    def __getitem__(self, index: int) -> float:
        return float(_exact(self.from_) + index * self._stride)


Choices = Range | tuple[Any, ...]


def read_choices(value: Any) -> Choices:
    if isinstance(value, dict | Range):
        return build(Range, value)
    if not listed(value):
        raise ValueError(tr("must not be empty"))
    return tuple(listed(value))


def size(choices: Choices) -> int:
    return choices.size if isinstance(choices, Range) else len(choices)


def among(value: Any, choices: Choices) -> bool:
    """A range covers all between its ends."""
    if isinstance(choices, Range):
        return isinstance(value, int | float) and choices.from_ <= value <= choices.to
    return (tuple(value) if isinstance(value, list) else value) in choices


def witnesses(choices: Choices) -> tuple[Any, ...]:
    """If these are valid, all are: a range's ends show its bounds, and its second its step."""
    if isinstance(choices, Range):
        return choices[0], choices[min(1, choices.size - 1)], choices[choices.size - 1]
    return choices
