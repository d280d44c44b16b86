"""Mutants of a block's outputs: one field or wire stuck, swapped, scaled, cut short or late."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from random import Random
from typing import Any, Final

from benchmarks.mutants.corpus import Life
from benchmarks.mutants.signals import ODOMETER
from benchmarks.mutants.sources import Mutant
from benchmarks.mutants.variants import changed
from bus.block import Block, Inbox, Outbox
from bus.can import messages as can
from bus.rs485 import ports
from bus.timebase import SECOND

LATE_NS: Final = 3 * SECOND
SCALE: Final = 0.9
BAND: Final = 0.15
"""The share of its range in which a partly wrong figure is wrong."""

Parts = dict[Any, Any]
Twist = Callable[[Parts, Parts], Parts]
"""From an output's parts, and those of 3 s ago, to the parts that change."""


def _parts(value: Any) -> Parts:
    if isinstance(value, tuple):
        return dict(zip(getattr(value, "_fields", range(len(value))), value, strict=True))
    return value if isinstance(value, dict) else {"": value}


def _rebuilt(value: Any, changes: Parts) -> Any:
    parts = _parts(value) | {key: new for key, new in changes.items() if key in _parts(value)}
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(parts.values())
    return parts if isinstance(value, dict) else parts[""]


def _outputs(out: Outbox) -> Iterator[tuple[str, Any, Any]]:
    """Each with its name, and its wire, register or identifier."""
    yield from ((wire, wire, level) for wire, level in out.levels.items())
    for register, word in (*out.registers.items(), *(out.polls or ())):
        if word is not None and register in ports.BY_REGISTER:
            yield ports.BY_REGISTER[register].name, register, ports.decode(register, word)
    for message in map(can.decode, out.can):
        yield can.SPECS[type(message)].name, None, message
    if out.odometer is not None:
        yield ODOMETER, ODOMETER, out.odometer


class _Distortion:
    def __init__(self, name: str, twist: Twist) -> None:
        self._name, self._twist = name, twist
        self._held: dict[Any, Any] = {}
        self._past: dict[Any, deque[tuple[int, Any]]] = defaultdict(deque)

    def __call__(self, block: Any, inbox: Inbox, out: Outbox) -> None:
        twisted = partial(self._twisted, inbox.now_ns)
        spec = next((s for s in can.SPECS.values() if s.name == self._name), None)
        if spec:
            out.can = [
                can.encode(twisted(None, can.decode(f))) if f[0] == spec.identifier else f
                for f in out.can
            ]
        elif self._name == ODOMETER and out.odometer is not None:
            out.odometer = twisted(ODOMETER, out.odometer) % 16
        elif self._name in out.levels or self._name in self._held:
            self._held[self._name] = out.levels.get(self._name, self._held.get(self._name))
            out.levels[self._name] = twisted(self._name, self._held[self._name])
        elif out.polls and self._name != "RECORDER_STATE":
            out.polls = [self._word(twisted, *poll) for poll in out.polls]
        elif not getattr(block, "in_service", False):
            self._held.update(item for item in out.registers.items() if self._mine(item[0]))
            out.registers.update(self._word(twisted, *item) for item in self._held.items())

    def _mine(self, register: int) -> bool:
        return register in ports.BY_REGISTER and ports.BY_REGISTER[register].name == self._name

    def _word(self, twisted: Any, register: int, word: int | None) -> tuple[int, Any]:
        if word is None or not self._mine(register):
            return register, word
        return ports.encode(register >> 4, twisted(register, ports.decode(register, word)))

    def _twisted(self, now_ns: int, key: Any, value: Any) -> Any:
        past = self._past[key]
        past.append((now_ns, value))
        while len(past) > 1 and past[1][0] <= now_ns - LATE_NS:
            past.popleft()
        return _rebuilt(value, self._twist(_parts(value), _parts(past[0][1])))


def _figure(part: Any, change: Callable[[Any], Any]) -> Twist:
    def twist(now: Parts, _: Parts) -> Parts:
        value = now.get(part)
        return {part: type(value)(change(value))} if isinstance(value, int | float) else {}

    return twist


def _twists(part: Any, seen: dict[Any, list[Any]], random: Random) -> Iterator[tuple[str, Twist]]:
    values = seen[part]
    stuck, sort = random.choice(values), type(values[-1])
    yield f"stuck at {stuck}", lambda now, _: {part: stuck}
    yield "3 s late", lambda now, then: {part: then[part]} if part in then else {}
    if alike := [other for other in seen if other != part and type(seen[other][-1]) is sort]:
        other = random.choice(alike)
        yield f"swapped with {other}", partial(_swapped, part, other)
    if sort is bool:
        yield "inverted", _figure(part, lambda flag: not flag)
    elif sort in (int, float):
        figures = [value for value in values if value is not None]
        low, span = min(figures), max(figures) - min(figures)
        start, top = low + random.random() * (1 - BAND) * span, max(figures) * 0.6 or 1
        yield f"scaled by {SCALE}", _figure(part, lambda figure: figure * SCALE)
        yield f"cut short at {top:g}", _figure(part, lambda figure: figure % top)
        yield (
            f"too low from {start:g} to {start + BAND * span:g}",
            _figure(
                part, lambda f: max(low, f - span / 10) if 0 <= f - start <= BAND * span else f
            ),
        )
    else:
        wrong = random.choice(values)
        yield f"{stuck} for {wrong}", lambda now, _: {part: stuck} if now.get(part) == wrong else {}


def _swapped(part: Any, other: Any, now: Parts, _: Parts) -> Parts:
    both = now.get(part) is not None and now.get(other) is not None
    return {part: now[other], other: now[part]} if both else {}


def distorted(kind: str, name: str, twist: Twist) -> type[Block]:
    """Our block, with one message or wire twisted."""
    return changed(kind, partial(_Distortion, name, twist))


def distortions(kind: str, lives: Iterable[Life], random: Random) -> Iterator[Mutant]:
    """The values that a part takes, and so its range, are those that it had in these lives."""
    seen: dict[str, dict[Any, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for life in lives:
        for _, out in life.turns[30::3] + [turn for turn in life.turns[30:] if turn[1].can][::5]:
            for name, _, value in _outputs(out):
                for part, each in _parts(value).items() if value is not None else ():
                    if each is not None:
                        seen[name][part][repr(each)] = each
    for name, parts in sorted(seen.items()):
        values = {part: list(found.values()) for part, found in parts.items()}
        for part in values:
            for title, twist in _twists(part, values, random):
                yield (
                    f"{name}.{part}".rstrip(".") + f" {title}",
                    partial(distorted, kind, name, twist),
                )
