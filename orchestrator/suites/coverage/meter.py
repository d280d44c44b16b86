"""Fills the bins during one run, by reading the signals that the rules' judges have worked out.

A statement's own bins are looked at while it is due, at most every 1.5 s. The others are grouped
by a gate, one condition that each needs. Where they are many, the gates are tried only every 5 s
and in each cycle in which some statement falls due, so a bin may be passed through unseen.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from math import inf
from typing import Any, Final
from weakref import WeakKeyDictionary

from bus.wiring.units import Fitting
from orchestrator.recording.batch import Batch, Observer, Sample
from orchestrator.rules.monitor import Group
from orchestrator.rules.rule import Rule
from orchestrator.rules.scene import Scene
from orchestrator.rules.statements.deadlines import Deadline
from orchestrator.rules.statements.memories import HAIR_S
from orchestrator.rules.statements.program import Program
from orchestrator.rules.statements.signals import Signal
from orchestrator.rules.unknowns import Unknown
from orchestrator.suites.coverage.bins import Bins
from orchestrator.suites.coverage.orders import Orders
from orchestrator.suites.coverage.situations import situation_of

Filled = dict[int, int]
"""From a bin's number to the situations in which it was filled. One that is not crossed has all."""
ALL: Final = -1
PAUSE_S: Final = 1.5, 8.0
"""Between two looks at a group. Behind a gate it grows while nothing is found."""
FEW_GATES: Final = 100
POLL_CYCLES: Final = 50

_Test = tuple[int, bool, bool, bool]
"""A literal, with its signal's key."""
_Sought = tuple[int, list[_Test]]
"""A bin's number, and what fills it."""


def merge(into: Filled, more: Mapping[int, int]) -> None:
    for number, mask in more.items():
        into[number] = into.get(number, 0) | mask


class _Plan:
    """One program's bins in their groups, and the code that tries the gates."""

    def __init__(self, program: Program, rules: tuple[Rule, ...], bins: Bins) -> None:
        self.bins = bins
        self.of_statement: dict[object, list[_Sought]] = defaultdict(list)
        groups: dict[tuple[int, bool], list[_Sought]] = defaultdict(list)
        signals: dict[int, Signal] = {}
        latches: set[int] = set()
        sought = {n: each for rule in rules for n, each in bins.of_rule.get(rule, {}).items()}
        for number, each in sought.items():
            tests = [(program.leave(x.signal), *x[1:]) for x in each.literals]
            signals |= {test[0]: x.signal for test, x in zip(tests, each.literals, strict=True)}
            latches |= {key for key, _, earlier, _ in tests if earlier}
            if each.due:
                self.of_statement[each.due].append((number, tests))
            else:
                # Triggers are rare, so a condition that must be true is the better gate.
                gate = next((test for test in tests if test[1] and not any(test[2:])), tests[0])
                groups[gate[:2]].append((number, tests))
        self.gated = list(groups.values())
        lines = ["def poll(t_s, next_s, look):", " pass"]
        for n, (key, value) in enumerate(groups):
            holds = f"t_s >= next_s[{n}] and {program.alone(signals[key])} is {value}"
            # A signal that is read without its guard may raise, and then fills nothing.
            lines += " try:", f"  if {holds}: look({n}, t_s)", " except Exception: pass"
        kept = ", ".join(f"{key}: {program.alone(signals[key])}" for key in sorted(latches))
        self.bind = program.binder(*lines, f"return poll, lambda: {{{kept}}}")


_PLANS: Final[WeakKeyDictionary[Program, _Plan]] = WeakKeyDictionary()


