"""The monitor that applies a block's terms. It works only when a signal changes.

An output that holds its value is judged when it changes, and again when an input's change has had
its time to show. A CAN message is judged as it is sent.
"""

from collections import defaultdict
from functools import cache
from math import inf
from typing import Any, ClassVar, Final, NamedTuple
from weakref import WeakKeyDictionary

from bus.block import CHARACTERS
from bus.can import messages as can
from bus.rs485 import characters, ports
from orchestrator.rules.contracts.engine.allowed import ANY, spelt
from orchestrator.rules.contracts.engine.history import HAIR_S, History, first_misfit
from orchestrator.rules.contracts.engine.terms import Term, Terms, port_signals
from orchestrator.rules.monitor import BlockMonitor
from orchestrator.rules.scene import Scene

STARTING_S: Final = 0.5
"""Outputs are not judged so soon after power-on (ours)."""
_NAMES: Final = {cls: spec.name.lower() for cls, spec in can.SPECS.items()}
_FRAMES: Final = frozenset(_NAMES.values())
_KEPT: Final[WeakKeyDictionary[Scene, dict[str, dict[Any, Any]]]] = WeakKeyDictionary()


class Life(NamedTuple):
    """A message must be acted on until it is `fresh_s` old, and not once it is `stale_s` old."""

    fresh_s: float
    stale_s: float


class _Plan(NamedTuple):
    on_input: dict[str, list[Term]]
    """The held outputs that each signal bears on."""
    on_output: dict[str, list[Term]]
    mutual: frozenset[Term]
    """Those that compare two outputs, of which either may be the later."""


@cache
def _plan(terms: Terms, outputs: frozenset[str], profile: str) -> _Plan:
    on_input: dict[str, list[Term]] = defaultdict(list)
    on_output: dict[str, list[Term]] = defaultdict(list)
    for term in terms.all:
        applies = term.signal in outputs and profile in term.rule.profiles
        on_output[term.signal] += [term] if applies else []
        for name in term.inputs:
            on_input[name] += [term] if applies and term.signal not in _FRAMES else []
    on_input.update({name: on_input[name] for name in terms.remembered})
    mutual = frozenset(term for term in terms.all if not outputs.isdisjoint(term.inputs))
    return _Plan(dict(on_input), dict(on_output), mutual)


