"""The points to try around the best one. A worst case mostly lies at an end, or on an edge."""

from collections.abc import Iterator, Sequence

from orchestrator.suites.campaign.spaces.points import Axis, Point


def steps_from(best: Point, before: Point, axes: Sequence[Axis]) -> Iterator[Point]:
    """The likeliest first. `before` was the best point until this one was found."""
    for axis in axes:
        if moved := best[axis.name] - before.get(axis.name, best[axis.name]):
            yield _moved(best, axis, 2 * moved)
    for axis in axes:
        yield _moved(best, axis, axis.size if 2 * best[axis.name] >= axis.size else -axis.size)
    stride = 1
    while axes := [axis for axis in axes if stride <= max(1, axis.size // 4)]:
        yield from (_moved(best, axis, by) for axis in axes for by in (stride, -stride))
        stride *= 2


def _moved(point: Point, axis: Axis, by: int) -> Point:
    return point | {axis.name: min(max(point[axis.name] + by, 0), axis.size - 1)}
