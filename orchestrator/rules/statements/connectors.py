"""What a block's statements read: its wires and messages, each under its name in lower case.

A message is None once it is stale. So is a wire that speaks once a second; until then it has the
last that it said, without the time.
"""

from math import inf
from typing import Any, Final, NamedTuple

from bus.block import CHARACTERS
from bus.memory.images import unseal
from bus.rs485 import characters, ports
from bus.wiring.units import FITTINGS
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.rule import Rule
from orchestrator.rules.statements.board import Agenda, Follower, Trace
from orchestrator.rules.statements.memories import HAIR_S
from orchestrator.rules.statements.names import FRAMES, port_keys
from orchestrator.rules.statements.operators import Follows


class Life(NamedTuple):
    """A message must be acted on until it is `fresh_s` old, and not once it is `stale_s` old."""

    fresh_s: float
    stale_s: float


STARTING_S: Final = 0.5
"""Outputs are not judged so soon after power-on. All these times are ours."""
WORD_LIFE: Final = Life(0.8, 1.0)
MASTERS_WORD_LIFE: Final = Life(0.8, 1.5)
ONCE_A_SECOND: Final = Life(1.6, 3.0)
FRAME_LIVES: Final[dict[int | None, Life]] = {500: Life(1.0, 2.0), 1000: ONCE_A_SECOND}
"""By period in ms. A frame that is sent on an event keeps its value."""
MPD_FRAME_LIFE: Final = Life(2.0, 2.6)
HEARTBEATS: Final = ("transport", "coprocessor", "pm10_satellite", "mpd_satellite")
"""A block may trust these wires from power-on, before they have first spoken."""


class _Input:
    """A message that goes stale."""

    def __init__(self, trace: Trace, life: Life, register: int = -1) -> None:
        self.trace, self.register, self.heard_s = trace, register, -inf
        self.fresh_s, self.stale_s = life.fresh_s + HAIR_S, life.stale_s - HAIR_S


