"""A block's input wires, as a test gives them.

They start at rest, except that the block's cab leads and its own parts work: its clock, jumpers,
helper processors, receiver and relays. A wire that the test has set or stopped is the test's alone.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from math import isfinite
from typing import Any, Final

from pydantic import PositiveInt, TypeAdapter, ValidationError

from bus.signals import RailCode, Transmitter
from bus.text import joined, tr
from bus.timebase import CYCLE_NS, CYCLE_S, SECOND
from bus.wiring.harness import Harness
from bus.wiring.units import Fitting
from bus.wiring.wires import PRESSURE_WIRES, PULSE_WIRES, RELAYS, WIRES, in_cab
from orchestrator.engine.stand import envelope_edges, loop_edges, send_edges
from orchestrator.errors import InputError
from orchestrator.files.document import Document
from orchestrator.rack.rack import Rack
from orchestrator.randomness import stream
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.outside import GroundLimit
from orchestrator.scenario.stand import Alarm, Coil, Loop
from railway.axle import Axle
from railway.equipment import Equipment
from railway.rail_code import Envelope
from railway.user_input.schema import Misplaced, build
from railway.user_input.spelling import Vocabulary, read_flag, read_number

MAX_KMH: Final = 500
_PULSES: Final = (*PULSE_WIRES[0], *PULSE_WIRES[1])
_CODES: Final = Vocabulary("rail code", [code.name.lower() for code in RailCode], {})
_FIX: Final = tuple[tuple[float, float, int] | None]
_KINDS: Final[dict[str, Any]] = {
    **dict.fromkeys(("rtc", "jumpers", "carrier_hz"), int),
    **dict.fromkeys(("equalising_a", "equalising_b"), float),
    **dict.fromkeys(PRESSURE_WIRES, float | None),
    "relay_readback": tuple[bool, bool, bool, bool, bool] | None,
    **dict.fromkeys(_PULSES, tuple[PositiveInt, bool]),
    **dict.fromkeys(("coprocessor", "transport", "kio"), tuple[()]),
    **dict.fromkeys(("pm10_satellite", "mpd_satellite"), _FIX),
    "coil": tuple[bool, int],
    "antenna": tuple[int, bool, int | None],
    "als_en": tuple[int],
    "keypad": tuple[str],
    "radio": tuple[str, dict[str, Any]],
}
"""A level, or what follows the times of an edge wire's item. Any other wire is a flag."""
_RADIO: Final[dict[str, Any]] = {"limit": GroundLimit, "hot_box": Alarm}
SOURCES: Final = {"speed_kmh": _PULSES[0], "code": "coil"}
"""What a test may set beside the wires, each for a block that has this wire."""

Action = Callable[[], None]


def _checked(pin: str, value: Any) -> Any:
    if pin not in _KINDS:
        return read_flag(value)
    try:
        checked = TypeAdapter(_KINDS[pin]).validate_python(value)
        if type(checked) is not float or isfinite(checked):
            return checked
    except ValidationError:
        pass
    meaning = WIRES[pin].meaning
    raise ValueError(tr("{value} does not fit it ({meaning})", value=repr(value), meaning=meaning))


def _item(pin: str, values: tuple[Any, ...]) -> tuple[Any, ...]:
    item: tuple[Any, ...] = _checked(pin, values)
    if pin == "radio" and item[0] in _RADIO:
        return item[0], build(_RADIO[item[0]], item[1]).plain()
    return item


def _timed(pin: str, item: tuple[Any, ...]) -> tuple[Any, ...]:
    count = WIRES[pin].times
    if [type(time_ns) for time_ns in item[:count]] != [int] * count:
        raise ValueError(tr("an item begins with its times, in whole nanoseconds"))
    return (*item[:count], *_item(pin, item[count:]))


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except Misplaced as error:
        raise Document(name).error(error.location, str(error)) from None
    except ValueError as error:
        raise InputError(joined(": ", (name, error.args[0]))) from None


