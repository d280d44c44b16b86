"""Runs in which each rule of the other profiles has its moment, at times that are known."""

from orchestrator.suites.conform.case import case
from orchestrator.suites.conform.stimuli import systems
from orchestrator.suites.conform.stimuli.systems import WITH_OS, route_of, speeds, steps_of, under

_AT_ALS = {"at_s": 0, "switch": "als"}
_TWO_REDS = route_of({"length_m": 500, "signal": "red"}, {"length_m": 400, "signal": "red"}, {})
AT_ALS = {
    "permissive": case(
        "Checks at АЛС under green and yellow",
        190,
        _AT_ALS,
        *speeds((8, 62), (138, 58)),
        *steps_of("code", (48, "yellow")),
    ),
    "white": case("Checks at АЛС under white", 190, _AT_ALS, *steps_of("code", (0, "none"))),
    "restrictive": case(
        "Checks and speeds at АЛС under red-yellow and red",
        125,
        _AT_ALS,
        *speeds((8, 45), (16, 46), (22, 20), (118, 21)),
        *steps_of("code", (0, "red_yellow"), (28, "none")),
        locomotive={"v_kzh_kmh": 45},
    ),
    "red": case(
        "Up to 20 km/h at АЛС under red",
        44,
        _AT_ALS,
        *speeds((8, 9), (22, 20), (34, 21)),
        *steps_of("code", (0, "red_yellow"), (8, "none")),
    ),
    "unanswered": case(
        "A check of ALSN alone that is answered late, with РБС",
        56,
        *steps_of("code", (0, "red_yellow")),
        *steps_of("press", (52, "rbs")),
        driver="none",
        locomotive={"profile": "alsn"},
    ),
}
SIGNAL_MODULE = systems.SIGNAL_MODULE
MAPPED = systems.MAPPED | {
    "klub": case(
        "KLUB through a limit and a yellow signal to a red one",
        190,
        *speeds((8, 38)),
        route=route_of(
            {"length_m": 1300},
            {"length_m": 600, "signal": "red"},
            limits=[{"from_m": 150, "to_m": 300, "speed_kmh": 25, "passenger_kmh": 45}],
        ),
        **under("klub"),
    ),
    "white": case(
        "KLUB under white, with the check unanswered",
        34,
        *steps_of("code", (11, "none")),
        driver="none",
        **under("klub", "freight"),
    ),
    "late_red": case(
        "BLOK's red-yellow turns red 400 m from the last stop",
        62,
        *speeds((8, 36)),
        *steps_of("code", (44, "none")),
        route=route_of({"length_m": 2500, "signal": "red"}),
        **under("blok"),
    ),
}
SAUT_CM = systems.SAUT_CM | {
    "generator": case(
        "К20 of SAUT-CM/485 between two red signals",
        200,
        *speeds((8, 18), (16, 0), (26, 19), (185, 0)),
        *steps_of("press", (23, "k20"), (35, WITH_OS), (70, WITH_OS)),
        route=_TWO_REDS,
        **under("saut_cm_485", "freight"),
    ),
}
