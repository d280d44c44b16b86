"""Runs in which each rule of section 1.2 and table 1 has its moment, at times that are known."""

from bus.wiring.units import FITTINGS
from orchestrator.suites.conform.stimuli import free_runs, places
from orchestrator.suites.conform.stimuli.stand import Stand, route

RED = {"signal": "red"}
EVERY_BUTTON = ("os", "otprav", "podtyag", "k20")


def cases():
    for make in (_speeds, _without_data, _line, _buttons, _cab):
        yield from make()
    for module in (places, free_runs):
        yield from module.cases(FITTINGS["bs_sn"])


def _thresholds(kmh, **locomotive):
    stand = Stand(locomotive={"v_max_kmh": kmh, "v_kzh_kmh": min(kmh, 60), **locomotive})
    stand.speed(kmh - 7).wait(1)
    for above_kmh in (-3.3, -0.8, -1.3, 0.7, 1.3, 3.3, 4.7, 7.3):
        stand.speed(kmh + above_kmh, 1).wait(1.5)
    stand.speed(kmh + 1.5, 1).wait(3).speed(kmh - 7, 3).wait(3).do(brake="release")
    return stand.wait(12 if locomotive else 24).case(f"The four thresholds at {kmh} km/h")


def _speeds():
    yield _thresholds(15)
    yield _thresholds(140, algorithm="passenger")
    stand = Stand(locomotive={"algorithm": "freight", "v_max_kmh": 70})
    for mode in ("single", "freight"):
        stand.do(mode=mode).wait(4)
    for mode in ("single", "freight"):
        stand.do(train_data={"mode": mode, "axles": 100, "length_m": 400, "mass_t": 900}).wait(4)
    yield stand.case("The modes of the freight algorithm")


def _without_data():
    stand = Stand().speed(57).code("yellow").run(1000).code("red_yellow").run(1100).code("green")
    yield stand.case("No data: yellow, red-yellow below Vkzh, and green again")
    yield Stand().speed(47).code("none").run(1500).code("yellow").case("No data: white, and yellow")
    stand = Stand().speed(45).code("none").code("yellow").code("none").code("red_yellow")
    yield stand.run(800).case("No data: white from yellow, and the fall from 50 km/h")
    stand = Stand("red_yellow").wait(3).speed(5).wait(4)
    yield stand.case("Switched on with the code 'red_yellow'")


def _line():
    stand = Stand(route=route(250, 250, 250, (250, RED), 500)).speed(35).to(800)
    yield stand.case("Green, yellow and red-yellow on short sections")
    stand = Stand(route=route(300, (600, RED), 2000, 2000, 2000)).speed(30).to(650)
    stand.do(signal="yellow", section=2).wait(12).do(signal="red", section=2).wait(9)
    yield stand.do(signal="green", section=2).wait(12).case("A signal that clears")
    stand = Stand(route=route(200, (900, {"generator": "none"}), 3000)).speed(30).to(280).speed(0)
    stand.do(reverser="reverse").speed(-20).to(130).speed(0).do(reverser="forward").speed(40)
    stand.to(300).do(switch="als").wait(4).do(switch="saut").wait(6)
    yield stand.case("Setting back over a boundary, and the switch at АЛС and back")
    limit = {"from_m": 600, "to_m": 750, "speed_kmh": 50}
    stand = Stand(route=route(800, 6000, 3000, limits=[limit])).speed(47).to(450).press("os")
    yield stand.to(1000).press("os", "os").case("A permanent limit, and ОС before it and after")
    data = {"mode": "freight", "axles": 40, "length_m": 200, "mass_t": 800}
    stand = Stand(route=route(9000, limits=[limit | {"temporary": True}], start_km=10))
    stand.do(train_data=data).speed(47).to(1020)
    ground = {"number": 1, "speed_kmh": 60, "from_m": 11_500, "to_m": 11_600}
    stand.do(ground_limit=ground).speed(57).to(1900)
    yield stand.case("Temporary limits, from the database and by radio")
    line = route(9000, detectors=[{"at_m": 50, "alarm": 1}])
    stand = Stand(route=line, train={"length_m": 30}).speed(30).to(450).speed(0)
    yield stand.press("os").wait(3).case("Hot-box alarm 1")


def _buttons():
    stand = Stand("yellow").speed(10).code("red_yellow").press("os", "otprav", "k20").code("none")
    stand.press(*EVERY_BUTTON).speed(0).press(*EVERY_BUTTON[1:])
    yield stand.case("Every button under red-yellow and red")
    stand = Stand("yellow").speed(10).code("red_yellow").code("none").press("os+k20")
    stand.speed(18).run(100).press("os+k20").speed(50).run(850)
    yield stand.case("ОС with К20 under red")
    stand = Stand("yellow").speed(12).code("red_yellow").press("podtyag").run(100)
    yield stand.press("podtyag").speed(30).run(420).case("ПОДТЯГ with no S, pressed twice")
    stand = Stand(route=route(200, (500, RED | {"generator": "saut_cm_nsp"}), 500)).speed(30)
    yield stand.to(350).press("podtyag").speed(0).press("podtyag").case("ПОДТЯГ past SAUT-CM-NSP")
    stand = Stand("red_yellow").press("k20").speed(18).code("green").speed(36).run(100)
    yield stand.press("k20", "k20").case("К20, then 40 km/h until К20 again")
    line = route(200, (300, RED), (900, RED), 500)
    stand = Stand(route=line).speed(30).to(380).speed(0).press("k20").speed(18).to(600).speed(50)
    yield stand.to(1350).case("К20 with generator data, to the next red signal")
    yield Stand("red_yellow").press("k20").wait(66).case("The button 'k20' lapses")


def _cab():
    stand = Stand(driver="none")
    for code, handle in (("none", "rb"), ("red_yellow", "rbs"), ("none", "rb")):
        stand.code(code).wait(7).press(handle).wait(3)
    yield stand.case("Checks on white, red-yellow and red, answered late")
    stand = Stand("red_yellow", driver="none").press("k20").wait(43).press("rb").wait(10)
    yield stand.case("A periodic check that is not answered at once")
    stand = Stand(driver="none", locomotive={"tskbm": True}).do(tskbm="request").wait(6).press("rb")
    yield stand.do(tskbm="request").wait(11).press("rb").case("Requests from TSKBM")
    stand = Stand(driver="none").speed(2, traction=False).wait(9).press("os").speed(0)
    stand.wait(2).press("os").wait(3).speed(2, traction=False).wait(1).press("rb").wait(8)
    yield stand.case("Rolling away at 2 km/h, unanswered and answered")
    stand = Stand("red_yellow").do(switch="als").wait(3).speed(10).wait(40)
    yield stand.case("Checks at АЛС with the code 'red_yellow'")
    stand = Stand(train={"tightness_s": 10}).wait(95).speed(20).do(inject="pipe.broken").wait(6)
    yield stand.case("A pipe with a tightness of 10 s, which then parts")
