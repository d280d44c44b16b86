"""Signals, limits and objects, with section data from each kind of generator."""

from collections.abc import Iterator
from typing import Any, Final

from bus.text import tr
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.manual.stand import PASSENGER, Stand, route

RED: Final = {"signal": "red"}
STATION: Final = {"station": "A"}
OBJECTS: Final = (
    *("level_crossing", "bridge", "overpass", "whistle", "foot_crossing", "platform"),
    *("current_divider", "neutral_section", "brake_test", "tunnel", "gas_pipeline"),
    "dangerous_place",
)


def cases() -> Iterator[Case]:
    for generator in ("saut_cm", "saut_c", "saut_u", "none"):
        own = {"generator": generator}
        first = own if generator != "none" else {}
        line = route((500, first), (800, own), (600, own | RED | {"gradient_permille": -5}), 500)
        stand = Stand(route=line).speed(50).to(1880).speed(0)
        yield stand.case(
            tr("Green, yellow and red-yellow with the generator '{generator}'", generator=generator)
        )
    line = route(400, 400, 400, 1500, (4000, RED), 500, start_km=1234.5)
    stand = Stand(route=line, locomotive=PASSENGER).speed(75).to(2900).speed(120).to(6500)
    yield stand.case(tr("A fast train on short sections and long"))
    stand = Stand(route=route(250, 250, 250, (250, RED), 500)).speed(35).to(800)
    yield stand.case(tr("Green, yellow and red-yellow on short sections"))
    yield Stand(route=route(10_400)).speed(70).to(600).case(tr("A target more than 9999 m away"))
    stand = Stand(route=route(300, (600, RED), 2000, 2000, 2000)).speed(30).to(650)
    stand.do(signal="yellow", section=2).wait(12).do(signal="red", section=2).wait(9)
    yield stand.do(signal="green", section=2).wait(12).case(tr("A signal that clears"))
    stand = Stand(route=route(200, (900, {"generator": "none"}), 3000)).speed(30).to(280).speed(0)
    stand.do(reverser="reverse").speed(-20).to(130).speed(0).do(reverser="forward").speed(40)
    stand.to(300).do(switch="als").wait(4).do(switch="saut").wait(6)
    yield stand.case(tr("Setting back over a boundary, and the switch at АЛС and back"))
    stand = Stand(route=route(300, 300, (2500, RED), 500)).do(inject="generator.dead", **_with(3))
    yield stand.speed(58).to(2200).case(tr("A dead generator before a red signal"))
    yield from _places()
    yield from _stations()
    yield from _limits()
    yield from _too_near()
    yield from _beyond_a_crest()
    objects = [{"at_m": 700 + 130 * n, "kind": kind} for n, kind in enumerate(OBJECTS)]
    line = route(2500, (2000, STATION), 3000, objects=objects, detectors=[{"at_m": 2300}])
    yield Stand(route=line).speed(70).to(2150).case(tr("Every object of table 1"))


def _with(section: int) -> dict[str, Any]:
    return {"with": {"section": section}}


def _places() -> Iterator[Case]:
    loop = {"generator": "saut_u"}
    crossing = [{"at_m": 680, "kind": "level_crossing"}]
    for generator in ("saut_cm", "saut_u"):
        own = {"generator": generator}
        line = route((250, own), (600, own), (600, own | RED), 500, objects=crossing)
        stand = Stand(route=line).speed(40).to(370).speed(0).do(reverser="reverse").speed(-40)
        stand.to(110).speed(0).do(reverser="forward").speed(40).to(400)
        yield stand.case(
            tr("Setting back far, past the generator '{generator}'", generator=generator)
        )
    side = STATION | loop | {"track": "side", "turnout_kmh": 40}
    line = route(250, (300, {"generator": "saut_c"}), (400, loop), (600, side | RED), 500)
    stand = Stand(route=line).do(inject="generator.dead", **_with(2)).speed(55).to(900).speed(38)
    yield stand.to(1150).case(tr("SAUT-U loops on a charted line, after a dead generator"))
    line = route((300, STATION), 900, (400, {"coded": True} | RED), 500, block="semi_automatic")
    yield Stand(route=line).speed(55).to(1350).case(tr("Semi-automatic block"))
    line = route(1200, 200, 200, 3000, 3000, (3000, RED), 500)
    stand = Stand(route=line, locomotive=PASSENGER).speed(155).to(2500)
    yield stand.case(tr("Sections too short to be decoded"))


