"""How far a declared hazard excuses a run."""

from collections.abc import Mapping
from typing import Any, Final

from bus.text import tr

FIGURES: Final = {"overrun_m": (1.05, 10.0), "speed_kmh": (1.0, 2.0)}
"""A right block can stop 10 m later and measure 1 km/h off (1.2.4.2, 1.2.14), so against ours
each figure has this factor and this much more."""


def beyond(check: Mapping[str, Any], bounds: Mapping[str, float | None]) -> str | None:
    """How a failed check's figures go past a hazard's bounds, if they do."""
    for figure in FIGURES:
        bound = bounds.get(figure)
        if bound is not None and check.get(figure, 0) > bound:
            message = tr("{figure} is {value:g}, and the hazard excuses only {bound:g}")
            return message.format(figure=figure, value=check[figure], bound=bound)
    return None


def shortfall(check: Mapping[str, Any], bounds: Mapping[str, float | None]) -> float:
    """The largest share of a figure that its bound does not cover."""
    bounded = ((check.get(figure, 0), bounds.get(figure)) for figure in FIGURES)
    return max((1 - b / seen for seen, b in bounded if b is not None and seen > b), default=0.0)


def beyond_ours(check: Mapping[str, Any], ours: Mapping[str, Any]) -> str | None:
    """As `beyond`, against the same check of the same run with our own blocks."""
    if ours["t_s"] is None:
        return tr("our own blocks do not show this hazard in the same run")
    bounds = {f: round(ours.get(f, 0) * by + more, 1) for f, (by, more) in FIGURES.items()}
    return beyond(check, bounds)