class Connectors(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        tap, unit = self.tap, self.tap.unit
        self.fitted: frozenset[str] = frozenset()
        """For the master, the blocks that it is told to expect."""
        self.addresses = tap.addresses
        """Those whose ports it reads or writes."""
        if unit.master:
            self.fitted = frozenset(unseal(tap.memory["configuration"])["blocks"])
            self.addresses = tuple(sorted(a for n in self.fitted for a in FITTINGS[n].addresses))
        self.fading = self.by_characters = False
        """Some message is fading; the block has asked for the line's characters."""
        self._registers = {k: r for r, k in port_keys(self.addresses, unit.master).items()}
        self._agenda, self._traces = Agenda(tap.t_s), dict[str, Trace]()
        self._outputs: set[Trace] = set()
        self._words_out: dict[int, Trace] = {}
        self._frames_out: dict[type[Any], Trace] = {}
        self._words_in: dict[int, _Input] = {}
        self._frames_in: dict[type[Any], _Input] = {}
        self._heartbeats: dict[str, _Input] = {}
        self._alive: list[_Input] = []
        self._mismatches: list[tuple[float, Follower, Any, Any]] = []
        self._expiry_s, self._first_s = tap.t_s, tap.t_s + STARTING_S
        self.trace("cab").value = tap.cab

    def trace(self, key: str) -> Trace:
        """Only those are kept that are asked for by the time of the first cycle."""
        if key not in self._traces:
            self._traces[key] = Trace(self._agenda, self.tap.outputs.get(key))
            self._connect(key, self._traces[key])
        return self._traces[key]

    def output(self, key: str, value: Any) -> Trace:
        """One that is no wire or message, and which a monitor gives."""
        trace = self._traces[key] = Trace(self._agenda, value)
        self._outputs.add(trace)
        return trace

    def _connect(self, key: str, trace: Trace) -> None:
        tap, unit = self.tap, self.tap.unit
        if key in unit.outputs:
            self._outputs.add(trace)
        elif key in HEARTBEATS:
            self._heartbeats[key] = _Input(trace, ONCE_A_SECOND)
            self._hear(self._heartbeats[key], ())
            self._heartbeats[key].fresh_s, trace.fading = -inf, True
        elif (register := self._registers.get(key)) is not None:
            if bool(register & characters.WRITE) == (register >> 4 in tap.addresses):
                life = MASTERS_WORD_LIFE if unit.master else WORD_LIFE
                self._words_in[register] = _Input(trace, life, register)
            else:
                self._words_out[register] = trace
                self._outputs.add(trace)
        elif spec := FRAMES.get(key):
            if spec.sender == unit.kind:
                self._frames_out[spec.layout.message] = trace
                self._outputs.add(trace)
            else:
                life = FRAME_LIVES.get(spec.period_ms, Life(inf, inf))
                life = MPD_FRAME_LIFE if unit.kind == "mpd_n" else life
                self._frames_in[spec.layout.message] = _Input(trace, life)

    def follow(self, rule: Rule, statement: Follows, inputs: list[Trace]) -> None:
        key = statement.output.key
        if (output := self.trace(key)) in self._outputs:
            follower = Follower(self, rule, statement, output, inputs)
            follower.holds, follower.is_wire = key not in FRAMES, key in self.tap.outputs
            if not self._outputs.isdisjoint(inputs):
                follower.mismatches = self._mismatches
            if follower.holds:
                self._agenda.add(follower, self._first_s)

    def on_cycle(self) -> None:
        tap = self.tap
        inbox, out = tap.inbox, tap.out
        self._agenda.t_s = t_s = tap.t_s
        if not out.wake_ns:
            return
        for earlier in tap.earlier:
            self._take_levels(earlier.levels)
        if inbox.levels:
            self._take_levels(inbox.levels)
        for register, word in tap.new_words:
            if heard := self._words_in.get(register):
                self._hear(heard, ports.decode(register, word))
        for message in tap.received:
            if heard := self._frames_in.get(type(message)):
                self._hear(heard, message)
        if self._heartbeats and inbox.edges:
            self._take_heartbeats(inbox.edges)
        if t_s >= self._expiry_s:
            self._expire(t_s)
        if out.levels:
            for name, level in out.levels.items():
                if (trace := self._traces.get(name)) and level != trace.value:
                    trace.give(level)
        if out.joins or self.by_characters:
            self._forget_unread()
        if out.registers:
            self._give_words(out.registers.items())
        if tap.new_polls:
            self._give_words(tap.new_polls)
        for message in tap.sent:
            if trace := self._frames_out.get(type(message)):
                trace.set(message)

    def conclude(self) -> None:
        """Call it last in each cycle."""
        tap, agenda = self.tap, self._agenda
        if not tap.out.wake_ns:
            return
        agenda.begun = True
        if agenda.t_s < self._first_s:
            return
        for message in tap.sent:
            if trace := self._frames_out.get(type(message)):
                for follower in trace.followers:
                    follower.judge(follower.pick(message))
        if agenda.t_s >= agenda.next_s:
            agenda.settle()
        if self._mismatches:
            self._recheck(agenda.t_s)

    def _recheck(self, t_s: float) -> None:
        for mismatch in self._mismatches.copy():
            since_s, follower, expected, seen = mismatch
            if t_s - since_s >= follower.late_s - HAIR_S:
                self._mismatches[:] = [each for each in self._mismatches if each is not mismatch]
                follower.reconsider(t_s - since_s + follower.late_s + HAIR_S, expected, seen)

    def _take_levels(self, levels: dict[str, Any]) -> None:
        for name, level in levels.items():
            if trace := self._traces.get(name):
                trace.set(level)

    def _take_heartbeats(self, edges: dict[str, list[Any]]) -> None:
        for wire, heard in self._heartbeats.items():
            for item in edges.get(wire, ()):
                heard.fresh_s = ONCE_A_SECOND.fresh_s + HAIR_S
                self._hear(heard, item[1:])

    def _hear(self, heard: _Input, message: Any) -> None:
        trace, t_s = heard.trace, self._agenda.t_s
        if heard.heard_s == -inf:
            self._alive.append(heard)
            self._expiry_s = t_s
        elif trace.fading:
            trace.refresh()
        heard.heard_s = t_s
        trace.set(message)

    def _expire(self, t_s: float) -> None:
        tap, expiry_s, self.fading = self.tap, inf, False
        for heard in self._alive.copy():
            heard_s = heard.heard_s if heard.register < 0 else tap.read_s(heard.register)
            if t_s - heard_s >= heard.stale_s:
                self._alive.remove(heard)
                heard.heard_s, heard.trace.fading = -inf, False
                heard.trace.set(None)
            elif t_s - heard_s > heard.fresh_s:
                heard.trace.fading = self.fading = True
                expiry_s = t_s
            elif heard_s + heard.fresh_s < expiry_s:
                expiry_s = heard_s + heard.fresh_s
        self._expiry_s = expiry_s

    def _forget_unread(self) -> None:
        """Of a block that works by characters, a port is known only as the master reads it."""
        out = self.tap.out
        self.by_characters |= CHARACTERS in out.joins
        for register, trace in self._words_out.items():
            if self.by_characters and register not in out.registers:
                trace.value = None

    def _give_words(self, words: Any) -> None:
        for register, word in words:
            if word is not None and (trace := self._words_out.get(register)):
                message = ports.decode(register, word)
                if message != trace.value:
                    trace.give(message)