class Wires:
    """`setting` and `pulsing` check what they are given, and return the action that does it."""

    def __init__(self, rack: Rack, fitting: Fitting, scenario: Scenario) -> None:
        self._rack, self._slot = rack, rack.slots[fitting.name]
        self._wiring = self._slot.pins.wiring
        self._taken: set[str] = set()
        self._sources = sources = Harness()
        self._pins = sources.connect(fitting.unit.inputs, fitting.cab)
        self._pins.listening = True
        sources.drive(in_cab("cab_key", fitting.cab), True)
        locomotive, streams = scenario.locomotive, partial(stream, scenario.seed)
        self._equipment = Equipment(sources, locomotive, scenario.unix_s, streams("satellites"))
        wheels = zip(locomotive.wheels_mm, PULSE_WIRES, strict=True)
        self._axles = [Axle(mm, wires, streams(wires[0]).random()) for mm, wires in wheels]
        self._speeds_kmh: list[float] = []
        self._code: RailCode | None = None
        self._envelope = Envelope(0, 0)
        self._relays = [in_cab(name, fitting.cab) for name in RELAYS]

    def setting(self, name: str, value: Any) -> Action:
        with _naming(name):
            if name == "power":
                return partial(self._switch, read_flag(value))
            if name in SOURCES:
                return self._turning(value) if name == "speed_kmh" else self._coding(value)
            if not WIRES[name].times:
                return partial(self._drive, name, _checked(name, value))
            return self._playing(name, value)

    def pulsing(self, pin: str, values: tuple[Any, ...]) -> Action:
        with _naming(pin):
            values = _item(pin, values)
        if pin not in _PULSES:
            return partial(self._send, pin, lambda now_ns: [(now_ns, *values)])
        last_ns = CYCLE_NS - CYCLE_NS // values[0]
        return partial(self._send, pin, lambda now_ns: [(now_ns, now_ns + last_ns, *values)])

    def stop(self, pin: str) -> None:
        self._taken.add(pin)

    def work(self, now_ns: int) -> None:
        """Set the levels, and make the edges of the cycle that ends now."""
        harness, pins, sources = self._rack.harness, self._pins, self._sources
        if self._speeds_kmh and now_ns:
            for axle, speed_kmh in zip(self._axles, self._speeds_kmh, strict=True):
                axle.turn(speed_kmh / 3.6 * CYCLE_S, now_ns, sources)
        if self._code is not None and now_ns:
            edges = self._envelope.edges(now_ns - CYCLE_NS, now_ns, self._code, Transmitter.TYPE_5)
            carrier_hz = harness.levels["carrier_hz"]
            sources.pulse(self._wiring["coil"], [(*edge[:2], carrier_hz) for edge in edges])
        if now_ns % SECOND == 0:
            self._equipment.each_second(now_ns, 0.0)
        if wire := self._wiring.get("relay_readback"):
            sources.drive(wire, tuple(harness.levels[relay] for relay in self._relays))
        if pins.levels:
            for pin in pins.levels.keys() - self._taken:
                harness.drive(self._wiring[pin], pins.levels[pin])
            pins.levels = {}

    def send_edges(self) -> None:
        if self._pins.edges:
            for pin, batch in self._pins.edges.items():
                if pin not in self._taken:
                    self._rack.harness.pulse(self._wiring[pin], batch)
            self._pins.edges = {}

    def _switch(self, on: bool) -> None:
        self._slot.outages = int(not on)
        self._rack.settle_power()

    def _drive(self, pin: str, level: Any) -> None:
        self._taken.add(pin)
        self._rack.harness.drive(self._wiring[pin], level)

    def _send(self, pin: str, items: Callable[[int], list[tuple[Any, ...]]]) -> None:
        self._taken.add(pin)
        send_edges(self._rack, self._wiring[pin], items(self._rack.clock.now_ns))

    def _playing(self, pin: str, value: Any) -> Action:
        if pin == "keypad" and isinstance(value, str):
            return partial(self._send, pin, lambda now_ns: [(now_ns, key) for key in value])
        if isinstance(value, list | tuple) and all(isinstance(item, tuple) for item in value):
            items = [_timed(pin, item) for item in value]
            return partial(self._send, pin, lambda _: items)
        if pin == "coil":
            coil = build(Coil, {"envelope_s": value} if isinstance(value, list | tuple) else value)
            return partial(self._send, pin, partial(envelope_edges, coil))
        if pin == "antenna":
            return partial(self._send, pin, partial(loop_edges, build(Loop, value)))
        raise ValueError(tr("this wire carries edges; give them to `pulse`"))

    def _turning(self, value: Any) -> Action:
        pair = value if isinstance(value, list | tuple) and len(value) == 2 else (value, value)
        speeds_kmh = list(map(read_number, pair))
        if max(map(abs, speeds_kmh)) > MAX_KMH:
            raise ValueError(tr("the limit is {limit} km/h", limit=MAX_KMH))

        def turn() -> None:
            self._speeds_kmh = speeds_kmh
            self._taken.difference_update(_PULSES)

        return turn

    def _coding(self, value: Any) -> Action:
        code = RailCode[_CODES.read("none" if value is None else value).upper()]

        def transmit() -> None:
            self._code = code
            self._taken.discard("coil")

        return transmit
