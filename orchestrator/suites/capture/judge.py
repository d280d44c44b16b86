"""Applies the rules to a capture, and says whether it is complete enough to pass.

The frames are turned back into what each block must have put out and heard: a CAN frame is laid to
its declared sender, and a word to the master or to the device at its address.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, Final

from bus.additions import added
from bus.block import Inbox, Outbox, Setup
from bus.can import messages as can
from bus.can.frame import Frame
from bus.rs485 import characters
from bus.rs485.characters import Chars
from bus.text import tr
from bus.timebase import CYCLE_NS, MS, SECOND
from bus.wiring.units import AT_ADDRESS, FITTINGS, fitting_of
from orchestrator.recording.batch import Batch, Turn
from orchestrator.recording.trace import CanFrame, LineFrame
from orchestrator.rules.book import Book
from orchestrator.rules.own import RuleFiles
from orchestrator.rules.rule import BROKEN, Ledger, Rule
from orchestrator.rules.verdict import rule_records
from orchestrator.scenario.model import Scenario
from orchestrator.suites.capture.clock import Captured, Clock
from orchestrator.suites.capture.history import History
from railway.settings import Locomotive

INCOMPLETE: Final = "incomplete"
"""The verdict when no rule is broken, but too little could be seen to say that they held."""
BREAK_CYCLES: Final = 9
"""Several blocks that fall silent together for this long have lost their supply, or the logger."""
LONGEST_SILENCE_CYCLES: Final = 100
FRAMES_A_CYCLE: Final = 2000
MAX_UNREADABLE: Final = 0.05
"""The share of a capture's lines that may be damaged."""
SHORTEST_STRETCH_S: Final = 5
"""After a break the blocks may take this long to start, so a shorter stretch shows little."""
MAX_REPEATS: Final = 10
"""No periodic message comes this often in one cycle, unless the times are wrong."""
_EARLY_NS: Final = 2 * MS
"""A frame this early counts for the next cycle, since times are rounded."""
_PERIOD: Final = "protocol.period."
_TIMELESS: Final = re.compile(r"\.(frames|words|characters)$|^protocol\.(length|range)\.")
"""The rules that judge each frame by itself."""
_PERIODIC: Final = frozenset(spec.identifier for spec in can.SPECS.values() if spec.period_ms)
_SENDERS: Final = {s.identifier: s.sender for s in can.SPECS.values() if s.sender in FITTINGS}


@dataclass
class Reading:
    """What the reader met beside the frames. It is complete once they have all been taken."""

    timed: bool = False
    unreadable: int = 0
    """Lines, packets or places."""
    unmeasured: bool = False
    """Some damage cost an unknown number of frames."""
    error_frames: int = 0
    remote_frames: int = 0


