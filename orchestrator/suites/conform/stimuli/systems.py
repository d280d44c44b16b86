"""Stimuli for the other profiles' rules, where the dense runs leave their bins empty."""

from collections.abc import Iterator
from typing import Any, Final

from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, Keys, case

UNIT: Final = {"mass_t": 300, "axles": 20, "length_m": 130, "brake_coefficient": 0.5}
WITH_OS: Final = ["os", "k20"]
_CLEARING: Final = ("auto", "calling_on", "red")


def under(profile: str, algorithm: str = "emu") -> dict[str, Any]:
    return {"locomotive": {"profile": profile, "algorithm": algorithm}, "train": UNIT}


def speeds(*changes: tuple[float, float]) -> list[Keys]:
    """Each a time and a speed, under traction."""
    ramps = [{"at_s": at_s, "speed_kmh": kmh, "over_s": 4} for at_s, kmh in changes]
    return [{"at_s": changes[0][0] - 1, "traction": True}, *ramps]


def steps_of(action: str, *changes: tuple[float, Any]) -> list[Keys]:
    return [{"at_s": at_s, action: value} for at_s, value in changes]


def route_of(*sections: Keys, **keys: Any) -> Keys:
    return {"sections": [{"length_m": 300} | section for section in sections], **keys}


SIGNAL_MODULE: Final = {
    "diverging": case(
        tr("ALS-EN counts down to a diverging route"),
        62,
        *speeds((9, 200)),
        route=route_of(
            *[{"length_m": 190}] * 13,
            {"station": "A", "track": "side", "turnout_kmh": 40},
            {"length_m": 2000},
            block="moving",
        ),
        forced=True,
        **under("blok"),
    ),
    "clears": case(
        tr("A calling-on signal clears, and calls again"),
        44,
        *({"at_s": 14 + 12 * n, "signal": s, "section": 1} for n, s in enumerate(_CLEARING)),
        route=route_of({"signal": "calling_on"}, *[{}] * 5, block="moving"),
        **under("blok"),
    ),
    "commands": case(
        tr("BLOK's commands, and a train ahead that draws away"),
        60,
        *steps_of("command", (12, 72), (18, 73), (24, 799), (30, 800)),
        *steps_of("ahead_kmh", (10, 100)),
        route=route_of(*[{}] * 12, block="moving", train_ahead={"at_m": 700}),
        **under("blok"),
    ),
    "calling_on": case(
        tr("BLOK passes a calling-on signal"),
        120,
        *speeds((8, 14)),
        route=route_of(
            {"length_m": 187, "signal": "calling_on"},
            {"length_m": 187, "signal": "red", "station": "A"},
            {},
            block="moving",
        ),
        **under("blok"),
    ),
}
MAPPED: Final = {
    "vk": case(
        tr("ВК under ALSN: under green, red-yellow and red, standing and moving"),
        190,
        *steps_of("code", (0, "red_yellow"), (25, "none"), (175, "green")),
        *steps_of("press", (11, "vk"), (22, "vk"), (42, "vk"), (186, "vk")),
        *steps_of("press", (8, "rb"), (9.5, "rbs"), (40, "rb")),
        *speeds((15, 18), (35, 0), (45, 18), (150, 0)),
        **under("blok"),
    ),
    "buffer_stop": case(
        tr("ВК before a buffer stop"),
        30,
        *speeds((10, 18), (18, 0)),
        *steps_of("press", (26, "vk")),
        route=route_of({"buffer_stop": True}),
        **under("blok"),
    ),
    "als_en": case(
        tr("ALS-EN through a diverging route, up to a train ahead"),
        235,
        *speeds((8, 30), (165, 0), (175, 25), (207, 0)),
        *steps_of("press", (172, "vk"), (215, "vk")),
        route=route_of(
            {"length_m": 500, "block": "three_aspect"},
            {"length_m": 400, "station": "A", "track": "side", "turnout_kmh": 35},
            *[{"length_m": 350}] * 4,
            block="moving",
            train_ahead={"at_m": 2000},
        ),
        **under("blok"),
    ),
    "worn": case(
        tr("The satellites correct a place that a worn wheel corrupted while they were lost"),
        60,
        {"at_s": 0, "inject": "wheel.wrong_diameter", "with": {"mm": 1100}},
        {"at_s": 14, "inject": "satellite.antenna_lost", "for_s": 28},
        {"at_s": 14, "inject": "can.link_lost", "with": {"block": "mpd_n"}, "for_s": 28},
        *speeds((8, 60)),
        route=route_of(*[{}] * 15, block="moving", train_ahead={"at_m": 3000}),
        **under("blok"),
    ),
    "alsn": case(
        tr("BLOK on moving block with ALSN alone"),
        175,
        *steps_of("command", (9, 72)),
        *speeds((11, 45)),
        route=route_of(
            *[{"length_m": 400}] * 2,
            {"length_m": 400, "name": "1"},
            *[{"length_m": 250}] * 5,
            block="moving",
            train_ahead={"at_m": 2300},
        ),
        **under("blok"),
    ),
}
SAUT_CM: Final = {
    "no_data": case(
        tr("К20 of SAUT-CM/485 with no section data"),
        300,
        *steps_of("code", (0, "red_yellow"), (275, "green")),
        *steps_of("press", *((at_s, "k20") for at_s in (11, 82, 95, 270, 287, 295))),
        *steps_of("press", (105, WITH_OS)),
        *speeds((85, 19), (260, 0)),
        **under("saut_cm_485"),
    ),
    "before_order": case(
        tr("К20 in motion before order 2825р"),
        70,
        *steps_of("code", (0, "red_yellow")),
        *steps_of("press", (11, "k20"), (22, "k20"), (32, "k20"), (55, "k20")),
        *speeds((14, 22), (25, 18), (45, 0), (58, 10)),
        **under("saut_cm_485_2012"),
    ),
    "rollaway": case(
        tr("SAUT-CM/485 rolls away"),
        32,
        *steps_of("speed_kmh", (12, 5), (22, 0)),
        *steps_of("press", (28, "os")),
        driver="none",
        **under("saut_cm_485"),
    ),
    "entry_generator": case(
        tr("A station's entry generator is dead"),
        100,
        {"at_s": 0, "inject": "generator.dead", "with": {"section": 2}},
        *speeds((8, 60)),
        route=route_of(
            {}, {"length_m": 3000, "station": "A", "turnout_kmh": 60}, {"length_m": 3000}
        ),
        **under("saut_k"),
    ),
}


def cases(fitting: Fitting) -> Iterator[Case]:
    if fitting.unit.kind in ("bs_sn", "dksv_m"):
        yield from SIGNAL_MODULE.values()
    if fitting.unit.master:
        yield from (*MAPPED.values(), *SAUT_CM.values())
