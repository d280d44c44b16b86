"""Where two runs part. Both are read a cycle at a time, and only what differs is decoded.

Within a cycle, each message is set against the same message of the other run, so one that is
missing or late does not make all the others differ.
"""

import heapq
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from operator import itemgetter
from typing import Any, Final, NamedTuple

from bus.rs485 import characters
from bus.text import term, tr
from bus.timebase import CYCLE_NS, SECOND, to_ns
from orchestrator.recording.batch import Event, Sample
from orchestrator.recording.kept import kept_in
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.trace import CanFrame, LineFrame, TraceFrame
from sautk._decode.meaning import Decoder, Record

ABSENT: Final = "(none)"
MASTER: Final = "bs_sn"
_SHOWN_BY: Final = {
    **dict.fromkeys(("speed_kmh", "permitted_kmh", "distance_m", "aspect"), "pm10"),
    "cab_signal": "dksv_m",
}
"""The other columns of samples.csv are the locomotive's."""


class Difference(NamedTuple):
    t_s: float
    block: str
    signal: str
    first: Any
    second: Any
    is_event: bool = False


class _Seen(NamedTuple):
    t_s: float
    block: str
    name: str
    values: dict[str, Any]


@dataclass
class Tally:
    """Of one signal."""

    first: Difference
    cycles: int = 0
    widest: float | None = None
    """The greatest gap, where both values are numbers."""


@dataclass
class Comparison:
    ends_s: list[float] = field(default_factory=lambda: [0.0, 0.0])
    parting: list[Difference] = field(default_factory=list)
    """Those of the first cycle that differs; and, if they are all events, the first signals."""
    tallies: dict[tuple[str, str], Tally] = field(default_factory=dict)
    """By block and signal, in the order in which they first differ."""

    @property
    def agree(self) -> bool:
        return not self.tallies and self.ends_s[0] == self.ends_s[1]

    def add(self, differences: list[Difference]) -> None:
        if all(each.is_event for each in self.parting):
            self.parting += [d for d in differences if not (self.parting and d.is_event)]
        for key in {(each.block, each.signal): None for each in differences}:
            same = [each for each in differences if key == (each.block, each.signal)]
            tally = self.tallies.setdefault(key, Tally(same[0]))
            tally.cycles += 1
            for each in same:
                if {type(each.first), type(each.second)} <= {int, float}:
                    tally.widest = max(tally.widest or 0, abs(each.first - each.second))


@dataclass
class _Cycle:
    frames: list[TraceFrame] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)