class _Replay:
    def __init__(self, scenario: Scenario, files: RuleFiles | None) -> None:
        self.book, self.history = Book(scenario, frozenset({"can", "line"}), files=files), History()
        self.counts: Counter[str] = Counter()
        self._last_cycle = -1
        self._on: set[str] = set()
        self._seen: set[str] = set()
        """The blocks that have been heard, and so are expected again after a break."""
        self._inboxes: dict[str, Inbox] = {}
        own = {identifier: spec.sender or "?" for identifier, spec in added().own.items()}
        self._senders = _SENDERS | own
        self._fittings = FITTINGS | {name: fitting_of(name) for name in own.values()}

    def stretch(self, frames: Iterable[Captured]) -> None:
        if self._last_cycle >= 0:
            self._last_cycle += 1
            self._break_off("clock_step")
        for cycle, group in groupby(frames, lambda frame: (frame.time_ns + _EARLY_NS) // CYCLE_NS):
            if self._on and cycle > self._last_cycle + 1:
                self._silence(range(self._last_cycle + 1, cycle))
            self._last_cycle = cycle
            self.counts["cycles"] += 1
            while some := list(islice(group, FRAMES_A_CYCLE)):
                for frame in some:
                    self.history.hear(frame)
                self.counts["crowded"] += _is_crowded(some)
                self._cycle(cycle * CYCLE_NS, some)

    def _silence(self, cycles: range) -> None:
        length = cycles.stop - cycles.start
        broken_off = length >= BREAK_CYCLES and len(self._on) > 1
        for cycle in cycles[: 0 if broken_off else LONGEST_SILENCE_CYCLES]:
            self.counts["cycles"] += 1
            self._cycle(cycle * CYCLE_NS, [])
        if broken_off or length > LONGEST_SILENCE_CYCLES:
            self._last_cycle += 1 if broken_off else LONGEST_SILENCE_CYCLES + 1
            self._break_off("break", for_s=(cycles.stop - self._last_cycle) * CYCLE_NS / SECOND)

    def _break_off(self, kind: str, **fields: float) -> None:
        off_ns = self._last_cycle * CYCLE_NS
        self.counts["breaks"] += 1
        self.history.break_off()
        self.history.note(off_ns / SECOND, kind, **fields)
        self.book.cycle(off_ns, [Turn(off_ns, name) for name in sorted(self._on)])
        self._on, self._inboxes = set(), {}

    def _cycle(self, now_ns: int, frames: list[Captured]) -> None:
        """What is put out in one cycle is heard in the next."""
        heard, self._inboxes = self._inboxes, defaultdict(lambda: Inbox(now_ns + CYCLE_NS))
        outs: dict[str, Outbox] = defaultdict(lambda: Outbox(now_ns + CYCLE_NS))
        for frame in frames:
            if isinstance(frame, LineFrame):
                self._transaction(frame.chars, outs)
            else:
                self._frame((frame.identifier, frame.data), outs)
        turns = []
        self._seen.update(outs)
        for name, fitting in self._fittings.items():
            if name in self._seen and name not in self._on:
                self._on.add(name)
                setup = Setup(name, fitting.cab, fitting.addresses, now_ns, 0, {})
                turns.append(Turn(now_ns, name, setup=setup))
            if name in self._on:
                turns.append(Turn(now_ns, name, heard.get(name, Inbox(now_ns)), outs[name]))
        line = [(frame.time_ns, frame.chars) for frame in frames if isinstance(frame, LineFrame)]
        sent = [(f.time_ns, f.identifier, f.data, 0) for f in frames if isinstance(f, CanFrame)]
        batch = Batch(now_ns, [], [], line, sent, [])
        self.book.begin_batch(batch)
        self.book.cycle(now_ns, turns)
        self.book.end_batch(batch)

    def _frame(self, frame: Frame, outs: dict[str, Outbox]) -> None:
        sender = self._senders.get(frame[0])
        if sender:
            outs[sender].can.append(frame)
        elif can.decode(frame) is None:
            self.counts["foreign_frames"] += 1
        for name, fitting in FITTINGS.items():
            if fitting.unit.on_can and name != sender:
                self._inboxes[name].can.append(frame)

    def _transaction(self, chars: Chars, outs: dict[str, Outbox]) -> None:
        if characters.is_bare_header(chars):
            return
        master, heard = outs["bs_sn"], characters.decode(chars)
        self._inboxes["bs_sn"].line.append(chars)
        if heard is None:
            return
        written = heard.register & characters.WRITE
        master.polls = [*(master.polls or ()), (heard.register, heard.word if written else None)]
        if device := AT_ADDRESS.get(heard.address):
            out = outs[device.name]
            if written:
                self._inboxes[device.name].line += [chars] * (not device.unit.master)
            elif heard.word is not None:
                out.registers[heard.register] = heard.word
            if device.name == "bs_dps":
                out.odometer = heard.odometer


def _is_crowded(frames: list[Captured]) -> bool:
    repeats = Counter(frame[1] for frame in frames if frame[1] in _PERIODIC)
    return len(frames) == FRAMES_A_CYCLE or max(repeats.values(), default=0) >= MAX_REPEATS


def _set_aside(ledger: Ledger, reason: str, is_void: Callable[[Rule], bool]) -> None:
    for rule in [rule for rule, times in ledger.times.items() if times and is_void(rule)]:
        del ledger.times[rule]
        ledger.breaches.pop(rule, None)
        ledger.pass_over(rule, reason)


def _damage(reading: Reading, frames: int) -> str | None:
    """Why a frame that is missing cannot be laid to its sender. One torn line is no reason."""
    if reading.unmeasured:
        return tr("a part of the capture cannot be read")
    if reading.unreadable > max(1, MAX_UNREADABLE * (frames + reading.unreadable)):
        return tr(
            "over {max_unreadable:.0%} of the capture cannot be read", max_unreadable=MAX_UNREADABLE
        )
    return None


def _bad_times(counts: Counter[str]) -> str | None:
    mean_s = counts["cycles"] * CYCLE_NS / SECOND / (counts["breaks"] + 1)
    if counts["crowded"]:
        return tr(
            "too many frames share one moment: the times are wrong, or a sender floods the bus"
        )
    if counts["breaks"] > 2 and mean_s < SHORTEST_STRETCH_S:
        return tr("the stretches between the capture's breaks are too short")
    return None


def judge_capture(
    frames: Iterable[Captured],
    reading: Reading,
    profile: str,
    waivers: Mapping[str, str],
    files: RuleFiles | None = None,
) -> dict[str, Any]:
    clock, replay = (
        Clock(),
        _Replay(Scenario(duration_s=1, locomotive=Locomotive(profile=profile)), files),
    )
    for stretch in clock.stretches(frames):
        replay.stretch(stretch)
    ledger, history, counts = replay.book.close(), replay.history, replay.counts
    history.break_off()
    count = sum(bus["frames"] for bus in history.buses.values())
    damage = _damage(reading, count)
    if reason := damage if reading.timed else tr("the capture holds no times"):
        _set_aside(ledger, reason, lambda rule: not _TIMELESS.search(rule.id))
    _set_aside(
        ledger,
        tr("the message came only once"),
        lambda rule: rule.id.startswith(_PERIOD) and ledger.times[rule] == 1,
    )
    rules = rule_records(ledger, profile, waivers)
    events = sorted(history.events, key=itemgetter("t_s"))
    for record in (*rules, *events, *history.buses.values()):
        for key in record.keys() & {"t_s", "from_s", "to_s"}:
            record[key] = clock.logged_s(record[key])
    doubt = damage or (_bad_times(counts) if reading.timed else None)
    broken = any(rule["outcome"] == BROKEN for rule in rules)
    return {
        "format": 1,
        "verdict": "fail" if broken else INCOMPLETE if doubt else "pass",
        "doubt": doubt,
        "frames": count,
        "buses": history.buses,
        "duration_s": counts["cycles"] * CYCLE_NS / SECOND if reading.timed else None,
        "breaks": counts["breaks"],
        "out_of_order": clock.out_of_order,
        "unreadable": reading.unreadable,
        "error_frames": reading.error_frames,
        "foreign_frames": counts["foreign_frames"] + reading.remote_frames,
        "codes_seen": sorted(history.codes_seen),
        "diagnostics": sorted(set(map(str, history.codes))),
        "epk_drops": history.counts["epk_drops"],
        "events": events,
        "events_left_out": history.counts["events"] - len(events),
        "rules": rules,
    }
