"""What the whole system's statements read: the samples, the wires, the buses and the events.

A message is taken as the bus carried it, whoever sent it and whatever a fault did to it.
"""

from collections import deque
from math import inf
from typing import Any, Final

from bus.additions import added
from bus.can import messages as can
from bus.rs485 import characters, ports
from bus.text import tr
from bus.timebase import SECOND
from bus.wiring.wires import WIRES
from orchestrator.recording.batch import Batch, Event, Sample
from orchestrator.rules.monitor import ON_DEMAND, Monitor
from orchestrator.rules.statements.board import Agenda, Trace
from orchestrator.rules.statements.names import ALL_PORTS, MESSAGES, NEWS, OWN
from orchestrator.rules.unknowns import NO_TRAIN, NOT_CAPTURED, SERVING, Unknown

WORD_STALE_S: Final = 1.5
SERVED_S: Final = 1.0
"""For so long after a COMMAND, ports 0 to 3 may still carry a page."""
_COMMAND: Final = ports.SPECS[ports.Command].selector
_COLUMNS: Final = {name: n for n, name in enumerate(Sample._fields)}


def _stale_s(spec: Any) -> float:
    """A frame that is sent on an event keeps its value."""
    if isinstance(spec, ports.PortSpec):
        return WORD_STALE_S
    return 1 + 2 * spec.period_ms / 1000 if spec.period_ms else inf


class Record(Monitor):
    """It decodes only the messages that some statement reads."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self._latest: dict[str, tuple[float, Any]] = {}
        """Each watched message, and when it goes stale."""
        self._traces: dict[str, Trace] = {}
        self._columns: list[tuple[Trace, int]] = []
        self._others: list[tuple[Trace, str]] = []
        self._frames: deque[Any] = deque()
        self._words: deque[Any] = deque()
        self._served_s: dict[int, float] = {}
        self._events: list[Event] = []
        self._news: dict[str, list[Event]] = {}

    def trace(self, key: str) -> Trace:
        if key not in self._traces:
            self._traces[key] = trace = Trace(Agenda(0))
            name = key.removeprefix(f"{NEWS} ")
            if name.upper() in MESSAGES or name.startswith(f"{OWN} "):
                self._latest.setdefault(name, (-inf, None))
            if key in _COLUMNS and not (self.scene.captured or self.scene.alone):
                self._columns.append((trace, _COLUMNS[key]))
            else:
                self._others.append((trace, key))
        return self._traces[key]

    def _look_up(self, key: str) -> Any:
        scene = self.scene
        if key in self._latest:
            stale_s, message = self._latest[key]
            if scene.t_s <= stale_s:
                return message
            name = key.partition(" ")[2] or key.upper()
            return Unknown(tr("no fresh {upper} had come", upper=name))
        if (name := key.removeprefix(f"{NEWS} ")) in self._latest:
            return self._news.get(name, ())
        if key == "t_s" or scene.captured:
            return scene.t_s if key == "t_s" else NOT_CAPTURED
        if not name:
            return self._news[""]
        return NO_TRAIN if key in _COLUMNS and key not in WIRES else self._level(key)

    def _level(self, key: str) -> Any:
        """As its driver gives it, or if that is no block, as a block reads it."""
        pin, cab = (key, 1) if key in WIRES else (key.removesuffix("_2"), 2)
        taps = [tap for tap in self.scene.taps.values() if tap.cab == cab]
        for levels in (*(tap.outputs for tap in taps), *(tap.levels for tap in taps)):
            if pin in levels:
                return levels[pin]
        return Unknown(tr("no block on the wire {key} had power", key=key))

    def before_batch(self, batch: Batch) -> None:
        if self._latest:
            self._frames += batch.can
            self._words += batch.line

    def on_event(self, event: Event) -> None:
        if self._others:
            self._events.append(event)

    def on_cycle(self) -> None:
        for trace, column in self._columns:
            trace.value = self.scene.sample[column]
        if self._others:
            self._take_news()
            for trace, key in self._others:
                trace.value = self._look_up(key)

    def _take_news(self) -> None:
        self._news, self._events = {"": self._events}, []
        # A capture is given cycle by cycle, each with the frames that follow its start.
        now_ns = inf if self.scene.captured else round(self.scene.t_s * SECOND)
        while self._frames and self._frames[0][0] < now_ns:
            _, identifier, data, _ = self._frames.popleft()
            if message := can.decode((identifier, data)):
                self._take(can.SPECS[type(message)].name.lower(), message)
            elif spec := added().find(identifier, len(data)):
                self._take_own(spec, spec.layout.unpack(int.from_bytes(data, "little")))
        while self._words and self._words[0][0] < now_ns:
            register, _, word = characters.parse(self._words.popleft()[1]) or (0, 0, None)
            if word is not None:
                self._take_word(register, word)

    def _take_word(self, register: int, word: int) -> None:
        address, t_s = register >> 4, self.scene.t_s
        if register & 15 == _COMMAND and word:
            self._served_s[address] = t_s
        elif (key := ALL_PORTS.get(register, "")) in self._latest:
            if register & 15 < 4 and t_s - self._served_s.get(address, -inf) <= SERVED_S:
                self._latest[key] = t_s + WORD_STALE_S, SERVING
            else:
                self._take(key, ports.decode(register, word))

    def _take_own(self, spec: Any, values: dict[str, Any]) -> None:
        """A multiplexed signal keeps its value until its page comes again."""
        if (key := f"{OWN} {spec.name}") in self._latest:
            stale_s, before = self._latest[key]
            if self.scene.t_s > stale_s:
                absent = Unknown(tr("no {name} with that signal had come", name=spec.name))
                before = dict.fromkeys(spec.layout.by_name, absent)
            self._latest[key] = self.scene.t_s + _stale_s(spec), before | values
            self._news.setdefault(key, []).append({"kind": spec.name, **values})

    def _take(self, key: str, message: Any) -> None:
        if key in self._latest:
            name = key.upper()
            self._latest[key] = self.scene.t_s + _stale_s(MESSAGES[name]), message
            self._news.setdefault(key, []).append({"kind": name, **message._asdict()})