def _items(run: RunFolder, side: int) -> list[Iterator[tuple[int, int, str, Any]]]:
    return [
        ((frame.time_ns // CYCLE_NS, side, "frames", frame) for frame in run.frames()),
        ((to_ns(row.t_s) // CYCLE_NS, side, "samples", row) for row in run.samples()),
        ((to_ns(event["t_s"]) // CYCLE_NS, side, "events", event) for event in run.events()),
    ]


def _decoder_of(run: RunFolder) -> Decoder:
    with kept_in(run.path).in_force():
        return Decoder()


def compare(first: RunFolder, second: RunFolder) -> Comparison:
    """Where one run is longer, only the time that both ran is compared."""
    ends_s = [max((row.t_s for row in run.samples()), default=0.0) for run in (first, second)]
    comparison, decoders = Comparison(ends_s), (_decoder_of(first), _decoder_of(second))
    items = heapq.merge(*_items(first, 0), *_items(second, 1), key=itemgetter(0))
    for number, group in groupby(items, itemgetter(0)):
        if ends_s[0] != ends_s[1] and number >= to_ns(min(ends_s)) // CYCLE_NS:
            break
        cycles = _Cycle(), _Cycle()
        for _, side, part, item in group:
            getattr(cycles[side], part).append(item)
        comparison.add(sorted(_differences(cycles, decoders), key=itemgetter(0)))
    return comparison


def _differences(
    cycles: tuple[_Cycle, _Cycle], decoders: tuple[Decoder, Decoder]
) -> Iterator[Difference]:
    one, other = cycles
    if one.events != other.events:
        events = ([_event(event) for event in cycle.events] for cycle in cycles)
        yield from (each._replace(is_event=True) for each in _match(*events))
    if one.samples != other.samples:
        yield from _match(*([*_columns(cycle.samples)] for cycle in cycles))
    shared = Counter(one.frames) & Counter(other.frames)
    yield from _match(*map(_unshared, (one.frames, other.frames), (shared, +shared), decoders))


def _match(first: Iterable[_Seen], second: Iterable[_Seen]) -> Iterator[Difference]:
    by_name: dict[tuple[str, str], tuple[list[_Seen], list[_Seen]]] = {}
    for side, seen in enumerate((first, second)):
        for each in seen:
            by_name.setdefault((each.block, each.name), ([], []))[side].append(each)
    for (block, name), sides in by_name.items():
        for one, other in zip_longest(*sides):
            if one is None or other is None:
                texts = (_worded(each.values) if each else ABSENT for each in (one, other))
                yield Difference((one or other).t_s, block, name, next(texts), next(texts))
            else:
                yield from _changes(one, other)


def _changes(one: _Seen, other: _Seen) -> Iterator[Difference]:
    t_s, block, name = min(one.t_s, other.t_s), one.block, one.name
    values = one.values, other.values
    nibbles = [each.get("odometer") for each in values]
    if nibbles[0] != nibbles[1]:
        yield Difference(t_s, "bs_dps", "odometer", nibbles[0], nibbles[1])
    if one.t_s != other.t_s:
        yield Difference(t_s, block, f"{name}.t_s", one.t_s, other.t_s)
    changed = [key for key in values[0] | values[1] if values[0].get(key) != values[1].get(key)]
    changed = [key for key in changed if key != "odometer"]
    if values[0].keys() != values[1].keys():
        yield Difference(t_s, block, name, _worded(values[0]), _worded(values[1]))
        return
    # The raw bits are named only if no signal accounts for them.
    for key in [key for key in changed if key not in ("word", "data", "bits")] or changed:
        signal = f"{name}.{key}" if key else name
        yield Difference(t_s, block, signal, values[0][key], values[1][key])


def _worded(values: dict[str, Any]) -> str:
    if values.get("word", 0) is None:
        return tr("(silent)")
    named = {k: v for k, v in values.items() if k not in ("word", "data", "bits", "odometer")}
    return ", ".join(f"{key} {value}".strip() for key, value in (named or values).items()) or term(
        "yes"
    )


def _event(event: Event) -> _Seen:
    values = {key: value for key, value in event.items() if key not in ("t_s", "kind", "source")}
    message = tr("event {kind}", kind=event["kind"])
    return _Seen(event["t_s"], event.get("source", "scenario"), message, values)


def _columns(samples: list[Sample]) -> Iterator[_Seen]:
    for row in samples:
        for name, value in row._asdict().items():
            yield _Seen(row.t_s, _SHOWN_BY.get(name, "locomotive"), name, {"": value})


def _unshared(
    frames: list[TraceFrame], shared: Counter[TraceFrame], decoder: Decoder
) -> list[_Seen]:
    seen = []
    for frame in frames:
        if shared[frame]:
            shared[frame] -= 1
            # The decoder must hear each COMMAND, to know what ports 0 to 3 then carry.
            heard = isinstance(frame, LineFrame) and characters.parse(frame.chars)
            if heard and heard[0] & 0xF == characters.WRITE:
                decoder.record(frame)
        else:
            seen.append(_message(frame, decoder.record(frame)))
    return seen


def _message(frame: TraceFrame, record: Record) -> _Seen:
    block, name = record.get("device") or record["bus"], record["name"]
    values = dict(record.get("signals", {}))
    if isinstance(frame, CanFrame):
        name = name or tr("frame {identifier:03X}", identifier=frame.identifier)
        values |= {"data": record["data"], "bits": frame.bits}
    elif not isinstance(frame, LineFrame):
        name, values = tr("error frame"), {"id": frame.identifier, "error": frame.error}
    elif "address" in record:
        name = f"{name or 'port ' + str(record['port'])}@{record['address']}"
        block = MASTER if record["write"] else block
        values |= {"word": record["word"], "odometer": record["odometer"]}
    else:
        name, values = (
            tr("damaged transaction"),
            {"chars": " ".join(f"{c:03X}" for c in frame.chars)},
        )
    return _Seen(frame.time_ns / SECOND, block, name, values)
