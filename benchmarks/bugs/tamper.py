"""A bug is a function that changes what a stock block hears, or what it says, in each cycle."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Final

import sautk
from bus.rs485 import characters

Fields = dict[str, Any]
WHITE, RED, RED_YELLOW, YELLOW, GREEN = range(5)
RB, VK, RBS = 0x13, 0x14, 0x1B
_SERVICE_S: Final = 0.55
BUGS: Final[dict[str, tuple[str, type[sautk.Block]]]] = {}
"""By what is wrong: the kind of block, and its class."""


class Cycle:
    """Each message is a dict of its fields, which a bug may change. An emptied one is dropped."""

    def __init__(self) -> None:
        self.t_s = 0.0
        self.messages: list[tuple[str, Fields]] = []
        self.wires: dict[str, Any] = {}
        """All its input wires, for a bug in what it hears."""
        self.memory: dict[str, Any] = {}
        """The bug's own."""
        self._last: dict[str, Fields] = {}

    def now(self, name: str, **values: Any) -> list[Fields]:
        return [f for each, f in self.messages if each == name and values.items() <= f.items()]

    def last(self, name: str, field: str, otherwise: Any = 0) -> Any:
        """As the block truly heard or said it."""
        value = self._last.get(name, {}).get(field)
        return otherwise if value is None else value

    def set(self, name: str, **values: Any) -> None:
        for fields in self.now(name):
            fields.update(values)

    def since_s(self, key: str, happens: Any) -> float:
        if happens:
            self.memory[key] = self.t_s
        return self.t_s - float(self.memory.get(key, -1e9))

    @property
    def speed_kmh(self) -> float:
        return float(self.last("DPS_SPEED", "speed_kmh") or self.last("IPD_STATE", "speed_kmh"))

    @property
    def aspect(self) -> int:
        return int(self.last("MP_STATE", "aspect", 5))

    def take(self, name: str, fields: Fields) -> Fields:
        self._last[name] = fields
        self.messages.append((name, dict(fields)))
        return self.messages[-1][1]


def _wrong(kind: str, change: Callable[[Cycle], None], hears: bool) -> type[sautk.Block]:
    class Wrong(sautk.stock_block(kind)):  # type: ignore[misc]
        def __init__(self, setup: sautk.Setup) -> None:
            super().__init__(setup)
            self.cycle, self.true_levels = Cycle(), dict[str, Any]()
            self.commanded_s: dict[int, float] = {}

        def step(self, inbox: sautk.Inbox, out: sautk.Outbox) -> None:
            cycle = self.cycle
            cycle.t_s, cycle.messages = inbox.now_ns / 1e9, []
            self.true_levels |= inbox.levels
            words = [self.word(chars) for chars in inbox.line]
            frames = [self.frame(frame) for frame in inbox.can]
            if hears:
                before, cycle.wires = cycle.wires, dict(self.true_levels)
                change(cycle)
                levels = {k: v for k, v in cycle.wires.items() if before.get(k, self) != v}
                self.levels.update(cycle.wires)
                line = [found.chars for each in words if (found := each())]
                inbox = replace(inbox, levels=levels, can=_kept(frames), line=line)
            super().step(inbox, out)
            cycle.messages = []
            polls = [self.poll(*poll) for poll in out.polls or ()]
            ports = [self.poll(*port) for port in out.registers.items()]
            frames = [self.frame(frame) for frame in out.can]
            if not hears:
                change(cycle)
                out.can, out.registers = _kept(frames), dict(_kept(ports))
                out.polls = out.polls and _kept(polls)

        def frame(self, frame: Any) -> Callable[[], Any]:
            if not (message := sautk.decode_can(frame)):
                return lambda: frame
            name, true = message
            fields = self.cycle.take(name, true)
            return lambda: frame if fields == true else fields and sautk.encode_can(name, **fields)

        def word(self, chars: Any) -> Callable[[], Any]:
            heard = sautk.decode_rs485(chars)
            if heard and heard.name == "COMMAND" and heard.word:
                self.commanded_s[heard.address] = self.cycle.t_s
            if not (heard and heard.fields) or self.serving(heard.address, heard.register):
                return lambda: _Raw(chars)
            fields = self.cycle.take(heard.name, heard.fields)
            return lambda: (
                _Raw(chars)
                if fields == heard.fields
                else sautk.encode_rs485(heard.name, heard.address, heard.odometer, **fields)
            )

        def poll(self, register: int, word: int | None) -> Callable[[], Any]:
            if word is None:
                return lambda: (register, word)
            changed = self.word(characters.encode(register, 0, word))
            return lambda: (register, getattr(changed(), "word", word))

        def serving(self, address: int, register: int) -> bool:
            age_s = self.cycle.t_s - self.commanded_s.get(address, -1)
            return register & 15 < 4 and age_s < _SERVICE_S

    return Wrong


class _Raw:
    def __init__(self, chars: Any) -> None:
        self.chars = chars


def _kept(items: list[Callable[[], Any]]) -> list[Any]:
    return [found for each in items if (found := each())]


def _bug(hears: bool) -> Callable[[str], Callable[[Callable[[Cycle], None]], None]]:
    def of(kind: str) -> Callable[[Callable[[Cycle], None]], None]:
        def declare(change: Callable[[Cycle], None]) -> None:
            BUGS[change.__name__.replace("_", " ")] = kind, _wrong(kind, change, hears)

        return declare

    return of


hears, says = _bug(True), _bug(False)
