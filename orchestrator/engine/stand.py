"""Plays a step's test-stand sources onto the leading cab's wires."""

from functools import partial
from itertools import accumulate
from math import radians
from typing import Any, Final

from bus.timebase import CYCLE_NS, next_cycle_ns, to_ns
from bus.wiring import telegram
from bus.wiring.harness import Tamper
from bus.wiring.wires import PRESSURE_WIRES, WIRES
from orchestrator.rack.clock import Phase
from orchestrator.rack.rack import Rack
from orchestrator.scenario.stand import Coil, Fix, Loop, Stand
from railway.world import World

_LEVELS: Final = (*PRESSURE_WIRES, "equalising_a", "equalising_b")


def play_stand(rack: Rack, world: World, stand: Stand, for_s: float | None) -> None:
    """Levels, the fix and a silence hold for `for_s`, or to the end. The others play once."""
    wire, now_ns = world.cab.wire, rack.clock.now_ns
    for name in _LEVELS:
        if (level := getattr(stand, name)) is not None:
            _hold(rack, wire[name], partial(_level, level), for_s)
    if stand.fix:
        for name in ("pm10_satellite", "mpd_satellite"):
            _hold(rack, wire[name], partial(_moved, stand.fix), for_s)
    if stand.silent:
        _hold(rack, wire[stand.silent], lambda _: [], for_s)
    if stand.coil:
        send_edges(rack, wire["coil"], envelope_edges(stand.coil, now_ns))
    if stand.loop:
        send_edges(rack, wire["antenna"], loop_edges(stand.loop, now_ns))
    if stand.hot_box:
        send_edges(rack, "radio", [(now_ns, "hot_box", stand.hot_box.plain())])


def _hold(rack: Rack, wire: str, tamper: Tamper, for_s: float | None) -> None:
    rack.harness.add_tamper(wire, tamper)
    if for_s:
        until_ns = next_cycle_ns(rack.clock.now_ns + to_ns(for_s))
        rack.clock.at(until_ns, Phase.ACT, partial(rack.harness.remove_tamper, wire, tamper))


def send_edges(rack: Rack, wire: str, items: list[tuple[Any, ...]]) -> None:
    """Each item arrives with the cycle that it falls in, as the railway's do."""
    last = 1 if wire in WIRES and WIRES[wire].times == 2 else 0
    for item in items:
        at_ns = next_cycle_ns(item[last])
        rack.clock.at(at_ns, Phase.ACT, partial(rack.harness.pulse, wire, [item]))


def _level(level: float, _: Any) -> float:
    return level


def _moved(fix: Fix, sentences: list[Any]) -> list[Any]:
    place = radians(fix.latitude_deg), radians(fix.longitude_deg)
    return [(time_ns, found and (*place, found[2])) for time_ns, found in sentences]


def envelope_edges(coil: Coil, now_ns: int) -> list[tuple[Any, ...]]:
    times_ns = accumulate(map(to_ns, coil.envelope_s[:-1]), initial=now_ns)
    return [(time_ns, n % 2 == 0, coil.carrier_hz) for n, time_ns in enumerate(times_ns)]


def loop_edges(loop: Loop, now_ns: int) -> list[tuple[Any, ...]]:
    end_ns = now_ns + to_ns(loop.length_s)
    coded: list[tuple[Any, ...]] = []
    if loop.telegram is not None:
        bits = telegram.modulate(telegram.LAYOUT.unpack(loop.telegram))
        coded = [(ns, loop.tone_hz, True, bits) for ns in range(now_ns, end_ns, CYCLE_NS)]
    return [(now_ns, loop.tone_hz, True, None), *coded, (end_ns, loop.tone_hz, False, None)]
