"""Finds the expectations that could never match, or never fail, and so would judge nothing."""

from math import inf
from typing import get_args

from bus.text import tr
from orchestrator.recording.batch import Sample
from orchestrator.scenario.event_fields import read_fields
from orchestrator.scenario.expectations import (
    TEXT_COLUMNS,
    CodeExpected,
    EventExpected,
    Expectation,
    ValueExpected,
)
from railway.user_input.schema import Misplaced


def refuse_vacuous(plan: Expectation, duration_s: float) -> None:
    """Raises `Misplaced`."""
    if isinstance(plan, CodeExpected | EventExpected):
        _check_window("after_s", plan.after_s, "by_s", plan.by_s, duration_s)
    if isinstance(plan, EventExpected):
        read_fields(plan.event, plan.with_)
    elif isinstance(plan, ValueExpected):
        _check_window("from_s", plan.from_s, "to_s", plan.to_s, duration_s)
        _check_window("from_m", plan.from_m, "to_m", plan.to_m)
        _check_window("min", plan.min, "max", plan.max)
        _check_comparison(plan)


def _check_window(
    first: str, start: float | None, last: str, end: float | None, duration_s: float = inf
) -> None:
    if start is not None and start > duration_s:
        message = tr("{start:g} s is after the run's end at {duration_s:g} s")
        raise Misplaced((first,), message.format(start=start, duration_s=duration_s))
    if start is not None and end is not None and start > end:
        raise Misplaced(
            (last,), tr("{end:g} is less than {first}, so nothing can match", end=end, first=first)
        )


def _check_comparison(plan: ValueExpected) -> None:
    column, wanted = plan.sample, plan.wanted
    kind = Sample.__annotations__[column]
    low, high = -inf if plan.min is None else plan.min, inf if plan.max is None else plan.max
    bounded = plan.min is not None or plan.max is not None
    if wanted == column:
        raise Misplaced(("equals",), tr("{column} always equals itself", column=column))
    if wanted == "blank" and not get_args(kind):
        raise Misplaced(("equals",), tr("{column} is never blank", column=column))
    if wanted in Sample._fields and (wanted in TEXT_COLUMNS) != (column in TEXT_COLUMNS):
        message = tr("of {column} and {wanted}, one is text and one a number")
        raise Misplaced(("equals",), message.format(column=column, wanted=wanted))
    if bounded and (column in TEXT_COLUMNS or wanted == "blank"):
        raise Misplaced(("equals",), tr("text or a blank has no min or max"))
    if isinstance(wanted, float):
        low, high = max(low, wanted - plan.within), min(high, wanted + plan.within)
        if low > high:
            raise Misplaced(("equals",), tr("{wanted:g} lies outside min and max", wanted=wanted))
    if kind is bool and not isinstance(wanted, str) and (low <= 0 <= high) == (low <= 1 <= high):
        raise Misplaced(
            (), tr("{column} is 0 or 1, and this does not tell them apart", column=column)
        )
