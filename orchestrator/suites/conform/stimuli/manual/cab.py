"""Vigilance, rollaway, the switch at АЛС and the brake pipe."""

from collections.abc import Iterator

from bus.text import tr
from orchestrator.suites.conform.case import Case
from orchestrator.suites.conform.stimuli.manual.stand import Stand


def cases() -> Iterator[Case]:
    stand = Stand(driver="none")
    for code, handle in (("none", "rb"), ("red_yellow", "rbs"), ("none", "rb")):
        stand.code(code).wait(7).press(handle).wait(3)
    yield stand.case(tr("Checks on white, red-yellow and red, answered late"))
    stand = Stand("red_yellow", driver="none").press("k20").wait(43).press("rb").wait(10)
    yield stand.case(tr("A periodic check that is not answered at once"))
    stand = Stand(driver="none").code("none").do(switch="als").wait(3).do(switch="saut").wait(3)
    stand.code("red_yellow").do(epk_key=False).wait(3).do(epk_key=True).wait(9)
    yield stand.case(tr("Checks that the switch and the EPK key end"))
    stand = Stand(driver="none", locomotive={"tskbm": True}).do(tskbm="request").wait(6).press("rb")
    yield stand.do(tskbm="request").wait(11).press("rb").case(tr("Requests from TSKBM"))
    for kmh in (2, -2):
        stand = Stand(driver="none").speed(kmh, traction=False).wait(9).press("os").speed(0)
        stand.wait(2).press("os").wait(3).speed(kmh, traction=False).wait(1).press("rb").wait(8)
        yield stand.case(tr("Rolling away at {kmh} km/h, unanswered and answered", kmh=kmh))
    stand = Stand().do(switch="als").wait(3).speed(65).code("yellow").wait(175)
    yield stand.case(tr("The voices with the switch at АЛС"))
    for code in ("none", "red_yellow"):
        stand = Stand(code).do(switch="als").wait(3).speed(10).wait(90 if code == "none" else 40)
        yield stand.case(tr("Checks at АЛС with the code '{code}'", code=code))
    for tightness_s in (10, 35):
        stand = Stand(train={"tightness_s": tightness_s}).wait(95)
        stand.speed(20).do(inject="pipe.broken").wait(6)
        yield stand.case(
            tr(
                "A pipe with a tightness of {tightness_s} s, which then parts",
                tightness_s=tightness_s,
            )
        )
