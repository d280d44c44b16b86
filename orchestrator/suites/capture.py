"""Judges a capture by the rules that need only the buses.

The frames are turned back into what each block must have put out and heard: a CAN frame is laid to
its declared sender, and a word to the master or to the device at its address.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain, groupby, islice
from typing import Any, Final

from bus.block import Inbox, Outbox, Setup
from bus.can import messages as can
from bus.can.frame import Frame
from bus.rs485 import characters
from bus.rs485.characters import Chars
from bus.timebase import CYCLE_NS, MS, SECOND
from bus.wiring.units import AT_ADDRESS, FITTINGS
from orchestrator.recording.batch import Batch, Turn
from orchestrator.recording.trace import CanFrame, LineFrame
from orchestrator.rules.book import Book
from orchestrator.rules.rule import BROKEN, Ledger
from orchestrator.rules.verdict import rule_records
from orchestrator.scenario.model import Scenario
from railway.settings import Locomotive

LOOK_AHEAD: Final = 2000
"""The buses that a capture holds are told from this many frames."""
BREAK_CYCLES: Final = 9
"""Several blocks that fall silent together for this long have lost their supply, or the logger."""
LONGEST_SILENCE_CYCLES: Final = 100
FRAMES_A_CYCLE: Final = 2000
_EARLY_NS: Final = 2 * MS
"""A cycle begins this long before the capture's first frame, for times that were rounded."""
_SENDERS: Final = {s.identifier: s.sender for s in can.SPECS.values() if s.sender in FITTINGS}

Captured = LineFrame | CanFrame


class _Replay:
    def __init__(self, scenario: Scenario, record: frozenset[str]) -> None:
        self.book = Book(scenario, record)
        self.passed_over: Counter[str] = Counter()
        self._on: set[str] = set()
        self._inboxes: dict[str, Inbox] = {}

    def silence(self, cycles: range) -> None:
        broken_off = len(cycles) >= BREAK_CYCLES and len(self._on) > 1
        for cycle in cycles[: 0 if broken_off else LONGEST_SILENCE_CYCLES]:
            self.cycle(cycle * CYCLE_NS, [])
        if broken_off or len(cycles) > LONGEST_SILENCE_CYCLES:
            self.passed_over["breaks"] += 1
            off_ns = cycles[-1] * CYCLE_NS
            self.book.cycle(off_ns, [Turn(off_ns, name) for name in sorted(self._on)])
            self._on, self._inboxes = set(), {}

    def cycle(self, now_ns: int, frames: list[Captured]) -> None:
        """What is put out in one cycle is heard in the next."""
        heard, self._inboxes = self._inboxes, defaultdict(lambda: Inbox(now_ns + CYCLE_NS))
        outs: dict[str, Outbox] = defaultdict(lambda: Outbox(now_ns + CYCLE_NS))
        for frame in frames:
            if isinstance(frame, LineFrame):
                self._transaction(frame.chars, outs)
            else:
                self._frame((frame.identifier, frame.data), outs)
        turns = []
        for name, fitting in FITTINGS.items():
            if name in outs and name not in self._on:
                self._on.add(name)
                setup = Setup(name, fitting.cab, fitting.addresses, now_ns, 0, {})
                turns.append(Turn(now_ns, name, setup=setup))
            if name in self._on:
                turns.append(Turn(now_ns, name, heard.get(name, Inbox(now_ns)), outs[name]))
        self.book.cycle(now_ns, turns)
        line = [(frame.time_ns, frame.chars) for frame in frames if isinstance(frame, LineFrame)]
        self.book.end_batch(Batch(now_ns, [], [], line, [], []))

    def _frame(self, frame: Frame, outs: dict[str, Outbox]) -> None:
        sender = _SENDERS.get(frame[0])
        if sender:
            outs[sender].can.append(frame)
        elif can.decode(frame) is None:
            self.passed_over["foreign_frames"] += 1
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


def _untimed(ledger: Ledger) -> None:
    """Without times, only each frame's own shape can be judged."""
    for rule in [rule for rule in ledger.times if not rule.id.endswith(".frames")]:
        del ledger.times[rule]
        ledger.breaches.pop(rule, None)
        ledger.pass_over(rule, "the capture holds no times")


def judge_capture(
    frames: Iterable[Captured], timed: bool, profile: str, waivers: Mapping[str, str]
) -> dict[str, Any]:
    frames = iter(frames)
    opening = list(islice(frames, LOOK_AHEAD))
    record = frozenset("line" if isinstance(frame, LineFrame) else "can" for frame in opening)
    replay = _Replay(Scenario(duration_s=1, locomotive=Locomotive(profile=profile)), record)
    start_ns = opening[0].time_ns - _EARLY_NS if opening else 0
    shifted = (f._replace(time_ns=f.time_ns - start_ns) for f in chain(opening, frames))
    last, count = -1, 0
    for cycle, group in groupby(shifted, lambda frame: frame.time_ns // CYCLE_NS):
        if cycle > last + 1:
            replay.silence(range(last + 1, cycle))
        last = max(last, cycle)
        while some := list(islice(group, FRAMES_A_CYCLE)):
            count += len(some)
            replay.cycle(last * CYCLE_NS, some)
    ledger = replay.book.close()
    if not timed:
        _untimed(ledger)
    rules = rule_records(ledger, profile, waivers)
    for rule in rules:
        if "t_s" in rule:
            rule["t_s"] = round(rule["t_s"] + (start_ns + _EARLY_NS) / SECOND, 3)
    return {
        "format": 1,
        "verdict": "fail" if any(rule["outcome"] == BROKEN for rule in rules) else "pass",
        "frames": count,
        "duration_s": (last + 1) * CYCLE_NS / SECOND if timed else None,
        "breaks": replay.passed_over["breaks"],
        "foreign_frames": replay.passed_over["foreign_frames"],
        "rules": rules,
    }
