"""One block as its connectors saw it: what it was handed, and what it put out."""

from itertools import compress
from math import inf
from operator import ne
from typing import Any, Final

from bus.block import Inbox, Outbox, Setup
from bus.can import messages as can
from bus.rs485 import characters, ports
from bus.rs485.characters import Poll
from bus.timebase import SECOND
from bus.wiring.units import fitting_of
from bus.wiring.wires import WIRES
from orchestrator.recording.batch import Turn
from orchestrator.rules.rechecks import Rechecks

CATCH_UP_S: Final = 3
"""After a hang, a block's deadlines are not held against it for this long."""
_NO_INBOX: Final = Inbox(0)
_NO_OUTBOX: Final = Outbox(0)


class Tap:
    """It lasts from a power-on to the next power-off. Times are by the block's own clock."""

    def __init__(self, setup: Setup) -> None:
        self.name, self.cab, self.addresses = setup.name, setup.cab, setup.addresses
        self.unit = fitting_of(setup.name).unit
        self.t_s = self.started_s = self.woke_s = setup.now_ns / SECOND
        self.hung = False
        self.settled_s = -inf
        self.longest_sleep_ns = 0
        """That it has asked for."""
        self.memory = dict(setup.memory)
        """Each region as it now reads."""
        self.levels: dict[str, Any] = {}
        """Its input wires."""
        self.outputs: dict[str, Any] = {pin: WIRES[pin].rest for pin in self.unit.outputs}
        self.odometer = 0
        self.inbox, self.out = _NO_INBOX, _NO_OUTBOX
        """All that went in and came out in this cycle; empty if it slept."""
        self.earlier: tuple[Inbox, ...] = ()
        """If it woke more than once in this cycle, what went in before the last time."""
        self.hurried = False
        """It did so because its clock is fast, and so woke once before the cycle's edges came."""
        self.received: list[Any] = []
        self.sent: list[Any] = []
        """This cycle's CAN messages, decoded."""
        self.fresh: dict[int, int] = {}
        """The words that it heard on the line in this cycle, by register."""
        self.new_words: list[tuple[int, int]] = []
        """In order, each register and word that differs from what it heard at its last wake-up."""
        self.words_in: dict[int, int] = {}
        self._compared = self.fresh
        self.misplaced: set[int] = set()
        """The registers whose last word came in another poll's turn, as a collision can make it."""
        self.words_out: dict[int, int] = {}
        """By register: what a slave offers, or what the master last wrote."""
        self.new_polls: list[Poll] = []
        """The master's polls of this cycle, less some that only repeat its last."""
        self._polls: list[Poll] = []
        self._frames_in: dict[type[Any], tuple[float, Any]] = {}
        self._frames_out: dict[type[Any], tuple[float, Any]] = {}
        self._words_in_s: dict[int, float] = {}
        self._ahead_ns = 0
        self._rechecks = Rechecks()

    @property
    def age_s(self) -> float:
        return self.t_s - self.started_s

    def heard(self, cls: type[can.M], within_s: float = inf) -> can.M | None:
        """The last CAN message of this class that reached it."""
        entry = self._frames_in.get(cls)
        return entry[1] if entry and self.t_s - entry[0] <= within_s else None

    def heard_s(self, cls: type[Any]) -> float:
        return self._frames_in.get(cls, (-inf,))[0]

    def said(self, cls: type[can.M], within_s: float = inf) -> can.M | None:
        """The last CAN message of this class that it sent."""
        entry = self._frames_out.get(cls)
        return entry[1] if entry and self.t_s - entry[0] <= within_s else None

    def said_s(self, cls: type[Any]) -> float:
        return self._frames_out.get(cls, (-inf,))[0]

    def read(self, address: int, cls: type[ports.M], within_s: float = inf) -> ports.M | None:
        """The last word of this port that reached it whole."""
        register = address << 4 | ports.SPECS[cls].selector
        word = self.fresh.get(register)
        if word is None and self.t_s - self._words_in_s.get(register, -inf) <= within_s:
            word = self.words_in.get(register)
        return None if word is None else ports.decode(register, word)

    def read_s(self, register: int) -> float:
        return self.t_s if register in self.fresh else self._words_in_s.get(register, -inf)

    def wrote(self, address: int, cls: type[ports.M]) -> ports.M | None:
        """The word that a slave offers on this port, or that the master last wrote to it."""
        register = address << 4 | ports.SPECS[cls].selector
        word = self.words_out.get(register)
        return None if word is None else ports.decode(register, word)

    def advance(self, now_ns: int, turns: list[Turn]) -> None:
        """Take the turns of the cycle that ends now."""
        before_s, line, ahead_ns = self.t_s, self.inbox.line, self._ahead_ns
        inbox, out, self.earlier = _NO_INBOX, _NO_OUTBOX, ()
        for turn in turns:
            if self.hung:
                self.settled_s = (now_ns + self._ahead_ns) / SECOND + CATCH_UP_S
            given, result = turn.inbox, turn.out
            self.hung = result is None
            if given is not None and result is not None:
                woke_ns = given.now_ns
                self._ahead_ns, self.woke_s = woke_ns - turn.time_ns, woke_ns / SECOND
                if result.wake_ns - woke_ns > self.longest_sleep_ns:
                    self.longest_sleep_ns = result.wake_ns - woke_ns
                if inbox is _NO_INBOX:
                    inbox, out = given, result
                else:
                    self.earlier += (inbox,)
                    inbox, out = _join(inbox, given), _join(out, result)
        if out.polls:
            inbox, out = self._rechecks.hide(self.t_s, inbox, out, self.words_in)
        self.inbox, self.out = inbox, out
        self.hurried = self._ahead_ns > ahead_ns and bool(self.earlier)
        self.t_s = t_s = (now_ns + self._ahead_ns) / SECOND
        if inbox.line != line:
            self._hear_line(before_s)
        if self.new_words:
            self.new_words = []
        if (self.fresh is not self._compared or self.earlier) and out.wake_ns:
            for each in self.earlier:
                self._compare(characters.read_round(tuple(each.line)).words)
            self._compare(self.fresh)
        if inbox.levels:
            self.levels.update(inbox.levels)
        if inbox.can or self.received:
            self.received = _decoded(inbox.can, t_s, self._frames_in)
        if out.can or self.sent:
            self.sent = _decoded(out.can, t_s, self._frames_out)
        if out.levels:
            self.outputs.update(out.levels)
        if out.registers:
            self.words_out.update(out.registers)
        if out.polls or self.new_polls:
            self._take_polls(out.polls or [])
        if out.odometer is not None:
            self.odometer = out.odometer
        if inbox.memory or out.memory:
            self.memory |= inbox.memory | (out.memory or {})

    def _compare(self, words: dict[int, int]) -> None:
        before, self._compared = self._compared, words
        self.new_words += [(r, word) for r, word in words.items() if before.get(r) != word]

    def _take_polls(self, polls: list[Poll]) -> None:
        before, self._polls = self._polls, polls or self._polls
        if polls == before:
            self.new_polls = []
        elif len(polls) == len(before) == len(dict(polls)):
            self.new_polls = list(compress(polls, map(ne, polls, before)))
        else:
            self.new_polls = polls
        for register, word in self.new_polls:
            if word is not None:
                self.words_out[register] = word

    def _hear_line(self, before_s: float) -> None:
        fresh = characters.read_round(tuple(self.inbox.line)).words
        if self.misplaced or len(fresh) < len(self._polls):
            self._find_misplaced(fresh)
        if fresh != self.fresh:
            if fresh.keys() != self.fresh.keys():
                self._words_in_s.update(dict.fromkeys(self.fresh, before_s))
            self.fresh = fresh
            self.words_in.update(fresh)

    def _find_misplaced(self, fresh: dict[int, int]) -> None:
        self.misplaced = self.misplaced - fresh.keys()
        if len(self.inbox.line) == len(self._polls):
            for (asked, _), chars in zip(self._polls, self.inbox.line, strict=True):
                register, _, word = characters.parse(chars) or (asked, 0, None)
                if register != asked and word is not None and word == fresh[register]:
                    self.misplaced.add(register)


def _decoded(frames: list[Any], t_s: float, latest: dict[Any, tuple[float, Any]]) -> list[Any]:
    messages = [message for message in map(can.decode, frames) if message]
    for message in messages:
        latest[type(message)] = t_s, message
    return messages


def _join(first: Any, second: Any) -> Any:
    """Two inboxes, or two outboxes, as one."""
    joined = {}
    for name in first.__match_args__:
        old, new = getattr(first, name), getattr(second, name)
        if old is None or new is None:
            joined[name] = old if new is None else new
        elif name == "edges":
            joined[name] = {pin: [*old.get(pin, ()), *new.get(pin, ())] for pin in old | new}
        elif isinstance(new, dict):
            joined[name] = old | new
        else:
            joined[name] = new if isinstance(new, int) else old + new
    return type(first)(**joined)