def _stations() -> Iterator[Case]:
    side = STATION | {"track": "side", "turnout_kmh": 40, "turnout_at_m": 150}
    line = route(300, 700, (500, side), 2500, 2500, 2500)
    yield Stand(route=line).speed(38).to(1650).case(tr("A side route, and the exit generator"))
    line = route(300, 700, (500, side | {"track": "main"}), 2500, 2500, 2500)
    yield Stand(route=line).speed(75).to(1300).case(tr("The main route past a turnout"))
    line = route((500, RED), (500, side | {"track": "main"}), 2500)
    stand = Stand(route=line).speed(20).to(150).do(signal="two_yellow", section=1).speed(35)
    yield stand.to(750).case(tr("An entry signal that opens late"))
    line = route(600, (400, STATION | {"track_kmh": 50}), (500, STATION | {"buffer_stop": True}))
    yield (
        Stand(route=line)
        .speed(45)
        .to(1380)
        .speed(8)
        .to(1450)
        .press("podtyag")
        .to(1490)
        .case(tr("A station track's limit, and a buffer stop"))
    )
    loop = {"generator": "saut_u"}
    line = route((700, loop), (700, loop | side | RED), 500)
    yield Stand(route=line).speed(38).to(1330).case(tr("A side route by SAUT-U loops"))
    line = route(300, (800, side | {"coded": False}), 2500, 2500, 2500)
    stand = Stand(route=line).speed(38).to(580).press("otprav").to(1250)
    yield stand.case(tr("Through an uncoded siding with ОТПРАВ"))
    line = route(300, (600, STATION | RED | {"coded": False, "setback_m": 250}), 500)
    stand = Stand("green", route=line).speed(30).to(280).do(code="route").to(700)
    yield stand.case(tr("An uncoded track of a group route"))


def _limits() -> Iterator[Case]:
    limit = {"from_m": 600, "to_m": 750, "speed_kmh": 50}
    stand = Stand(route=route(800, 6000, 3000, limits=[limit])).speed(47).to(450).press("os")
    yield stand.to(1000).press("os", "os").case(tr("A permanent limit, and ОС before it and after"))
    limits = [limit | {"passenger_kmh": 90}, {"from_m": 1800, "to_m": 2600, "speed_kmh": 25}]
    stand = Stand(route=route(9000, 9000, limits=limits), locomotive=PASSENGER).speed(85).to(700)
    stand.press("os").to(1500).speed(22).to(1850).press("os")
    yield stand.case(tr("Limits for a passenger train, and ОС within them"))
    data = {"mode": "freight", "axles": 40, "length_m": 200, "mass_t": 800}
    stand = Stand(route=route(9000, limits=[limit | {"temporary": True}], start_km=10))
    stand.do(train_data=data).speed(47).to(1020)
    ground = {"number": 1, "speed_kmh": 60, "from_m": 11_500, "to_m": 11_600}
    stand.do(ground_limit=ground).speed(57).to(1900)
    yield stand.case(tr("Temporary limits, from the database and by radio"))
    for alarm in (1, 2):
        line = route(9000, detectors=[{"at_m": 50, "alarm": alarm}])
        stand = Stand(route=line, train={"length_m": 30}).speed(30).to(450).speed(0)
        yield stand.press("os").wait(3).case(tr("Hot-box alarm {alarm}", alarm=alarm))


def _beyond_a_crest() -> Iterator[Case]:
    """The gradient under the train is not the one that it will brake on."""
    up, down = (250, {"gradient_permille": 12}), {"gradient_permille": -11}
    limit = {"from_m": 800, "to_m": 900, "speed_kmh": 25}
    open_line = up, (6000, down), 6000, 6000
    stand = Stand(route=route(*open_line, limits=[limit])).speed(25).to(300)
    yield stand.case(tr("A limit beyond a crest"))
    stand = Stand(route=route(*open_line)).do(ground_limit=limit | {"number": 1}).speed(25).to(300)
    yield stand.case(tr("A limit by radio beyond a crest"))
    stand = Stand(route=route(up, (450, down | RED), 500)).speed(20).to(240)
    yield stand.case(tr("A red signal beyond a crest"))


def _too_near() -> Iterator[Case]:
    """Each restriction becomes known nearer than its curve allows, with no red signal ahead."""
    line = route(600, (3000, STATION | {"turnout_kmh": 40}), 3000, 3000, 3000)
    stand = Stand(route=line).speed(70).to(330).do(signal="two_yellow", section=1).wait(12)
    yield stand.speed(35).wait(3).case(tr("A side route that is set too late"))
    stand = Stand("green", locomotive={"mode": "single"}).speed(97).wait(3).do(mode="freight")
    yield stand.wait(6).speed(70).wait(3).case(tr("A change of mode above the new maximum"))
