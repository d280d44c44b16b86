"""Stimuli for PM10 and PM6."""

from collections.abc import Iterator
from typing import Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Voice
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, Keys, case
from orchestrator.suites.conform.stimuli.contracts import sweeps
from orchestrator.suites.conform.stimuli.contracts.small_blocks import LAPSES_S, code_lists, fixes
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault, gaps, spread

_WRITTEN: Final = ("SHOW_SPEEDS", "SHOW_DISTANCE", "SHOW_FLAGS")
_SENT: Final = ("MP_STATE", "MCO_STATE", "SAUT_PRESSURES", "SAUT_TRIP", "IPD_DATE")
_NAMED: Final = {
    "name": "Aleksino to Borovo",
    "sections": [
        {"length_m": 500, "name": f"Ч{n}", "station": "Borovo" * (n % 2)} for n in range(5)
    ],
}
_KEYS: Final = (
    *("1", "1", "1", "2", "*", "3", "12", "*", "#", "4", "3#", "7", "2#"),
    *("2", "2#", "1#", "1#", "1001#", "#", "2#", "9#", "5001#", "10#", "9#", "30001#", "10#"),
    *("20#1000#5000#", "300009", "#", "21#8", "*", "3999999#", "30#", "13", "65535#"),
)


def _written(fitting: Fitting) -> Iterator[Case]:
    times_s = sweeps.pace(8, 1.3, 247, 0.2)
    slow_s = [6 + 1.3 * n for n in range(47)]
    yield case(
        tr("Every speed, distance, state and voice that can be written"),
        times_s[-1] + 2,
        *sweeps.words(ports.ShowSpeeds, times_s),
        *sweeps.words(ports.ShowDistance, times_s),
        *sweeps.words(ports.ShowFlags, slow_s),
        *sweeps.words(ports.Speak, slow_s, code=[*Voice, 0, 20, 20]),
        forced=True,
    )
    yield case(
        tr("The written words cease for a while, all together and one by one"),
        44,
        at(6, traction=True),
        at(6, speed_kmh=79, over_s=3),
        *gaps(10, "rs485.link_lost", LAPSES_S, block=fitting.name),
        *(
            fault(24 + 4 * n, "rs485.message_dropped", 2.5, message=m)
            for n, m in enumerate(_WRITTEN)
        ),
        fault(37, "block.power_off", 5, block="bs_sn"),
        route={"sections": [{"length_m": 9000}]},
        forced=True,
    )


def pm6(fitting: Fitting) -> Iterator[Case]:
    return _written(fitting)


def pm10(fitting: Fitting) -> Iterator[Case]:
    yield from _written(fitting)
    yield _frames()
    yield case(
        tr("Each message on CAN ceases for a while"),
        54,
        *(fault(6 + 5 * n, "can.message_dropped", 4.5, message=m) for n, m in enumerate(_SENT)),
        *gaps(32, "can.link_lost", (0.4, 4), block="bs_sn"),
        fault(42, "can.link_lost", 5, block=fitting.name),
        fault(48, "can.link_lost", 4, block="dksv_m"),
        forced=True,
    )
    yield case(
        tr("Codes come and go, by the line and by CAN alone"),
        56,
        fault(0, "identity.mismatch", address=8, fields="modification"),
        *code_lists(6, 5),
        fault(24, "rs485.link_lost", 26, block=fitting.name),
        *code_lists(26, 6),
        forced=True,
    )
    yield case(
        tr("Every key in every window, and the receiver and the coprocessor fail"),
        76,
        *(at(6 + 1.2 * n, keys=keys) for n, keys in enumerate(_KEYS)),
        *_forms(52),
        *fixes(16, 2),
        fault(40, "satellite.antenna_lost", 5),
        fault(48, "satellite.module_dead", 7),
        fault(58, "coprocessor.link_lost", 7),
        start_time="2038-01-19T03:14:00",
        forced=True,
    )


def _frames() -> Case:
    times_s = sweeps.pace(6, 1.5, 110, 0.5)
    count = len(times_s)
    sections = [n if n % 2 else (n // 2) % 7 for n in spread(0, 8191, count)]
    heard = (
        sweeps.messages(can.MpState, count, aspect=(0, 1, 2, 3, 4, 5, 8)),
        sweeps.messages(can.SautPressures, count),
        sweeps.messages(can.SautTrip, count, section=[1, 5, 6, 0, 2, *sections]),
        sweeps.messages(can.IpdDate, count, year=spread(1980, 2099, count)),
        sweeps.messages(can.BlokState, count),
    )
    return case(
        tr("Every figure that can be sent on CAN"),
        times_s[-1] + 5,
        *(fault(5, "can.link_lost", block=block) for block in ("bs_sn", "dksv_m")),
        fault(5, "rs485.message_altered", message="SHOW_FLAGS", field="dksv_m_lost", value=0),
        *(step for sent in heard for step in sweeps.frames(sent, times_s)),
        locomotive={"profile": "blok"},
        route=_NAMED,
        forced=True,
    )


def _forms(t_s: float, count: int = 40) -> Iterator[Keys]:
    ranges = ((2, 1000), (10, 5000), (10, 30_000), (0, 65_535))
    columns = zip(*(spread(low, high, count) for low, high in ranges), strict=True)
    for n, (axles, length_m, mass_t, command) in enumerate(columns):
        yield at(t_s + n / 2, keys=f"*2{n % 2}#{axles}#{length_m}#{mass_t}#3{command}#")
