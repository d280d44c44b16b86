"""Free runs, in which SAUT's own braking has to do the work."""

from collections.abc import Iterator
from typing import Any, Final

from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, Keys, case
from orchestrator.suites.conform.stimuli.stand import route

RED: Final = {"signal": "red"}
LIGHT: Final = {"mass_t": 1200, "axles": 56, "length_m": 220}
COACHES: Final = {"mass_t": 500, "axles": 36, "length_m": 220, "locomotive_t": 126}
UNIT: Final = {"mass_t": 280, "axles": 20, "length_m": 125, "locomotive_t": 56}
FAILURES: Final[dict[str, tuple[str, Keys]]] = {
    tr("BS-DPS hangs"): ("block.hang", {"block": "bs_dps"}),
    tr("The speed word freezes"): ("rs485.message_frozen", {"message": "DPS_SPEED"}),
    tr("The speed word freezes"): ("rs485.message_frozen", {"message": "DPS_SPEED"}),
    tr("A transducer is lost"): ("pressure.disconnected", {"sensor": "cylinder"}),
    tr("The brake valve fails"): ("valve.dead", {}),
}
"""After each, BS-SN can still stop the train, but only if it notices."""


def _reckless(title: str, duration_s: int, line: Keys, *steps: Keys, **keys: Any) -> Case:
    return case(title, duration_s, *steps, route=line, driver="reckless", **keys)


def cases(fitting: Fitting) -> Iterator[Case]:
    if not fitting.unit.master:
        return
    line = route(900, (1100, RED), 500)
    yield _reckless(tr("A freight train runs at a red signal"), 190, line, train=LIGHT)
    yield _reckless(
        tr("A passenger train runs at a red signal downhill"),
        230,
        route(3200, (1800, RED | {"gradient_permille": -6}), 500),
        locomotive={"algorithm": "passenger", "v_max_kmh": 140, "v_kzh_kmh": 100},
        train=COACHES,
    )
    yield _reckless(
        tr("A multiple unit runs at a red signal by SAUT-U loops"),
        140,
        route((500, {"generator": "saut_u"}), (900, RED | {"generator": "saut_u"}), 500),
        locomotive={"algorithm": "emu"},
        train=UNIT | {"brake_coefficient": 0.5},
    )
    yield _reckless(
        tr("A train with strong brakes needs no full service"),
        135,
        route((1500, RED), 500),
        train=LIGHT | {"brake_coefficient": 0.55},
    )
    long = {"mass_t": 3000, "axles": 320, "length_m": 1200}
    yield _reckless(
        tr("A long train runs at a red signal"),
        200,
        route(400, (1000, RED), 500),
        {"at_s": 3, "train_data": {"mode": "freight", **long}},
        train=long,
    )
    side = {"station": "A", "track": "side", "turnout_kmh": 40}
    line = route(400, 1100, (900, side), 2000)
    yield _reckless(tr("A freight train runs at a turnout"), 150, line, train=LIGHT)
    line = route((400, RED | {"station": "A"}), 500)
    draw_up = {"at_s": 90, "press": "podtyag"}
    yield _reckless(tr("The driver draws up with ПОДТЯГ"), 170, line, draw_up, train=LIGHT)
    engine = {"mass_t": 192, "axles": 8, "length_m": 33}
    line = route((900, RED), 500)
    alone = {"mode": "single"}
    yield _reckless(
        tr("A light engine runs at a red signal"), 100, line, train=engine, locomotive=alone
    )
    for title, (fault, keys) in FAILURES.items():
        failure = {"at_s": 22, "inject": fault, "with": keys}
        yield _reckless(
            tr("{title} on the way to a red signal", title=title), 110, line, failure, train=LIGHT
        )
    yield from _taken_by_surprise()
    yield from _measured_brakes()


def _taken_by_surprise() -> Iterator[Case]:
    yield _reckless(
        tr("A passenger train runs at a turnout whose signal opens late"),
        130,
        route((1700, RED), (1500, {"station": "A", "turnout_kmh": 25}), 2000, 2000),
        {"at_m": 500, "signal": "two_yellow", "section": 1},
        locomotive={"algorithm": "passenger", "v_max_kmh": 120, "v_kzh_kmh": 80},
        train=COACHES,
    )
    closes = {"at_m": 1300, "signal": "red", "section": 2}
    yield _reckless(tr("A signal closes ahead"), 110, route(1500, 1800, 2000), closes, train=LIGHT)
    loop = {"generator": "saut_u"}
    line = route((220, loop), (600, loop | RED), 500)
    yield _reckless(tr("A slow train enters a section by its SAUT-U loop"), 150, line)


def _measured_brakes() -> Iterator[Case]:
    """What a braking shows may be due to the shoes, or to a hill."""
    yield _reckless(
        tr("A train with composite shoes runs at a red signal"),
        200,
        route(1500, (1100, RED | {"gradient_permille": -3}), 500),
        train=LIGHT | {"shoes": "composite", "brake_coefficient": 0.2},
    )
    unknown = {"generator": "none"}
    line = route((200, unknown), (450, unknown | {"gradient_permille": 12}), 200, (1300, RED), 500)
    yield case(
        tr("The brakes are tried on a climb that SAUT does not know of"),
        200,
        {"at_s": 11, "traction": True},
        {"at_s": 12, "speed_kmh": 60, "over_s": 6},
        {"at_s": 19, "speed_kmh": "free"},
        {"at_s": 19, "traction": False},
        {"at_s": 27, "brake": "step"},
        {"at_s": 42, "brake": "release"},
        {"at_s": 62, "traction": True},
        route=line,
        train=LIGHT,
    )
    for coefficient in (0.22, 0.5):
        yield case(
            tr(
                "Brakes with a coefficient of {coefficient} are measured, and the mode is changed",
                coefficient=coefficient,
            ),
            135,
            {"at_s": 12, "speed_kmh": 75, "over_s": 8},
            {"at_s": 21, "speed_kmh": "free"},
            {"at_s": 22, "brake": "step"},
            {"at_s": 75, "brake": "release"},
            {"at_s": 120, "mode": "single"},
            {"at_s": 127, "mode": "freight"},
            route=route(2600, (5000, RED), 500),
            train=LIGHT | {"brake_coefficient": coefficient},
        )
