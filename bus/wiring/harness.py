"""The wiring harness: carries levels and edge batches from drivers to the pins that read them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from bus.wiring.wires import WIRES, in_cab

Tamper = Callable[[Any], Any]
"""Given a level or a batch as driven, says what arrives."""


@dataclass(slots=True, eq=False)
class Pins:
    """What has reached one block's connector since it last woke."""

    wiring: dict[str, str]
    """From pin to wire."""
    levels: dict[str, Any] = field(default_factory=dict)
    edges: dict[str, list[Any]] = field(default_factory=dict)
    listening: bool = False


class Harness:
    def __init__(self) -> None:
        rest = {in_cab(w.name, cab): w.rest for w in WIRES.values() for cab in (1, 2)}
        self.levels: dict[str, Any] = dict(rest)
        """Each wire's level as its readers see it."""
        self._driven = rest
        self._readers: dict[str, list[tuple[Pins, str]]] = {name: [] for name in rest}
        self._tampers: dict[str, list[Tamper]] = {}
        self._batched = {in_cab(w.name, cab) for w in WIRES.values() if w.times for cab in (1, 2)}

    def connect(self, pin_names: Iterable[str], cab: int) -> Pins:
        pins = Pins({pin: in_cab(pin, cab) for pin in pin_names})
        for pin, wire in pins.wiring.items():
            self._readers[wire].append((pins, pin))
        return pins

    def refresh(self, pins: Pins) -> None:
        """Present every level anew, as a block finds them when it starts."""
        wiring = pins.wiring.items()
        pins.levels = {pin: self.levels[wire] for pin, wire in wiring if wire not in self._batched}
        pins.edges = {}

    def drive(self, wire: str, level: Any) -> None:
        if self._driven[wire] != level:
            self._driven[wire] = level
            self._settle(wire)

    def driven(self, wire: str) -> Any:
        """The level that its driver gives it, whatever arrives."""
        return self._driven[wire]

    def pulse(self, wire: str, batch: list[Any]) -> None:
        if wire in self._tampers:
            for tamper in self._tampers[wire]:
                batch = tamper(batch)
        if batch:
            for pins, pin in self._readers[wire]:
                if pins.listening:
                    edges = pins.edges
                    edges[pin] = edges[pin] + batch if pin in edges else batch

    @property
    def tampered(self) -> list[str]:
        return [wire for wire, tampers in self._tampers.items() if tampers]

    def add_tamper(self, wire: str, tamper: Tamper) -> None:
        self._tampers.setdefault(wire, []).append(tamper)
        self._settle(wire)

    def remove_tamper(self, wire: str, tamper: Tamper) -> None:
        self._tampers[wire].remove(tamper)
        self._settle(wire)

    def _settle(self, wire: str) -> None:
        if wire in self._batched:
            return
        level = self._driven[wire]
        for tamper in self._tampers.get(wire, ()):
            level = tamper(level)
        if self.levels[wire] != level:
            self.levels[wire] = level
            for pins, pin in self._readers[wire]:
                pins.levels[pin] = level
