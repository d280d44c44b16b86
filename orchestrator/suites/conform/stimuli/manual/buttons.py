"""Each button: where it is accepted and ignored, what it allows, and how that ends."""

from collections.abc import Iterator
from typing import Final

from bus.text import tr
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.manual.stand import Stand, route

RED: Final = {"signal": "red"}
NO_GENERATOR: Final = {"generator": "none"}


def cases() -> Iterator[Case]:
    yield from _by_aspect()
    yield from _podtyag()
    yield from _k20()
    yield from _k20_with_data()
    siding = {"station": "A", "track": "side", "coded": False}
    stand = Stand(route=route((800, siding), 2000)).speed(30).to(200).press("otprav").to(260)
    yield stand.press("otprav").case(tr("ОТПРАВ on both sides of 560 m"))
    stand = Stand("none").press("otprav").speed(47).run(300).press("otprav").run(1400)
    yield stand.case(tr("ОТПРАВ, pressed twice"))
    stand = Stand("none").press("otprav").speed(45).code("red_yellow").run(700)
    yield stand.case(tr("ОТПРАВ, ended by a new aspect"))
    for button, code in (("podtyag", "red_yellow"), ("k20", "red_yellow"), ("otprav", "none")):
        yield (
            Stand(code)
            .press(button)
            .wait(66)
            .case(tr("The button '{button}' lapses", button=button))
        )


def _by_aspect() -> Iterator[Case]:
    every = ("os", "podtyag", "k20", "os+k20", "otprav")
    stand = Stand().press(*every).speed(10).press(*every).code("yellow").press(*every).speed(0)
    yield stand.press(*every).case(tr("Every button under green and yellow"))
    stand = Stand("none").press("os", "k20", "os+k20", "podtyag", "otprav").speed(10)
    stand.press("k20", "os+k20", "otprav").speed(0).code("green").speed(10).code("none")
    yield stand.press("podtyag").case(tr("Every button under white"))
    stand = Stand("yellow").speed(10).code("red_yellow").press("os", "otprav", "k20").code("none")
    stand.press("os", "otprav", "podtyag", "k20").speed(0).press("otprav", "podtyag", "k20")
    yield stand.case(tr("Every button under red-yellow and red"))
    stand = Stand("yellow").speed(10).code("red_yellow").code("none").press("os+k20")
    yield (
        stand.speed(18)
        .run(100)
        .press("os+k20")
        .speed(50)
        .run(850)
        .case(tr("ОС with К20 under red"))
    )
    stand = Stand("red_yellow").do(switch="als").wait(2).press(*every).do(switch="saut").wait(3)
    yield stand.case(tr("Every button with the switch at АЛС"))
    stand = Stand("red_yellow").do(inject="cassette.flash_worn").wait(2).speed(10).press(*every)
    yield stand.speed(0).press("k20").case(tr("Every button while a code of the cassette is shown"))


def _podtyag() -> Iterator[Case]:
    line = route(200, (800, RED), 2000)
    stand = Stand(route=line).speed(40).to(310).speed(10).to(352).press("podtyag").to(375)
    stand.press("podtyag").speed(30).to(850).speed(0).wait(3)
    yield stand.case(tr("ПОДТЯГ in motion on both sides of 560 m, until the train stops"))
    stand = Stand(route=line).speed(40).to(330).speed(0).press("podtyag").speed(10).to(378)
    stand.speed(0).press("podtyag").speed(5).run(55).speed(0)
    yield stand.case(tr("ПОДТЯГ at a standstill on both sides of 560 m"))
    stand = Stand("red_yellow", route=route(200, (500, {"setback_m": 250}), 2000))
    stand.speed(30).to(300).speed(12).press("podtyag").speed(25).to(680)
    yield stand.case(tr("ПОДТЯГ past the target point"))
    stand = Stand("yellow").speed(12).code("red_yellow").press("podtyag").run(100)
    yield stand.press("podtyag").speed(30).run(420).case(tr("ПОДТЯГ with no S, pressed twice"))
    stand = Stand(route=route(200, (500, RED | {"generator": "saut_cm_nsp"}), 500)).speed(30)
    yield (
        stand.to(350).press("podtyag").speed(0).press("podtyag").case(tr("ПОДТЯГ past SAUT-CM-NSP"))
    )
    stand = Stand(route=route((550, RED), 500)).speed(35).to(60).press("podtyag").to(200)
    yield stand.press("podtyag").to(330).case(tr("ПОДТЯГ above 15 km/h, pressed twice"))
    stand = Stand("yellow").speed(12).code("red_yellow").press("podtyag").code("none").run(60)
    yield stand.case(tr("ПОДТЯГ in motion, and then red"))
    stand = Stand("red_yellow").press("podtyag").speed(4).code("none").wait(3)
    yield stand.case(tr("ПОДТЯГ at a standstill, and then red"))


def _k20() -> Iterator[Case]:
    stand = Stand("red_yellow").press("k20").speed(18).run(200).code("none").run(250)
    yield stand.speed(40).run(300).case(tr("К20 for 600 m, with its periodic checks"))
    stand = Stand("red_yellow").press("k20").speed(18).code("green").speed(36).run(100)
    yield stand.press("k20", "k20").case(tr("К20, then 40 km/h until К20 again"))
    line = route(200, (300, RED), (900, RED), 500)
    stand = Stand(route=line).speed(30).to(380).speed(0).press("k20").speed(18).to(600).speed(50)
    yield stand.to(1350).case(tr("К20 with generator data, to the next red signal"))
    stand = Stand(route=route(200, (400, RED), 3000, 3000, 3000)).speed(30).to(400).speed(0)
    stand.press("k20").do(signal="green", section=2).wait(9).speed(36).to(800)
    yield stand.case(tr("К20, then 40 km/h to the section's end"))
    stand = Stand(route=route(200, (600, RED), (3000, NO_GENERATOR))).speed(40).to(370).speed(10)
    stand.to(410).press("os+k20").to(433).press("os+k20").speed(19).to(760).speed(45).to(1500)
    yield stand.case(tr("ОС with К20 on both sides of 300 m"))


def _k20_with_data() -> Iterator[Case]:
    stand = Stand(route=route((900, RED), 500)).speed(20).speed(0).press("k20").speed(55)
    yield stand.to(800).case(tr("К20 over 600 m from the target point"))
    stand = Stand(route=route((400, RED), (600, RED), 500)).speed(40).to(100).press("os+k20")
    stand.to(520).press("os+k20").to(700).press("os+k20").to(1000)
    yield stand.case(tr("ОС with К20 at speed, and again far from the next red signal and near it"))
