"""Plays a capture into one block, and finds where its answers part from the recorded ones.

An answer agrees if the other side gave the same within the tolerance. The block's periodic frames
need not be in step with the capture's, so for those the tolerance is a period longer.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any, Final

from bus.additions import added
from bus.can.frame import EXTENDED
from bus.rs485 import characters
from bus.rs485.characters import HALF_SET
from bus.text import tr
from bus.timebase import CYCLE_NS, MS, SECOND, next_cycle_ns
from orchestrator.engine.alone.line import PlayedMaster, PlayedSlaves
from orchestrator.engine.alone.rig import Alone
from orchestrator.errors import InputError
from orchestrator.rack.clock import Phase
from orchestrator.recording.batch import Batch, Observer
from orchestrator.recording.trace import CanFrame, LineFrame
from orchestrator.suites.capture.clock import Captured, Clock
from orchestrator.suites.capture.judge import Reading
from sautk import _waits
from sautk._block_rig.messages import read_header
from sautk._decode.judged import frames_to_judge
from sautk._decode.meaning import Decoder, Record, Warn
from sautk._decode.service import EEPROM, IDENTITY
from sautk._reading import PORTS, Fields, read_message, require_field

MAX_ANSWERS: Final = 2_000_000
_IDENTITY: Final = frozenset(spec.name for spec in IDENTITY)

Key = tuple[str, int | None]
"""A message's name, and for a port its address."""
Answer = tuple[int, Fields | None]
"""Its time and its fields; None for a read that got no word."""


@dataclass
class Difference:
    """A stretch of the capture, by its own clock, in which one message kept differing."""

    t_s: float
    until_s: float
    name: str
    address: int | None
    recorded: Fields | None
    """The fields that differ, as they first did. None where there was no such answer."""
    answered: Fields | None

    def __str__(self) -> str:
        return tr(
            "{start:g} s to {end:g} s: {name}: recorded {recorded}; answered {answered}",
            start=self.t_s,
            end=self.until_s,
            name=self.name if self.address is None else f"{self.name}@{self.address}",
            recorded=_formatted(self.recorded),
            answered=_formatted(self.answered),
        )

    __repr__ = __str__


def _formatted(fields: Fields | None) -> str:
    return tr("nothing") if fields is None else ", ".join(f"{k}={v}" for k, v in fields.items())


def _read_ignored(ignore: str | Iterable[str]) -> set[str]:
    ignored = set()
    for each in [ignore] if isinstance(ignore, str) else ignore:
        name, dot, field = str(each).partition(".")
        name = read_message(name)
        if dot:
            fields = (PORTS.get(name) or added().named[name]).layout.fields
            require_field(name, field, [f.name for f in fields])
        ignored.add(f"{name}{dot}{field}")
    return ignored