class Contract(BlockMonitor):
    terms: ClassVar[Terms]
    word_life: ClassVar[Life] = Life(0.8, 1.0)
    frame_lives: ClassVar[dict[int | None, Life]] = {500: Life(1.0, 2.0), 1000: Life(1.6, 3.0)}
    """By period in ms."""

    def start(self) -> None:
        tap, unit, own_addresses = self.tap, self.tap.unit, self.tap.addresses
        names = port_signals(self.addresses(), unit.master)
        self._words_out = {
            r: n for r, n in names.items() if _is_write(r) != (r >> 4 in own_addresses)
        }
        self._words_in = {r: n for r, n in names.items() if r not in self._words_out}
        own = {_NAMES[cls] for cls, spec in can.SPECS.items() if spec.sender == unit.kind}
        outputs = frozenset({*unit.outputs, *self._words_out.values(), *own, *self.terms.events})
        profile = self.scene.locomotive.profile
        self._on_input, self._on_output, self._mutual = _plan(self.terms, outputs, profile)
        self._frames_in = {
            cls: name for cls, name in _NAMES.items() if name in self._on_input and name not in own
        }
        self.values: dict[str, Any] = defaultdict(type(None), tap.outputs, cab=tap.cab)
        self.history = History()
        self.kept = _KEPT.setdefault(self.scene, {}).setdefault(tap.name, {})
        """What the block must remember through a loss of power."""
        self.t_s = tap.t_s
        self.unjudged: set[str] = set()
        """The outputs that carry something else for now."""
        self._first_s = tap.t_s + STARTING_S
        held = (terms for name, terms in self._on_output.items() if name not in _FRAMES)
        self._due = {term: self._first_s for terms in held for term in terms}
        self._agreed: dict[Term, Any] = {}
        self._appeals: list[tuple[float, Term, Any, Any]] = []
        self._due_s = self._expiry_s = tap.t_s
        self._fresh: dict[int, int] = {}
        self._alive: dict[str, Any] = {}
        """For each message that is not stale, its register or its class."""
        self._begun = self.by_characters = False

    def addresses(self) -> tuple[int, ...]:
        """Those whose ports it reads or writes."""
        return self.tap.addresses

    def derive(self) -> None:
        """The part of `sense` that rests on the inputs alone, for each earlier turn of a cycle."""

    def sense(self) -> None:
        """Work out the signals that are no wire or message, and apply the rules without terms."""

    def on_cycle(self) -> None:
        tap = self.tap
        inbox, out = tap.inbox, tap.out
        if not out.wake_ns:
            return
        self.t_s = t_s = tap.t_s
        if not self._begun:
            self._begun = True
            self.values.update(inbox.levels)
        for earlier in tap.earlier:
            self._hear_turn(earlier.levels, characters.read_round(tuple(earlier.line)).words)
            self.derive()
        if inbox.levels or tap.fresh is not self._fresh:
            self._hear_turn(inbox.levels, tap.fresh)
        for message in tap.received:
            if signal := self._frames_in.get(type(message)):
                self.hear(signal, message, type(message))
        if t_s >= self._expiry_s:
            self._expire()
        if out.levels:
            for name, level in out.levels.items():
                if level != self.values[name]:
                    self.give(name, level)
        if out.joins or self.by_characters:
            self._forget_unread()
        if out.registers:
            self.give_words(out.registers.items())
        if tap.new_polls:
            self.give_words(tap.new_polls)
        self.sense()
        for message in tap.sent:
            self._send(_NAMES[type(message)], message)
        if t_s >= self._due_s:
            self._settle()

    def _hear_turn(self, levels: dict[str, Any], words: dict[int, int]) -> None:
        for name, level in levels.items():
            self.set(name, level)
        if words is not self._fresh:
            self.hear_words(words.items() - self._fresh.items())
            self._fresh = words

    def set(self, name: str, value: Any) -> None:
        old = self.values[name]
        if old != value:
            self.values[name] = value
            if name in self._on_input:
                self.history.past[name].append((self.t_s, old))
                for term in self._on_input[name]:
                    if term not in self._due:
                        self._schedule(term, self.t_s + term.late_s)

    def give(self, name: str, value: Any) -> None:
        """An output has changed."""
        self.set(name, value)
        for term in self._on_output.get(name, ()):
            self._due[term] = self._due_s = self.t_s

    def lately(self, name: str, span_s: float) -> list[Any]:
        """The values of a signal that some term reads, the present one first."""
        return self.history.lately(name, self.values[name], self.t_s - span_s)

    def hear_words(self, words: Any) -> None:
        """Those that differ from the last cycle's, as pairs of register and word."""
        for register, word in words:
            if name := self._words_in.get(register):
                self.hear(name, ports.decode(register, word), register)

    def hear(self, name: str, message: Any, key: Any) -> None:
        if name not in self._alive:
            self._alive[name], self._expiry_s = key, self.t_s
        elif name in self.history.fading:
            self.history.fading.remove(name)
            self.history.past[name].append((self.t_s, None))
        self.set(name, message)

    def resume(self, name: str) -> None:
        """An output is judged again, once it has had its time."""
        self.unjudged.discard(name)
        for term in self._on_output.get(name, ()):
            self._schedule(term, self.t_s + term.late_s)

    def _expire(self) -> None:
        tap, fading, self._expiry_s = self.tap, self.history.fading, inf
        for name, key in list(self._alive.items()):
            if type(key) is int:
                heard_s, life = tap.read_s(key), self.word_life
            else:
                heard_s, life = tap.heard_s(key), self.frame_lives[can.SPECS[key].period_ms]
            if self.t_s - heard_s >= life.stale_s - HAIR_S:
                del self._alive[name]
                fading.discard(name)
                self.set(name, None)
            elif self.t_s - heard_s > life.fresh_s + HAIR_S:
                fading.add(name)
                self._expiry_s = self.t_s
            elif heard_s + life.fresh_s < self._expiry_s:
                self._expiry_s = heard_s + life.fresh_s

    def _forget_unread(self) -> None:
        """Of a block that works by characters, a port is known only as the master reads it."""
        out = self.tap.out
        self.by_characters |= CHARACTERS in out.joins
        for register, name in self._words_out.items() if self.by_characters else ():
            if register not in out.registers:
                self.values[name] = None

    def give_words(self, words: Any) -> None:
        for register, word in words:
            if word is not None and (name := self._words_out.get(register)):
                message = ports.decode(register, word)
                if message != self.values[name]:
                    self.give(name, message)

    def _send(self, name: str, message: Any) -> None:
        self.set(name, message)
        if self.t_s >= self._first_s:
            for term in self._on_output.get(name, ()):
                self._judge(term, term.pick(message))

    def _schedule(self, term: Term, due_s: float) -> None:
        self._due[term] = due_s = due_s - HAIR_S
        if due_s < self._due_s:
            self._due_s = due_s

    def _settle(self) -> None:
        t_s, due = self.t_s, self._due
        if t_s < self._first_s:
            return
        for term in [term for term, due_s in due.items() if due_s <= t_s]:
            del due[term]
            output = self.values[term.signal]
            silent = output is None and term.signal not in self.tap.outputs
            if not (silent or term.signal in self.unjudged or self._judge(term, term.pick(output))):
                due[term] = t_s
        self._due_s = min(due.values(), default=inf)
        if self._appeals:
            self._hear_appeals()

    def _judge(self, term: Term, seen: Any) -> bool:
        """Whether it agrees with the inputs as they now are."""
        inputs = term.gather(self.values)
        if self._agreed.get(term) == (inputs, seen):
            return True
        expected = term.expect(*inputs)
        if expected == seen:
            self._agreed[term] = inputs, seen
            if expected is not ANY:
                self.held(term.rule)
            return True
        if term.rule in self.scene.ledger.breaches:
            return True
        options = self.history.options(term, self.values, self.t_s - term.late_s)
        if (part := first_misfit(term, options, seen)) is None:
            return False
        if term in self._mutual:
            self._appeals.append((self.t_s + term.late_s - HAIR_S, term, expected, seen))
            self._due_s = self.t_s
        else:
            self._break(term, part, expected, seen)
        return False

    def _hear_appeals(self) -> None:
        for due_s, term, expected, seen in self._appeals:
            if due_s <= self.t_s:
                options = self.history.options(term, self.values, due_s - 2 * term.late_s)
                if (part := first_misfit(term, options, seen)) is not None:
                    self._break(term, part, expected, seen)
        self._appeals = [appeal for appeal in self._appeals if appeal[0] > self.t_s]
        self._due_s = min([self._due_s, *(appeal[0] for appeal in self._appeals)])

    def _break(self, term: Term, part: int, expected: Any, seen: Any) -> None:
        if len(term.labels) > 1:
            expected, seen = expected[part], seen[part]
        self.broken(term.rule, f"{term.labels[part]} = {spelt(expected)}", spelt(seen))


def _is_write(register: int) -> bool:
    return bool(register & characters.WRITE)
