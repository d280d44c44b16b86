"""Stimuli for BK, BS-PORT, DD-I, PU and MPD-N."""

from collections.abc import Iterator
from itertools import product
from typing import Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.text import tr
from bus.wiring.units import Fitting
from bus.wiring.wires import BUTTONS, PRESSURE_WIRES, RELAYS
from orchestrator.suites.conform.case import Case, Keys, case
from orchestrator.suites.conform.stimuli.contracts import sweeps
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault, gaps, spread

LAPSES_S: Final = (0.3, 0.6, 1.6, 3)
"""Gaps in the master's writes, on both sides of their lapse."""
ROUTE: Final = {"start_km": 1414, "sections": [{"length_m": 200}, {"length_m": 9000}]}


def bk(fitting: Fitting) -> Iterator[Case]:
    orders = list(product((0, 1), repeat=len(ports.BkCommands._fields)))
    times_s = sweeps.pace(len(orders), 0.8, 0, 0)
    columns = dict(zip(ports.BkCommands._fields, zip(*orders, strict=True), strict=True))
    circuits = product(("forward", "neutral", "reverse"), *[(True, False)] * 3)
    yield case(
        tr("Every combination of the commands, and of the locomotive's circuits"),
        times_s[-1] + 1,
        at(0, speed_kmh=0),
        *sweeps.words(ports.BkCommands, times_s, **columns),
        *(
            at(t_s, **{name: level})
            for t_s, levels in zip(times_s, circuits, strict=False)
            for name, level in zip(
                ("reverser", "traction", "dynamic_brake", "ept"), levels, strict=True
            )
        ),
        forced=True,
    )
    yield case(
        tr("The commands cease for a while, at rest and under the EPT's brake"),
        34,
        *gaps(6, "rs485.link_lost", LAPSES_S, block=fitting.name),
        *sweeps.words(ports.BkCommands, (20, 34), cut_traction=[0], ept_lap=[1], ept_brake=[1]),
        *gaps(21, "rs485.message_dropped", LAPSES_S, message="BK_COMMANDS"),
        forced=True,
    )
    yield case(
        tr("Each contact sticks in turn, and the relays lose their supply"),
        60,
        *(
            fault(6 + 9 * n, "relay.stuck", 4.5, relay=relay, closed=relay.startswith("ept"))
            for n, relay in enumerate(RELAYS)
        ),
        fault(51, "relay.supply_lost", 4.5),
        forced=True,
    )


def bs_port(fitting: Fitting) -> Iterator[Case]:
    times_s = sweeps.pace(8, 1, 0, 0)
    yield case(
        tr("The toggle and the contact in every combination, and gaps in the commands"),
        32,
        *sweeps.words(ports.PortOutputs, times_s, epk_contact=(0, 1)),
        *(at(6.3 + 2 * n, mode=mode) for n, mode in enumerate(("single", "freight") * 2)),
        *gaps(16, "rs485.link_lost", LAPSES_S, block=fitting.name),
        forced=True,
    )
    yield case(tr("A start in single mode"), 7, locomotive={"mode": "single"})


def pressures(count: int, hold_s: float) -> list[Keys]:
    """All five sensors from nothing to 1 MPa."""
    wires = (*PRESSURE_WIRES, "equalising_a", "equalising_b")
    steps = []
    for n, levels in enumerate(zip(*(spread(0, 1000, count, wire) for wire in wires), strict=True)):
        signals = [kpa / 1000 for kpa in levels[:3]] + [0.5 + kpa / 200 for kpa in levels[3:]]
        stand = dict(zip(wires, signals, strict=True))
        steps.append(at(sweeps.READY_S + n * hold_s, stand=stand, for_s=hold_s))
    return steps


def dd_i(fitting: Fitting) -> Iterator[Case]:
    yield case(tr("Each pressure from 0 to 1 MPa"), 78, *pressures(100, 0.7), forced=True)
    yield case(
        tr("Each transducer is unplugged, and the brakes are applied"),
        30,
        *(
            fault(6 + 2 * n, "pressure.disconnected", 3, sensor=sensor)
            for n, sensor in enumerate(PRESSURE_WIRES)
        ),
        at(14, brake="emergency"),
        forced=True,
    )


def pu(fitting: Fitting) -> Iterator[Case]:
    panels = list(product((False, True), repeat=len(BUTTONS) + 1))
    yield case(
        tr("Every combination of the buttons and the switch, and each pressure from 0 to 1 MPa"),
        64,
        *pressures(80, 0.7),
        *(at(6 + n, switch="saut" if panel[0] else "als") for n, panel in enumerate(panels)),
        *(
            at(6 + n, press=button, for_s=0.7)
            for n, panel in enumerate(panels)
            for button, down in zip(BUTTONS, panel[1:], strict=True)
            if down
        ),
        forced=True,
    )
    yield case(
        tr("Each sensor fails, and the calibration is lost"),
        32,
        at(6, stand={"equalising_a": 0.0}, for_s=1),
        at(8, stand={"equalising_b": 0.05}, for_s=1),
        at(10, stand={"equalising_a": 0.47, "equalising_b": 0.47}, for_s=1),
        fault(12, "pressure.disconnected", 1, sensor="equalising"),
        fault(14, "eeprom.corrupt", 12, block=fitting.name),
        at(19, power="cycle"),
        forced=True,
    )
    yield case(tr("Loops of each tone and length, with telegrams"), 78, *_loops(), forced=True)
    for bits in (3, 4):
        sections = [{"length_m": 200}, {"length_m": 200, "generator": "saut_u"}, {"length_m": 3000}]
        yield case(
            tr("Generators heard with {bits} wrong bits, both ways", bits=bits),
            38,
            fault(0, "antenna.bit_errors", bits=bits),
            at(6, speed_kmh=100, over_s=2),
            at(23, speed_kmh=-100, over_s=2),
            route={"sections": sections},
            forced=True,
        )


