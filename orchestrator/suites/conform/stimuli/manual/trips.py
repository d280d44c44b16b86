"""Free runs, in which SAUT's own braking has to do the work."""

from collections.abc import Iterator
from typing import Any, Final

from orchestrator.suites.conform.case import Case, Keys, case
from orchestrator.suites.conform.stimuli.manual.stand import route

RED: Final = {"signal": "red"}
LIGHT: Final = {"mass_t": 1200, "axles": 56, "length_m": 220}
COACHES: Final = {"mass_t": 500, "axles": 36, "length_m": 220, "locomotive_t": 126}
UNIT: Final = {"mass_t": 280, "axles": 20, "length_m": 125, "locomotive_t": 56}
FAILURES: Final[dict[str, tuple[str, Keys]]] = {
    "BS-DPS hangs": ("block.hang", {"block": "bs_dps"}),
    "The speed word freezes": ("rs485.message_frozen", {"message": "DPS_SPEED"}),
    "A transducer is lost": ("pressure.disconnected", {"sensor": "cylinder"}),
    "The brake valve fails": ("valve.dead", {}),
}
"""After each, BS-SN can still stop the train, but only if it notices."""


def _reckless(title: str, duration_s: int, line: Keys, *steps: Keys, **keys: Any) -> Case:
    return case(title, duration_s, *steps, route=line, driver="reckless", **keys)


def cases() -> Iterator[Case]:
    line = route(900, (1100, RED), 500)
    yield _reckless("A freight train runs at a red signal", 190, line, train=LIGHT)
    yield _reckless(
        "A passenger train runs at a red signal downhill",
        230,
        route(3200, (1800, RED | {"gradient_permille": -6}), 500),
        locomotive={"algorithm": "passenger", "v_max_kmh": 140, "v_kzh_kmh": 100},
        train=COACHES,
    )
    yield _reckless(
        "A multiple unit runs at a red signal by SAUT-U loops",
        140,
        route((500, {"generator": "saut_u"}), (900, RED | {"generator": "saut_u"}), 500),
        locomotive={"algorithm": "emu"},
        train=UNIT | {"brake_coefficient": 0.5},
    )
    yield _reckless(
        "A train with strong brakes needs no full service",
        135,
        route((1500, RED), 500),
        train=LIGHT | {"brake_coefficient": 0.55},
    )
    long = {"mass_t": 3000, "axles": 320, "length_m": 1200}
    yield _reckless(
        "A long train runs at a red signal",
        200,
        route(400, (1000, RED), 500),
        {"at_s": 3, "train_data": {"mode": "freight", **long}},
        train=long,
    )
    side = {"station": "A", "track": "side", "turnout_kmh": 40}
    line = route(400, 1100, (900, side), 2000)
    yield _reckless("A freight train runs at a turnout", 150, line, train=LIGHT)
    line = route((400, RED | {"station": "A"}), 500)
    draw_up = {"at_s": 90, "press": "podtyag"}
    yield _reckless("The driver draws up with ПОДТЯГ", 170, line, draw_up, train=LIGHT)
    engine = {"mass_t": 192, "axles": 8, "length_m": 33}
    line = route((900, RED), 500)
    alone = {"mode": "single"}
    yield _reckless(
        "A light engine runs at a red signal", 100, line, train=engine, locomotive=alone
    )
    for title, (fault, keys) in FAILURES.items():
        failure = {"at_s": 22, "inject": fault, "with": keys}
        yield _reckless(f"{title} on the way to a red signal", 110, line, failure, train=LIGHT)
    for coefficient in (0.22, 0.5):
        yield case(
            f"Brakes with a coefficient of {coefficient} are measured, and the mode is changed",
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