class Playback(Observer):
    def __init__(
        self,
        rig: Alone,
        run_until: Callable[[int], None],
        tolerance_ns: int,
        ignore: str | Iterable[str],
    ) -> None:
        self._rig, self._run_until, self._tolerance_ns = rig, run_until, tolerance_ns
        self._block, self._start_ns = rig.fitting, rig.now_ns
        self._ignored = _read_ignored(ignore)
        self._recorded: dict[Key, list[Answer]] = defaultdict(list)
        self._answered: dict[Key, list[Answer]] = defaultdict(list)
        self._capture, self._live, self._clock = Decoder(), Decoder(), Clock()
        self._periods_ns = {n: (spec.period_ms or 0) * MS for n, spec in added().named.items()}
        self._buses: set[str] = set()
        self._answers = self._end_ns = 0

    def play(self, path: Path, channel: str | None, warn: Warn) -> list[Difference]:
        reading, line = Reading(), self._rig.line
        try:
            for stretch in self._clock.stretches(frames_to_judge(path, warn, channel, reading)):
                for frame in stretch:
                    if not reading.timed:
                        raise InputError(tr("{file}: the capture holds no times", file=path))
                    self._take(frame._replace(time_ns=frame.time_ns + self._start_ns), path)
            if not self._buses:
                raise InputError(
                    tr("{file}: it holds nothing for {block}", file=path, block=self._block.name)
                )
            self._run_until(next_cycle_ns(self._end_ns + 1))
        finally:
            if isinstance(line, PlayedMaster):
                line.polling = True
            else:
                line.odometer = None
        keys = dict.fromkeys([*self._recorded, *self._answered])
        return sorted((d for key in keys for d in self._differences(key)), key=attrgetter("t_s"))

    def observe(self, batch: Batch) -> None:
        for frame in _waits.frames_of(batch):
            if isinstance(frame, LineFrame):
                record = self._live.record(frame)
                if self._is_answer(record):
                    self._keep(self._answered, frame.time_ns, record)
        for turn in batch.turns:
            if turn.out and turn.block == self._block.name:
                for identifier, data in turn.out.can:
                    record = self._live.record(CanFrame(turn.time_ns, identifier, data, 0))
                    self._keep(self._answered, turn.time_ns, record)

    def _take(self, frame: Captured, path: Path) -> None:
        rig, self._end_ns = self._rig, frame.time_ns
        if frame.time_ns >= rig.now_ns + SECOND:
            self._run_until(frame.time_ns // CYCLE_NS * CYCLE_NS)
        record = self._capture.record(frame)
        if self._is_answer(record):
            self._buses.add(record["bus"])
            self._keep(self._recorded, frame.time_ns, record)
            self._answers += 1
            if self._answers > MAX_ANSWERS:
                raise InputError(tr("{file}: over {limit} answers", file=path, limit=MAX_ANSWERS))
        elif isinstance(frame, CanFrame) and (self._block.unit.on_can or rig.slot.node):
            self._buses.add("can")
            rig.plan(partial(rig.send, frame[1:3]), frame.time_ns, Phase.SAMPLE)
        if isinstance(frame, LineFrame) and self._block.addresses:
            self._buses.add("rs485")
            if isinstance(rig.line, PlayedMaster):
                self._ask(rig.line, frame, record)
            elif "address" in record and record["address"] not in self._block.addresses:
                cycle_ns = frame.time_ns // CYCLE_NS * CYCLE_NS
                rig.plan(partial(_offer, rig.line, record), cycle_ns, Phase.ACT)

    def _ask(self, master: PlayedMaster, frame: LineFrame, record: Record) -> None:
        """The master's part of a transaction. One that it gave up, it sends again by itself."""
        master.polling, chars = False, frame.chars
        if not characters.is_bare_header(chars):
            if record["kind"] == "damaged":
                chars = read_header(chars) or chars
            self._rig.plan(partial(master.send, chars), frame.time_ns, Phase.SAMPLE)

    def _is_answer(self, record: Record) -> bool:
        block = self._block
        if record["bus"] == "can":
            cab_2 = record.get("signals", {}).get("cab_2", block.cab == 2)
            return record.get("device") == block.unit.kind and cab_2 == (block.cab == 2)
        if "address" not in record:
            return False
        return bool(block.unit.master if record["write"] else record["address"] in block.addresses)

    def _keep(self, answers: dict[Key, list[Answer]], time_ns: int, record: Record) -> None:
        name, fields = record["name"], record.get("signals")
        if record["kind"] == "settling" or name in self._ignored:
            return
        if name is None and record["bus"] == "can":
            name, fields = f"{record['id'] & ~EXTENDED:03X}", {"data": record["data"]}
        elif name is None:
            word = record["word"]
            name, fields = f"PORT_{record['port']}", None if word is None else {"word": word}
        elif name == EEPROM.name:
            name = f"{name}_{record['page']}_{record['port']}"
        elif fields and self._ignored:
            fields = {k: v for k, v in fields.items() if f"{name}.{k}" not in self._ignored}
        answers[name, record.get("address")].append((time_ns, fields))

    def _differences(self, key: Key) -> Iterator[Difference]:
        if ("can" if key[1] is None else "rs485") not in self._buses:
            return
        period_ns = self._periods_ns.get(key[0], 0)
        within_ns = self._tolerance_ns + period_ns
        recorded, answered = self._recorded[key], self._answered[key]
        missed = _lacking(recorded, answered, within_ns)
        extra = [
            (at_ns, was, now)
            for at_ns, now, was in _lacking(answered, recorded, within_ns)
            if self._start_ns + period_ns <= at_ns <= self._end_ns - period_ns
        ]
        times = [time_ns for time_ns, _ in recorded]
        last: Difference | None = None
        last_ns = 0
        for at_ns, was, now in sorted([*missed, *extra], key=itemgetter(0)):
            t_s = self._clock.logged_s((at_ns - self._start_ns) / SECOND)
            if was is not None and now is not None:
                names = [name for name in was if was[name] != now.get(name)]
                was, now = ({name: each.get(name) for name in names} for each in (was, now))
            alike = last and _names(last.recorded, last.answered) == _names(was, now)
            agreed_between = bisect_left(times, at_ns) > bisect_right(times, last_ns)
            if last and alike and not agreed_between:
                last.until_s = t_s
            else:
                yield (last := Difference(t_s, t_s, *key, was, now))
            last_ns = at_ns


def _names(*sides: Fields | None) -> list[Any]:
    return [None if side is None else list(side) for side in sides]


def _lacking(
    answers: list[Answer], others: list[Answer], within_ns: int
) -> Iterator[tuple[int, Fields | None, Fields | None]]:
    """Each answer that has no like among the others near it, with the nearest of those."""
    times = [time_ns for time_ns, _ in others]
    for time_ns, fields in answers:
        low, high = (bisect_left(times, time_ns + ns) for ns in (-within_ns, within_ns + 1))
        near = others[low:high]
        if all(fields != other for _, other in near) and (near or fields is not None):
            yield time_ns, fields, min(near, key=lambda a: abs(a[0] - time_ns))[1] if near else None


def _offer(slaves: PlayedSlaves, record: Record) -> None:
    """A slave's part of a transaction, for the whole of the cycle that it lay in."""
    register, word = characters.register(record["address"], record["port"]), record["word"]
    if not register & HALF_SET:
        slaves.odometer = record["odometer"]
    if record["write"]:
        return
    if word is None:
        slaves.silence(register)
    elif record["kind"] == "settling" and slaves.is_identity(register, word):
        slaves.wake(register)
    elif record["name"] in _IDENTITY or record["name"] == EEPROM.name:
        slaves.store(register, record.get("page"), word)
    else:
        slaves.offer(register, word)
