"""The four thresholds, the modes, and Vp without section data."""

from collections.abc import Iterator
from typing import Any

from bus.text import tr
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.manual.stand import PASSENGER, Stand


def cases() -> Iterator[Case]:
    yield _thresholds(15)
    yield _thresholds(45, cabs=2)
    yield _thresholds(80)
    yield _thresholds(100, algorithm="emu")
    yield _thresholds(140, algorithm="passenger")
    yield _thresholds(193, algorithm="passenger", ept=True)
    yield _modes("freight", v_max_kmh=70)
    yield _modes("freight", design_kmh=90, mode="single")
    yield _modes("mixed", v_passenger_kmh=130)
    yield _modes("mixed", v_passenger_kmh=130, design_kmh=110, mode="single")
    yield _modes("passenger", v_max_kmh=90)
    yield from _without_data()


def _thresholds(kmh: int, **locomotive: Any) -> Case:
    stand = Stand(locomotive={"v_max_kmh": kmh, "v_kzh_kmh": min(kmh, 60), **locomotive})
    if locomotive.get("cabs"):
        stand.do(cab=2).wait(12)
    stand.speed(kmh - 7).wait(1)
    for above_kmh in (-3.3, -0.8, -1.3, 0.7, 1.3, 3.3, 4.7, 7.3):
        stand.speed(kmh + above_kmh, 1).wait(1.5)
    stand.speed(kmh + 1.5, 1).wait(3).speed(kmh - 7, 3).wait(3).do(brake="release")
    return stand.wait(12 if locomotive.get("algorithm") else 24).case(
        tr("The four thresholds at {kmh} km/h", kmh=kmh)
    )


def _modes(algorithm: str, **locomotive: Any) -> Case:
    stand = Stand(locomotive={"algorithm": algorithm, **locomotive})
    for mode in ("single", "freight"):
        stand.do(mode=mode).wait(4)
    for mode in ("single", "freight"):
        stand.do(train_data={"mode": mode, "axles": 100, "length_m": 400, "mass_t": 900}).wait(4)
    capped = tr(" up to the design speed") if "design_kmh" in locomotive else ""
    return stand.case(
        tr("The modes of the {algorithm} algorithm{capped}", algorithm=algorithm, capped=capped)
    )


def _without_data() -> Iterator[Case]:
    yield (
        Stand().speed(57).code("yellow").run(1000).code("red_yellow").run(1100).code("green")
    ).case(tr("No data: yellow, red-yellow below Vkzh, and green again"))
    yield (Stand(locomotive=PASSENGER).speed(130).code("yellow").code("red_yellow").run(3500)).case(
        tr("No data: red-yellow above Vkzh")
    )
    yield (
        Stand(locomotive=PASSENGER)
        .speed(78)
        .code("yellow")
        .run(2000)
        .speed(150)
        .run(2500)
        .case(tr("No data: yellow from 160 km/h"))
    )
    yield (
        Stand()
        .speed(47)
        .code("none")
        .run(1500)
        .code("yellow")
        .case(tr("No data: white, and yellow"))
    )
    yield (
        Stand().speed(70).code("none").code("red_yellow").code("none").run(1600).code("red_yellow")
    ).case(tr("No data: white, red-yellow and red at speed"))
    stand = Stand().speed(15).code("none").code("red_yellow").wait(3).code("none").run(150)
    yield stand.case(tr("No data: white, red-yellow and red at a crawl"))
    stand = Stand().speed(45).code("none").code("yellow").code("none").code("red_yellow")
    yield stand.run(800).case(tr("No data: white from yellow, and the fall from 50 km/h"))
    for code in ("red_yellow", "none", "yellow"):
        yield (
            Stand(code)
            .wait(3)
            .speed(5)
            .wait(4)
            .case(tr("Switched on with the code '{code}'", code=code))
        )
