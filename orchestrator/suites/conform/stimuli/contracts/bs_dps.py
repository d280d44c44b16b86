"""Stimuli for BS-DPS: speeds, ramps and distances both ways, and each way a sensor can fail."""

from collections.abc import Iterator

from bus.rs485 import ports
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, Keys, case
from orchestrator.suites.conform.stimuli.contracts import sweeps
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault


def _traction(from_s: float, to_s: float) -> Iterator[Keys]:
    """As BS-DPS is told of it, on either bus, whatever BS-SN has cut."""
    yield from sweeps.words(ports.DpsTraction, (from_s, to_s), traction=[1])
    altered = {"message": "MCO_STATE", "field": "traction_off", "value": 0}
    yield fault(from_s, "can.message_altered", to_s - from_s, **altered)


def cases(fitting: Fitting) -> Iterator[Case]:
    for sign, title in ((1, tr("forward")), (-1, tr("in reverse"))):
        yield case(
            tr("From rest to 250 km/h and back, {title}", title=title),
            72,
            *(at(6 + 3 * n, speed_kmh=sign * kmh, over_s=1) for n, kmh in enumerate((1.8, 3, 7))),
            *(
                at(15 + 2.6 * n, speed_kmh=sign * kmh, over_s=1)
                for n, kmh in enumerate((*range(16, 200, 16), 200, 250))
            ),
            at(53, speed_kmh=0, over_s=14),
            locomotive={"wheel_mm": (1250, 950)[sign < 0]},
            forced=True,
        )
    yield case(
        tr("Long even ramps up and down"),
        90,
        at(6, speed_kmh=50, over_s=16),
        at(22, speed_kmh=70, over_s=18),
        at(40, speed_kmh=61, over_s=16),
        at(56, speed_kmh=8, over_s=20),
        locomotive={"wheel_mm": [1500, 600]},
        forced=True,
    )
    for sensor in (1, 2):
        yield from _faults(sensor)
    yield _choice()
    yield case(
        tr("A long run beside a slipping wheel, after the other sensor was faulty"),
        160,
        at(5, speed_kmh=180, over_s=2),
        fault(7, "dps.channel_open", 3, sensor=2, channel=1),
        *_traction(79, 160),
        fault(80, "wheel.wrong_diameter", sensor=2, mm=1200),
        forced=True,
    )
    yield case(
        tr("A slow run and a crawl on a sensor that is healthy again, but still distrusted"),
        56,
        at(5, speed_kmh=6, over_s=1),
        fault(7, "dps.channel_open", 2, sensor=2, channel=1),
        fault(11, "dps.dead", sensor=1),
        at(30, speed_kmh=1.2, over_s=2),
        forced=True,
    )
    yield case(tr("Traction without pulses"), 88, *_traction(5, 88), forced=True)
    yield case(
        tr("A stop from 8 km/h at a stroke, and then from 13"),
        26,
        at(6, speed_kmh=8, over_s=1),
        at(10, speed_kmh=0),
        at(16, speed_kmh=13, over_s=1),
        at(20, speed_kmh=0),
        forced=True,
    )


def _faults(sensor: int) -> Iterator[Case]:
    restart = fault(19, "block.restart", block="bs_dps")
    for channel in (1, 2):
        yield case(
            tr(
                "Channel {channel} of sensor {sensor} opens; its lamp outlasts a restart",
                channel=channel,
                sensor=sensor,
            ),
            30,
            at(5, speed_kmh=(40, -4)[channel - 1], over_s=1),
            fault(8, "dps.channel_open", 9, sensor=sensor, channel=channel),
            *([fault(13, "dps.dead", 4, sensor=3 - sensor)] if channel == 1 else ()),
            at(17, speed_kmh=0, over_s=1),
            restart,
            at(25, reset="dps_lamps"),
            forced=True,
        )
    yield case(
        tr(
            "Sensor {sensor} is dead from the start, then reversed, then has its channels shorted",
            sensor=sensor,
        ),
        36,
        fault(0, "dps.dead", 13, sensor=sensor),
        *_traction(5, 13),
        at(6, speed_kmh=4, over_s=1),
        at(13, speed_kmh=30, over_s=1),
        fault(14, "dps.reversed", 10, sensor=sensor),
        fault(15, "block.restart", block="bs_dps"),
        fault(25, "block.restart", block="bs_dps"),
        fault(30, "dps.channels_shorted", sensor=sensor),
        forced=True,
    )


def _choice() -> Case:
    wheels = ((1, 1190), (2, 1190), (1, 1400), (2, 1400))
    return case(
        tr("Each sensor runs faster and slower than the other, coasting and under traction"),
        48,
        at(5, speed_kmh=50, over_s=1),
        *_traction(27, 48),
        *(
            fault(7 + 5 * n, "wheel.wrong_diameter", 5, sensor=sensor, mm=mm)
            for n, (sensor, mm) in enumerate(wheels * 2)
        ),
        forced=True,
    )
