"""A block's outputs as named signals, each a list of its changes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from math import inf
from typing import Any, Final

from bus.block import Outbox
from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Aspect, Voice
from bus.timebase import SECOND

Changes = tuple[list[float], list[Any]]
"""Times, and the value from each."""
ODOMETER: Final = "odometer"
BOTH_HEALTHY: Final = "both sensors healthy"
BLOK_AT_RED: Final = "BLOK is under red"
ON_A_CURVE: Final = "Vp is on a curve"
OVER_VP: Final = "V over Vp"
JUST_RECOVERED: Final = "the last code has just ended"
RECOVERY_S: Final = 10
CRAWLING: Final = "crawling"
CRAWL_KMH: Final = 5
_COUNTED_EVENTS: Final = frozenset({"voice", "diagnostic", "vigilance", "button"})
_REPEATED: Final = frozenset({can.GroundLimit, can.GroundLimitAck})
_ROTATING: Final = frozenset({can.SautCode, ports.ShowCode})


def parts(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        yield from ((f"{name}.{key}", part) for key, part in value.items())
    elif isinstance(value, tuple):
        keys = getattr(value, "_fields", range(len(value)))
        yield from ((f"{name}.{key}", part) for key, part in zip(keys, value, strict=True))
    else:
        yield name, value


class _Recorder:
    def __init__(self) -> None:
        self.signals: dict[str, Changes] = defaultdict(lambda: ([-1.0], [None]))
        self._wholes: dict[str, Any] = {}
        self._counts: Counter[str] = Counter()
        self._sent_s: dict[str, float] = {}
        self._words: dict[int, int] = {}
        self.t_s, self._coded_s = 0.0, -inf

    def note(self, name: str, value: Any) -> None:
        times_s, values = self.signals[name]
        if values[-1] != value:
            times_s.append(self.t_s)
            values.append(value)

    def hold(self, name: str, whole: Any) -> None:
        old = self._wholes.get(name)
        if old != whole:
            self._wholes[name] = whole
            gone = dict.fromkeys(dict(parts(name, old))) if isinstance(old, dict) else {}
            for part, value in (gone | dict(parts(name, whole))).items():
                self.note(part, value)

    def count(self, name: str) -> None:
        self._counts[name] += 1
        self.note(name, self._counts[name])

    def message(self, name: str, message: Any, on_event: bool = False) -> None:
        if type(message) in _REPEATED | _ROTATING:
            self.note(f"{name} {tuple(message)[:3]} seen", True)
        elif on_event:
            self.count(f"{name} {tuple(message)}")
        else:
            self.hold(name, message)
        if type(message) is ports.DpsState:
            self.note(BOTH_HEALTHY, message.healthy_1 and message.healthy_2)
        elif type(message) is ports.DpsSpeed:
            self.note(CRAWLING, 0 < message.speed_kmh < CRAWL_KMH)
        elif type(message) is ports.ShowSpeeds and None not in message:
            self.note(OVER_VP, (message.speed_kmh or 0) - (message.permitted_kmh or 0))
        elif type(message) is ports.Speak and message.code not in (0, Voice.CUT_TRACTION):
            # Each is too brief for its absence to show as a level. How often a speed that hovers
            # at its threshold repeats message 20 is open.
            self.count(f"{name} {message.code} said")
        elif type(message) is can.SautCode:
            self._coded_s = self.t_s if message.address else self._coded_s
            self.note(JUST_RECOVERED, 0 < self.t_s - self._coded_s < RECOVERY_S)
        elif type(message) is can.McoState:
            self.note(ON_A_CURVE, message.target_kmh < message.permitted_kmh)
            if "BLOK_STATE" in self._wholes:
                self.note(BLOK_AT_RED, message.aspect == Aspect.RED)

    def take(self, out: Outbox) -> None:
        for wire, level in out.levels.items():
            self.hold(wire, tuple(level) if isinstance(level, list) else level)
        for register, word in (*out.registers.items(), *(out.polls or ())):
            if word is not None and word != self._words.get(register):
                self._words[register] = word
                if spec := ports.BY_REGISTER.get(register):
                    self.message(f"{spec.name}@{register >> 4}", ports.decode(register, word))
        for message in filter(None, map(can.decode, out.can)):
            frame = can.SPECS[type(message)]
            self.message(frame.name, message, not frame.period_ms)
            if frame.period_ms:
                # A frame may also be sent on a change, so only a longer gap tells.
                gap_s = round(self.t_s - self._sent_s.get(frame.name, 0), 1)
                self.note(f"{frame.name}.period_s", max(gap_s, frame.period_ms / 1000))
                self._sent_s[frame.name] = self.t_s
        for event in out.events:
            if event["kind"] == "link":
                self.note(f"event.link {event['block']} lost", not event["up"])
            elif event["kind"] in _COUNTED_EVENTS:
                named = [value for key, value in event.items() if key not in ("cause", "meaning")]
                self.count(f"event.{' '.join(map(str, named))}")
        if out.odometer is not None:
            self.note(ODOMETER, out.odometer)


def signals_of(turns: Iterable[tuple[int, Outbox]]) -> dict[str, Changes]:
    recorder = _Recorder()
    for time_ns, out in turns:
        recorder.t_s = time_ns / SECOND
        recorder.take(out)
    return dict(recorder.signals)
