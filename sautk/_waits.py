"""What a live rig can wait for. A watch looks at one cycle's record, and returns what it finds."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from bus.additions import added
from orchestrator.recording.batch import Batch
from orchestrator.recording.narrative import pairs
from orchestrator.recording.trace import CanFrame, LineFrame
from sautk._decode.meaning import Record
from sautk._reading import (
    PORTS,
    read_message,
    require_event,
    require_field,
    unlabelled,
)

Found = dict[str, Any] | None


class Watch(NamedTuple):
    what: str
    """For the error when it does not come."""
    look: Callable[[Batch, list[Record]], Found]
    """Given a cycle's batch and its decoded frames."""


def frames_of(batch: Batch) -> list[LineFrame | CanFrame]:
    frames: list[LineFrame | CanFrame] = [*map(LineFrame._make, batch.line)]
    return sorted([*frames, *map(CanFrame._make, batch.can)], key=lambda frame: frame.time_ns)


def _meets(values: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
    """A wanted value is equalled or, if it is a function, satisfied. No function gets None."""
    return all(
        key in values
        and (
            values[key] is not None and want(values[key]) if callable(want) else want == values[key]
        )
        for key, want in wanted.items()
    )


def _label(name: str, wanted: Mapping[str, Any]) -> str:
    return f"{name} with {pairs(dict(wanted))}" if wanted else name


def for_frame(name: str, signals: Mapping[str, Any]) -> Watch:
    name = read_message(name)
    layout = (PORTS.get(name) or added().named[name]).layout
    for signal in signals:
        require_field(name, signal, [f.name for f in layout.fields])
    wanted = {key: unlabelled(layout, key, value) for key, value in signals.items()}

    def look(_: Batch, records: list[Record]) -> Found:
        named = (r for r in records if r["name"] == name and r["kind"] == "message")
        return next((record for record in named if _meets(record["signals"], wanted)), None)

    return Watch(_label(name, signals), look)


def for_event(kind: str, fields: Mapping[str, Any]) -> Watch:
    require_event(kind)
    wanted = {"kind": kind, **fields}
    return Watch(
        _label(f"a {kind} event", fields),
        lambda batch, _: next((dict(e) for e in batch.events if _meets(e, wanted)), None),
    )


def for_sample(what: str, condition: Callable[[dict[str, Any]], object]) -> Watch:
    def look(batch: Batch, _: list[Record]) -> Found:
        return next(filter(condition, (sample._asdict() for sample in batch.samples)), None)

    return Watch(what, look)
