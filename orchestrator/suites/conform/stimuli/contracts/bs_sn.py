"""Stimuli for what BS-SN passes on."""

from collections.abc import Iterator

from bus.can import messages as can
from bus.rs485 import ports
from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, case
from orchestrator.suites.conform.stimuli.contracts import ranges, small_blocks, sweeps
from orchestrator.suites.conform.stimuli.contracts.sweeps import at, fault, spread


def cases(fitting: Fitting) -> Iterator[Case]:
    yield from ranges.cases()
    yield case(
        tr("Every speed both ways, and each pressure from 0 to 1 MPa"),
        96,
        at(6, speed_kmh=-250, over_s=15),
        at(23, speed_kmh=0, over_s=5),
        at(30, speed_kmh=50, over_s=15),
        at(45, speed_kmh=250, over_s=35),
        at(82, speed_kmh=0, over_s=10),
        *small_blocks.pressures(80, 1),
        locomotive={"cabs": 2, "pm6": True},
        start_time="2047-12-31T23:59:00",
        forced=True,
    )
    times_s = sweeps.pace(32, 1.3, 0, 0)
    yield case(
        tr("BS-DPS's flags in many combinations, from the second cab"),
        56,
        at(0, cab=2),
        at(5, speed_kmh=30, over_s=1),
        *sweeps.words(ports.DpsState, times_s, restarted=[0]),
        at(49, speed_kmh=-30, over_s=2),
        locomotive={"cabs": 2},
        start_time="2028-02-29T11:59:40",
        forced=True,
    )
    yield case(
        tr("The cab's controls, each aspect, the handles and the mode"),
        52,
        *(
            fault(6 + 2 * n, "can.message_altered", 2, message="MP_STATE", field="aspect", value=a)
            for n, a in enumerate((3, 2, 1, 0, 8, 5))
        ),
        *(at(20 + 2 * n, press=key, for_s=1.4) for n, key in enumerate(("rb", "rbs", "vk"))),
        *(at(26 + 2 * n, traction=not n % 2) for n in range(4)),
        *(at(34 + 2 * n, switch=side) for n, side in enumerate(("als", "saut"))),
        *(at(38 + 2 * n, epk_key=bool(n)) for n in range(2)),
        *(at(42 + 2 * n, mode=mode) for n, mode in enumerate(("single", "freight"))),
        at(46, train_data={"mode": "single", "axles": 12, "length_m": 40, "mass_t": 200}),
        at(49, train_data={"axles": 12, "length_m": 40, "mass_t": 200}),
        start_time="1999-07-16T16:31:45",
        forced=True,
    )
    yield case(
        tr("Each neighbour falls silent, and the recorder's parts fail"),
        78,
        at(5, traction=True),
        at(6, speed_kmh=30, over_s=2),
        *(
            fault(9 + 6 * n, "can.link_lost", 4.5, block=block)
            for n, block in enumerate(("mpd_n", "dksv_m_2", "dksv_m"))
        ),
        *(
            fault(28 + 5 * n, "rs485.link_lost", 3, block=block)
            for n, block in enumerate(("dd_i", "pu", "bk", "bs_dps"))
        ),
        *(
            fault(48 + 2 * n, "pressure.disconnected", 2, sensor=sensor)
            for n, sensor in enumerate(("main_reservoir", "brake_pipe", "cylinder", "equalising"))
        ),
        fault(57, "recorder.transport_lost", 6),
        fault(65, "cassette.removed", 2),
        fault(68, "recorder.jumpers_shorted"),
        fault(68, "identity.mismatch", address=21, fields="modernisation"),
        at(69, power="cycle"),
        locomotive={"cabs": 2},
        forced=True,
    )
    yield case(
        tr("A wrong battery clock, without a satellite and with one"),
        22,
        fault(0, "clock.wrong", seconds=-90_000),
        fault(0, "satellite.antenna_lost", 7),
        fault(13, "clock.wrong", seconds=8),
        forced=True,
    )
    yield case(
        tr("Limits from the ground and hot-box alarms, before and after the first generator"),
        70,
        *small_blocks.limits(6, 20),
        at(16, speed_kmh=100, over_s=1),
        at(26, speed_kmh=0, over_s=1),
        *(
            step
            for n, wagon in enumerate(spread(0, 255, 6))
            for step in (
                sweeps.frame(30 + 6.5 * n, can.HotBox(1 + n % 2, wagon)),
                sweeps.frame(32 + 6.5 * n, can.HotBox(2 - n % 2, 255 - wagon)),
                at(34 + 6.5 * n, press="os"),
            )
        ),
        route=small_blocks.ROUTE
        | {"sections": [{"length_m": 200, "generator": "none"}, {"length_m": 9000}]},
        forced=True,
    )
    yield case(
        tr("Braking for red-yellow with no route"),
        40,
        at(8, traction=True),
        at(9, speed_kmh=50, over_s=3),
        at(13, code="red_yellow"),
        at(24, speed_kmh=70, over_s=5),
        at(32, speed_kmh=0, over_s=4),
        forced=True,
    )
