"""Stimuli for the rules of the other profiles, and of SAUT-K with the switch at АЛС."""

from collections.abc import Iterator
from typing import Any, Final

from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case, Keys, case

_UNIT: Final = {"mass_t": 300, "axles": 20, "length_m": 130, "brake_coefficient": 0.5}
_AT_ALS: Final = {"at_s": 0, "switch": "als"}
_TIED_DOWN: Final = {"at_s": 8, "inject": "button.stuck", "with": {"button": "rb"}}
_CLEARING: Final = ("auto", "calling_on", "red")
_WITH_OS: Final = ["os", "k20"]


def _under(profile: str, algorithm: str = "emu") -> dict[str, Any]:
    return {"locomotive": {"profile": profile, "algorithm": algorithm}, "train": _UNIT}


def _speeds(*changes: tuple[float, float]) -> list[Keys]:
    """Each a time and a speed, under traction."""
    ramps = [{"at_s": at_s, "speed_kmh": kmh, "over_s": 4} for at_s, kmh in changes]
    return [{"at_s": changes[0][0] - 1, "traction": True}, *ramps]


def _steps(action: str, *changes: tuple[float, Any]) -> list[Keys]:
    return [{"at_s": at_s, action: value} for at_s, value in changes]


def _line(*sections: Keys, **keys: Any) -> Keys:
    return {"sections": [{"length_m": 300} | section for section in sections], **keys}