def _loops() -> Iterator[Keys]:
    telegrams = zip(spread(0, 0xFFF, 40, "low"), spread(0, 0xFFF, 40, "high"), strict=True)
    for n, (low, high) in enumerate(telegrams):
        t_s, tone_hz = 6 + 1.5 * n, (19_600, 31_000, 31_000)[n % 3]
        loop = {"tone_hz": tone_hz, "length_s": 0.213 + n % 7 * 0.071, "telegram": high << 12 | low}
        yield at(t_s, stand={"loop": loop})
        if n % 5 < 3:
            yield at(
                t_s + 0.1, stand={"loop": {"tone_hz": 27_000, "length_s": 0.037 + n % 4 * 0.1}}
            )
    yield at(67, stand={"loop": {"length_s": 3.003}})


def fixes(count: int, hold_s: float) -> Iterator[Keys]:
    """Places all over the globe."""
    latitudes, longitudes = spread(-900, 900, count, "north"), spread(-1800, 1800, count, "east")
    for n, (north, east) in enumerate(zip(latitudes, longitudes, strict=True)):
        fix = {"latitude_deg": north / 10, "longitude_deg": east / 10}
        yield at(sweeps.READY_S + n * hold_s, stand={"fix": fix}, for_s=hold_s)


def code_lists(t_s: float, hold_s: float) -> Iterator[Keys]:
    """One code, then several of each sort, then none."""
    yield fault(t_s, "pressure.disconnected", 3 * hold_s, sensor="cylinder")
    yield fault(t_s + hold_s, "cassette.flash_worn", 2 * hold_s)
    yield fault(t_s + hold_s, "rs485.link_lost", hold_s, block="bs_port")


def mpd_n(fitting: Fitting) -> Iterator[Case]:
    times_s = sweeps.pace(5, 3, 60, 1)
    count, end_s = len(times_s), times_s[-1]
    heard = (
        sweeps.messages(
            can.IpdState, count, status=(0, 0, 0, 2, 0), speed_kmh=spread(0, 260, count)
        ),
        sweeps.messages(can.McoState, count),
        sweeps.messages(can.MpState, count, aspect=(0, 1, 2, 3, 4, 5, 8)),
        sweeps.messages(can.SautTrip, count),
    )
    wagons = spread(0, 255, 50)
    yield case(
        tr("Each reported figure across its range, fixes all over the globe, and hot-box alarms"),
        end_s + 6,
        *(fault(5, "can.link_lost", block=block) for block in ("bs_sn", "dksv_m")),
        *(step for sent in heard for step in sweeps.frames(sent, times_s)),
        *fixes(25, 3),
        *(
            at(6 + 1.5 * n, stand={"hot_box": {"alarm": 1 + n % 2, "wagon": wagon}})
            for n, wagon in enumerate(wagons)
        ),
        forced=True,
    )
    yield case(
        tr("Limits come, change, outlast a power cut and a silent BS-SN, and are withdrawn"),
        92,
        *limits(6, 24),
        at(20, speed_kmh=60, over_s=2),
        at(38, ground_limit={"number": 255, "speed_kmh": 35, "from_m": 9, "to_m": 70_000}),
        fault(44, "block.power_off", 2, block=fitting.name),
        *(
            at(54 + n / 2, ground_limit={"number": number, "speed_kmh": 0})
            for n, number in enumerate(spread(0, 255, 24)[2:])
        ),
        fault(70, "can.link_lost", 12, block="bs_sn"),
        fault(85, "block.power_off", 1, block=fitting.name),
        route=ROUTE,
        forced=True,
    )
    yield case(
        tr("Codes come and go, and the receiver loses its fix"),
        40,
        *code_lists(6, 8),
        fault(8, "satellite.antenna_lost", 5),
        at(20, stand={"silent": "mpd_satellite"}, for_s=7),
        start_time="2038-01-19T03:14:00",
        forced=True,
    )


def limits(t_s: float, count: int) -> Iterator[Keys]:
    places, speeds = spread(0, 2**24 - 2, 2 * count), spread(5, 200, count)
    for n, number in enumerate(spread(0, 255, count)):
        from_m, to_m = sorted(places[2 * n : 2 * n + 2])
        limit = {"number": number, "speed_kmh": speeds[n], "from_m": from_m, "to_m": to_m + 1}
        yield at(t_s + n / 2, ground_limit=limit)
