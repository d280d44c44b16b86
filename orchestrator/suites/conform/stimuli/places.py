"""Places on the line that the dense runs seldom come to."""

from collections.abc import Iterator
from typing import Final

from bus.text import tr
from bus.wiring.units import Fitting
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.stand import Stand, route
from orchestrator.suites.trips.lines import OBJECTS

STATION: Final = {"station": "A"}


def cases(fitting: Fitting) -> Iterator[Case]:
    if not fitting.unit.master:
        return
    objects = [{"at_m": 700 + 130 * n, "kind": kind} for n, kind in enumerate(OBJECTS)]
    line = route(2500, (2000, STATION), 3000, objects=objects, detectors=[{"at_m": 2300}])
    yield Stand(route=line).speed(70).to(2150).case(tr("Every object of table 1"))
    yield Stand(route=route(10_400)).speed(70).to(600).case(tr("A target more than 9999 m away"))
    side = STATION | {"track": "side", "turnout_kmh": 40, "turnout_at_m": 150}
    line = route((500, {"signal": "red"}), (500, side | {"track": "main"}), 2500)
    stand = Stand(route=line).speed(20).to(150).do(signal="two_yellow", section=1).speed(35)
    yield stand.to(750).case(tr("An entry signal that opens late"))
    line = route(600, (400, STATION | {"track_kmh": 50}), (500, STATION | {"buffer_stop": True}))
    stand = Stand(route=line).speed(45).to(1380).speed(8).to(1450).press("podtyag").to(1490)
    yield stand.case(tr("A station track's limit, and a buffer stop"))
    line = route(300, (800, side | {"coded": False}), 2500, 2500, 2500)
    stand = Stand(route=line).speed(38).to(580).press("otprav").to(1250)
    yield stand.case(tr("Through an uncoded siding with ОТПРАВ"))
    dead = {"inject": "generator.dead", "with": {"section": 3}}
    stand = Stand(route=route(300, 300, (2500, {"signal": "red"}), 500)).do(**dead)
    yield stand.speed(58).to(2200).case(tr("A dead generator before a red signal"))
    up, down = (250, {"gradient_permille": 12}), (6000, {"gradient_permille": -11})
    line = route(up, down, 6000, 6000, limits=[{"from_m": 800, "to_m": 900, "speed_kmh": 25}])
    yield Stand(route=line).speed(25).to(300).case(tr("A limit beyond a crest"))
    line = route(3000, limits=[{"from_m": 60, "to_m": 90, "speed_kmh": 50}])
    stand = Stand(route=line).speed(40).to(150).do(power="cycle").wait(12)
    yield stand.case(tr("A restart under a limit"))
    missing = {"inject": "pressure.disconnected", "with": {"sensor": "cylinder"}}
    stand = Stand(driver="none").do(**missing).wait(4).speed(9, traction=False).wait(3)
    yield stand.case(tr("A rollaway with a transducer missing"))