class _Watch:
    """One judge's bins, from a power-on."""

    def __init__(self, meter: "Meter", plan: _Plan, later: Any, parts: Any) -> None:
        self._meter, self._values = meter, later
        self._poll, self._latches = plan.bind(later, parts)
        self._earlier: dict[int, Any] = {}
        deadlines = [part for part in parts.values() if isinstance(part, Deadline)]
        groups = [*plan.gated, *(plan.of_statement[each.statement] for each in deadlines)]
        self._gates, self._cycles = len(plan.gated), 0
        self._deadlines = list(enumerate(deadlines, start=self._gates))
        self._open = [[b for b in group if meter.masks.get(b[0]) != ALL] for group in groups]
        self._next_s = [0 if group else inf for group in self._open]
        self._pauses_s = [PAUSE_S[0]] * len(groups)
        self._due_s = [-inf] * len(groups)

    def on_cycle(self, t_s: float) -> None:
        next_s, due_s = self._next_s, self._due_s
        self._cycles += 1
        polls = self._gates <= FEW_GATES or not self._cycles % POLL_CYCLES
        for index in [n for n, deadline in self._deadlines if deadline.due_s == t_s]:
            polls, due_s[index] = polls or t_s - due_s[index] > PAUSE_S[0], t_s
            if t_s >= next_s[index]:
                self._look(index, t_s)
        if polls:
            self._poll(t_s, next_s, self._look)
        self._earlier = self._latches()

    def _look(self, index: int, t_s: float) -> None:
        meter, values, earlier = self._meter, self._values, self._earlier
        masks, situation, found = meter.masks, meter.situation(), False
        for number, tests in self._open[index]:
            if masks.get(number, 0) & situation:
                continue
            try:
                for key, wanted, before, or_unknown in tests:
                    value = earlier.get(key) if before else values[key]
                    if value is not wanted and not (or_unknown and type(value) is Unknown):
                        break
                else:
                    meter.fill(number, situation)
                    found = True
            except Exception:
                continue
        if index < self._gates and found:
            self._open[index] = [b for b in self._open[index] if masks.get(b[0]) != ALL]
        elif index < self._gates:
            self._pauses_s[index] = min(self._pauses_s[index] + 0.5, PAUSE_S[1])
        pause_s = self._pauses_s[index] * (self._gates > FEW_GATES)
        self._next_s[index] = t_s + pause_s - HAIR_S if self._open[index] else inf


class Meter(Observer):
    """Give it to the session as an observer, and `watch` as the watcher of its judges."""

    def __init__(
        self, fitting: Fitting, bins: Bins, single: bool, known: Filled, whole: bool = False
    ) -> None:
        """With `whole`, it also looks for what is `known` to be filled."""
        self.masks: Filled = {} if whole else dict(known)
        self.fresh = 0
        """How many bins and crosses it has filled that were not known."""
        self._block, self._bins, self._known = fitting.name, bins, known
        self._orders = Orders(fitting.unit.kind, single)
        self._found: Filled = {}
        self._times: dict[Rule, int] = {}
        self._scene: Scene | None = None
        self._sample: Sample | None = None
        self._situation = 0

    def watch(
        self, group: Group, rules: tuple[Rule, ...], program: Program, later: Any, parts: Any
    ) -> list[Callable[[float], None]]:
        """What the judge is to call, with the time, after its own work in each cycle."""
        self._scene = group.scene
        mine = not group.tap or group.tap.name == self._block
        if not (mine and any(rule in self._bins.of_rule for rule in rules)):
            return []
        if program not in _PLANS or _PLANS[program].bins is not self._bins:
            _PLANS[program] = _Plan(program, rules, self._bins)
        return [_Watch(self, _PLANS[program], later, parts).on_cycle]

    def situation(self) -> int:
        assert self._scene
        if (sample := self._scene.sample) is not self._sample:
            self._sample, self._situation = sample, situation_of(sample, self._orders.single)
        return self._situation

    def fill(self, number: int, situation: int) -> None:
        mask = situation if self._bins.all[number].crossed else ALL
        before = self.masks.get(number, 0)
        if mask & ~before:
            known = before | self._known.get(number, 0)
            self.fresh += 0 if known & situation else 1 if known else 20
            self.masks[number] = before | mask
            self._found[number] = self._found.get(number, 0) | mask

    def observe(self, batch: Batch) -> None:
        self._orders.note(batch)
        if self._scene and batch.samples:
            times, situation = self._scene.ledger.times, self.situation()
            for rule, number in self._bins.judged.items():
                if (now := times.get(rule, 0)) != self._times.get(rule, 0):
                    self._times[rule] = now
                    self.fill(number, situation)

    def close(self) -> Filled:
        """What the run has added."""
        for name, situation in self._orders.found():
            self.fill(self._bins.of_order[name], situation)
        return self._found