AT_ALS: Final = {
    "permissive": case(
        tr("Checks at АЛС under green and yellow"),
        190,
        _AT_ALS,
        *_speeds((8, 62), (138, 58)),
        *_steps("code", (48, "yellow")),
    ),
    "white": case(tr("Checks at АЛС under white"), 190, _AT_ALS, *_steps("code", (0, "none"))),
    "restrictive": case(
        tr("Checks and speeds at АЛС under red-yellow and red"),
        125,
        _AT_ALS,
        *_speeds((8, 45), (16, 46), (22, 20), (118, 21)),
        *_steps("code", (0, "red_yellow"), (28, "none")),
        locomotive={"v_kzh_kmh": 45},
    ),
    "red": case(
        tr("Up to 20 km/h at АЛС under red"),
        44,
        _AT_ALS,
        *_speeds((8, 9), (22, 20), (34, 21)),
        *_steps("code", (0, "red_yellow"), (8, "none")),
    ),
    "unanswered": case(
        tr("A check of ALSN alone that is answered late, with РБС"),
        56,
        *_steps("code", (0, "red_yellow")),
        *_steps("press", (52, "rbs")),
        driver="none",
        locomotive={"profile": "alsn"},
    ),
    "tied_down": case(
        tr("A check at АЛС while РБ is tied down"),
        54,
        _AT_ALS,
        _TIED_DOWN,
        *_steps("code", (0, "red_yellow")),
    ),
}
TIED_DOWN: Final = [
    case(
        tr("A check of the profile '{profile}' while РБ is tied down", profile=profile),
        30,
        _TIED_DOWN,
        *_steps("code", (12, "red_yellow")),
        locomotive={"profile": profile},
    )
    for profile in ("saut_k", "klub")
]
SIGNAL_MODULE: Final = {
    "no_als_en": case(
        tr("BLOK's signal module with ALSN alone"),
        58,
        *_steps("code", (10, "yellow"), (19, "none"), (30, "red_yellow"), (38, "none")),
        *_steps("press", (52, ["vk", "rb"])),
        **_under("blok"),
    ),
    "diverging": case(
        tr("ALS-EN counts down to a diverging route"),
        62,
        *_speeds((9, 200)),
        route=_line(
            *[{"length_m": 190}] * 13,
            {"station": "A", "track": "side", "turnout_kmh": 40},
            {"length_m": 2000},
            block="moving",
        ),
        forced=True,
        **_under("blok"),
    ),
    "clears": case(
        tr("A calling-on signal clears, and calls again"),
        44,
        *({"at_s": 14 + 12 * n, "signal": s, "section": 1} for n, s in enumerate(_CLEARING)),
        route=_line({"signal": "calling_on"}, *[{}] * 5, block="moving"),
        **_under("blok"),
    ),
    "commands": case(
        tr("BLOK's commands, and a train ahead that draws away"),
        60,
        *_steps("command", (12, 72), (18, 73), (24, 799), (30, 800)),
        *_steps("ahead_kmh", (10, 100)),
        route=_line(*[{}] * 12, block="moving", train_ahead={"at_m": 700}),
        **_under("blok"),
    ),
    "calling_on": case(
        tr("BLOK passes a calling-on signal"),
        120,
        *_speeds((8, 14)),
        route=_line(
            {"length_m": 187, "signal": "calling_on"},
            {"length_m": 187, "signal": "red", "station": "A"},
            {},
            block="moving",
        ),
        **_under("blok"),
    ),
}
MAPPED: Final = {
    "klub": case(
        tr("KLUB through a limit and a yellow signal to a red one"),
        190,
        *_speeds((8, 38)),
        route=_line(
            {"length_m": 1300},
            {"length_m": 600, "signal": "red"},
            limits=[{"from_m": 150, "to_m": 300, "speed_kmh": 25, "passenger_kmh": 45}],
        ),
        **_under("klub"),
    ),
    "white": case(
        tr("KLUB under white, with the check unanswered"),
        34,
        *_steps("code", (11, "none")),
        driver="none",
        **_under("klub", "freight"),
    ),
    "rollaway": case(
        tr("KLUB rolls away from its second cab, until the EPK key is turned"),
        44,
        {"at_s": 0, "cab": 2},
        *_steps("speed_kmh", (12, 5), (28, 0)),
        *_steps("epk_key", (33, False), (36, True)),
        driver="none",
        locomotive={"profile": "klub", "cabs": 2},
        train=_UNIT,
    ),
    "yellow": case(
        tr("BLOK on ALSN passes a yellow signal, with a red one soon after"),
        70,
        *_steps("command", (9, 72)),
        *_speeds((11, 45)),
        route=_line(
            {"length_m": 500, "name": "1"},
            {"length_m": 300, "name": "2", "signal": "red"},
            {},
            block="moving",
        ),
        **_under("blok"),
    ),
    "drawn_away": case(
        tr("ВК under ALS-EN, and then the train ahead draws away"),
        50,
        *_steps("press", (14, "vk")),
        *_steps("ahead_kmh", (18, 120)),
        route=_line({"length_m": 190}, *[{}] * 9, block="moving", train_ahead={"at_m": 550}),
        **_under("blok"),
    ),
    "vk": case(
        tr("ВК under ALSN: under green, red-yellow and red, standing and moving"),
        190,
        *_steps("code", (0, "red_yellow"), (25, "none"), (175, "green")),
        *_steps("press", (11, "vk"), (22, "vk"), (42, "vk"), (186, "vk")),
        *_steps("press", (8, "rb"), (9.5, "rbs"), (40, "rb")),
        *_speeds((15, 18), (35, 0), (45, 18), (150, 0)),
        **_under("blok"),
    ),
    "late_red": case(
        tr("BLOK's red-yellow turns red 400 m from the last stop"),
        62,
        *_speeds((8, 36)),
        *_steps("code", (44, "none")),
        route=_line({"length_m": 2500, "signal": "red"}),
        **_under("blok"),
    ),
    "buffer_stop": case(
        tr("ВК before a buffer stop"),
        30,
        *_speeds((10, 18), (18, 0)),
        *_steps("press", (26, "vk")),
        route=_line({"buffer_stop": True}),
        **_under("blok"),
    ),
    "als_en": case(
        tr("ALS-EN through a diverging route, up to a train ahead"),
        235,
        *_speeds((8, 30), (165, 0), (175, 25), (207, 0)),
        *_steps("press", (172, "vk"), (215, "vk")),
        route=_line(
            {"length_m": 500, "block": "three_aspect"},
            {"length_m": 400, "station": "A", "track": "side", "turnout_kmh": 35},
            *[{"length_m": 350}] * 4,
            block="moving",
            train_ahead={"at_m": 2000},
        ),
        **_under("blok"),
    ),
    "all_free": case(
        tr("ALS-EN's count stays at ten over a boundary, and then falls"),
        60,
        *_speeds((8, 70)),
        route=_line(*[{}] * 15, block="moving", train_ahead={"at_m": 4000}),
        **_under("blok"),
    ),
    "worn": case(
        tr("The satellites correct a place that a worn wheel spoilt while they were lost"),
        60,
        {"at_s": 0, "inject": "wheel.wrong_diameter", "with": {"mm": 1100}},
        {"at_s": 14, "inject": "satellite.antenna_lost", "for_s": 28},
        {"at_s": 14, "inject": "can.link_lost", "with": {"block": "mpd_n"}, "for_s": 28},
        *_speeds((8, 60)),
        route=_line(*[{}] * 15, block="moving", train_ahead={"at_m": 3000}),
        **_under("blok"),
    ),
    "alsn": case(
        tr("BLOK on moving block with ALSN alone"),
        175,
        *_steps("command", (9, 72)),
        *_speeds((11, 45)),
        route=_line(
            *[{"length_m": 400}] * 2,
            {"length_m": 400, "name": "1"},
            *[{"length_m": 250}] * 5,
            block="moving",
            train_ahead={"at_m": 2300},
        ),
        **_under("blok"),
    ),
}
_TWO_REDS: Final = _line({"length_m": 500, "signal": "red"}, {"length_m": 400, "signal": "red"}, {})
SAUT_CM: Final = {
    "no_data": case(
        tr("К20 of SAUT-CM/485 with no section data"),
        300,
        *_steps("code", (0, "red_yellow"), (275, "green")),
        *_steps("press", *((at_s, "k20") for at_s in (11, 82, 95, 270, 287, 295))),
        *_steps("press", (105, _WITH_OS)),
        *_speeds((85, 19), (260, 0)),
        **_under("saut_cm_485"),
    ),
    "generator": case(
        tr("К20 of SAUT-CM/485 between two red signals"),
        200,
        *_speeds((8, 18), (16, 0), (26, 19), (185, 0)),
        *_steps("press", (23, "k20"), (35, _WITH_OS), (70, _WITH_OS)),
        route=_TWO_REDS,
        **_under("saut_cm_485", "freight"),
    ),
    "before_order": case(
        tr("К20 in motion before order 2825р"),
        70,
        *_steps("code", (0, "red_yellow")),
        *_steps("press", (11, "k20"), (22, "k20"), (32, "k20"), (55, "k20")),
        *_speeds((14, 22), (25, 18), (45, 0), (58, 10)),
        **_under("saut_cm_485_2012"),
    ),
    "rollaway": case(
        tr("SAUT-CM/485 rolls away"),
        32,
        *_steps("speed_kmh", (12, 5), (22, 0)),
        *_steps("press", (28, "os")),
        driver="none",
        **_under("saut_cm_485"),
    ),
    "entry_generator": case(
        tr("A station's entry generator is dead"),
        100,
        {"at_s": 0, "inject": "generator.dead", "with": {"section": 2}},
        *_speeds((8, 60)),
        route=_line({}, {"length_m": 3000, "station": "A", "turnout_kmh": 60}, {"length_m": 3000}),
        **_under("saut_k"),
    ),
}


def cases(fitting: Fitting) -> Iterator[Case]:
    if fitting.unit.kind == "dksv_m":
        yield from (*AT_ALS.values(), *SIGNAL_MODULE.values())
    elif fitting.unit.kind == "bs_sn":
        yield from (*MAPPED.values(), *SIGNAL_MODULE.values(), *SAUT_CM.values())
        yield from (AT_ALS["unanswered"], *TIED_DOWN)
