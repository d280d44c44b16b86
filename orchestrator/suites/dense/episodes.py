"""What a run is made of. Chance alone never waits a minute or runs out 600 m, so episodes do."""

from collections.abc import Callable
from functools import partial
from typing import Final

from bus.wiring.units import Fitting
from bus.wiring.wires import HANDLES
from orchestrator.engine.emulator import Emulator
from orchestrator.suites.dense import inputs
from orchestrator.suites.dense.bench import Bench, Script, Steering
from orchestrator.suites.dense.driving import (
    answer_checks,
    climb,
    draw_speed,
    go,
    off_the_line,
    permitted_kmh,
    ramp,
    release_brakes,
    ride,
    show,
    tidy_up,
)
from orchestrator.suites.dense.inputs import Input
from orchestrator.suites.dense.sources import SOURCES
from orchestrator.suites.trips.dice import Dice

READY_S: Final = 10
LENGTHS_S: Final = {"bs_sn": (90, 200), "dksv_m": (90, 200)}
USUAL_LENGTH_S: Final = (40, 90)
ZONE_BUTTONS: Final = {"k20", "podtyag", "otprav"}
PERMISSIONS: Final = (
    *(("k20", aspect, False) for aspect in ("red_yellow", "red")),
    *(("os+k20", aspect, True) for aspect in ("red_yellow", "red")),
    *(("podtyag", a, moving) for a in ("red_yellow", "white") for moving in (False, True)),
    *(("otprav", "white", moving) for moving in (False, True)),
)
"""A button, an aspect under which it is accepted, and whether the train moves."""
OTHER_PERMISSIONS: Final = {
    "saut_cm_485": PERMISSIONS[:4],
    "saut_cm_485_2012": (*PERMISSIONS[:2], ("k20", "red_yellow", True), ("k20", "red", True)),
    "blok": (("vk", "red_yellow", False), ("vk", "red", False)),
}
_AT_ALS: Final = (
    *(("green", 0, 120), ("yellow", 54, 59), ("yellow", 61, 63), ("yellow", 61, 120)),
    *(("red_yellow", 0, 0), ("red_yellow", 1, 14), ("red", 0, 19), ("white", 0, 90)),
)
"""An aspect, and a range of speeds."""
_AND_BACK: Final = {"switch": ("saut", "als"), "epk_key": (False, True)}
_TWISTS: Final = ("none", *HANDLES, *_AND_BACK, "aspect", "upset")
WITHIN_M: Final = {"os+k20": 300, "k20": 300}
"""How near the target a button must be pressed, if not within 560 m."""


def survey(b: Bench) -> Script:
    """Any speed under any aspect, with many presses."""
    _mix(b, presses=0.9, aspects=0.12)
    for _ in range(b.dice.randint(3, 5)):
        yield from go(b, draw_speed(b))
        yield b.dice.uniform(2, 6)


def thresholds(b: Bench) -> Script:
    _mix(b, presses=0.25, aspects=0)
    if b.dice.chance(0.6):
        yield from inputs.change_aspect(b)
    yield from climb(b)


def fall(b: Bench) -> Script:
    """The aspect changes at some speed, and the train runs on while Vp comes down."""
    _mix(b, presses=0.15, aspects=0)
    b.spared |= ZONE_BUTTONS
    if permitted_kmh(b) < 30:
        yield from show(b, b.dice.choice(("green", "yellow")))
    yield from go(b, permitted_kmh(b) * b.dice.uniform(0.1, 0.97))
    for _ in range(b.dice.randint(1, 3)):
        yield from inputs.change_aspect(b)
        yield b.dice.uniform(1, 5)
    yield from ride(b, lambda: False, b.dice.choice((10, 40, 90)), hurry_m=100)
    yield from climb(b)


def line(b: Bench) -> Script:
    """Along the route by its own signals, one of which may change."""
    _mix(b, presses=0.25, aspects=0)
    b.do(code="route")
    for _ in range(b.dice.randint(2, 4)):
        span = b.world.span
        if span and b.seen.aspect == "white" and not span.coded and b.dice.chance(0.6):
            b.do(press="otprav")
            yield 1
        elif span and (permitted_kmh(b) < 15 or b.dice.chance(0.25)):
            signal = b.dice.choice(("green", "auto", "yellow", "two_yellow", "red", "calling_on"))
            b.do(signal=signal, section=span.number + b.dice.chance(0.3))
            yield from b.until(lambda: permitted_kmh(b) > 15, 7)
        yield from ride(b, lambda: False, b.dice.uniform(8, 25), b.dice.choice((0, 150)))
        if b.dice.chance(0.5):
            yield from b.dice.choice((climb, _press_os, _press_os))(b)


def _press_os(b: Bench) -> Script:
    b.do(press="os")
    yield 3


def restriction(b: Bench) -> Script:
    """Within a limit or after an alarm, something comes that must not lift it; and then ОС."""
    dice, at_m = b.dice, b.seen.position_m
    b.spared.add("os")
    _mix(b, presses=0.3, aspects=0)
    ahead = [row for row in b.world.track.limits() if at_m < row.to_m and row.from_m < at_m + 600]
    if ahead:
        b.do(code="route")
        place_m = dice.choice((ahead[0].from_m + 15, ahead[0].to_m + 15))
        for until_m in (ahead[0].from_m - 25, place_m):
            yield from ride(b, partial(_has_run, b, at_m, until_m - at_m), 30, hurry_m=1)
            b.do(press="os" if until_m < ahead[0].from_m and dice.chance(0.5) else "vk")
    else:
        b.do(stand={"hot_box": {"alarm": dice.choice((1, 1, 2)), "wagon": dice.randint(1, 255)}})
        yield 2
    for _ in range(2):
        others = (inputs.turn_key, inputs.turn_key, inputs.move_control, inputs.send_news)
        yield from dice.choice((*others, inputs.change_aspect, *[inputs.interrupt] * b.faulty))(b)
        yield from ride(b, lambda: False, 4)
    yield from _press_os(b)
    if not ahead:
        yield from go(b, 0)
        yield from _press_os(b)


def permission(b: Bench) -> Script:
    """A button is accepted, and then something happens, or its zone is run out to the end."""
    dice, choices = b.dice, OTHER_PERMISSIONS.get(b.locomotive.profile, PERMISSIONS)
    name, aspect, moving = b.rarest(choices, bool(b.route))
    b.spared |= ZONE_BUTTONS | ({"vk"} if name == "vk" else set())
    _mix(b, presses=0.1, aspects=0)
    yield from show(b, aspect)
    near_m = WITHIN_M.get(name, 560) + dice.choice((25, -12, -12, -150))
    if dice.chance(0.5):
        yield from _use_up(b)
    elif b.route:
        yield from ride(b, lambda: (b.seen.distance_m or 0) <= near_m + b.kmh / 2, 50, near_m)
    yield from go(b, dice.choice((dice.between(2, 14), dice.between(5, 45))) if moving else 0)
    for _ in range(dice.weighted({1: 3.0, 2: 1})):
        b.do(press=name.split("+"))
        yield 2
        yield from b.rarest(_SEQUELS[moving:], name)(b)


def _use_up(b: Bench) -> Script:
    """Until the aspect leaves little of Vp. Only then does a button's end show in it."""
    if b.route or b.seen.aspect == "red":
        yield from ride(b, lambda: permitted_kmh(b) < 10, 50, hurry_m=120)
    else:
        yield from go(b, 0)
        b.do(power="cycle")
        yield READY_S + 2


def _lapse(b: Bench) -> Script:
    yield b.dice.choice((50, 68, 68))
    yield from ride(b, lambda: False, 10)


def _run_out(b: Bench) -> Script:
    yield from ride(b, lambda: False, 110, hurry_m=60)
    yield 2


def _stop_on_the_way(b: Bench) -> Script:
    yield from ride(b, lambda: False, b.dice.uniform(4, 15))
    yield from go(b, 0)
    yield b.dice.choice((3, 3, 45))
    yield from climb(b)


def _new_aspect(b: Bench) -> Script:
    yield from ride(b, lambda: False, b.dice.uniform(0, 10))
    for _ in range(2):
        yield from inputs.change_aspect(b)
        yield from ride(b, lambda: False, b.dice.choice((4, 20)))


def _clear(b: Bench) -> Script:
    yield from ride(b, lambda: False, b.dice.uniform(0, 10))
    yield from show(b, b.dice.choice(("green", "yellow")))
    span = b.world.span
    yield from ride(b, lambda: b.world.span is not span, 40 if span else 8)
    yield from ride(b, lambda: False, 12 if span else 0)
    b.do(press=b.dice.choice(("k20", "k20", "os", "otprav")))
    yield 3


def _disturb(b: Bench) -> Script:
    yield from ride(b, lambda: False, b.dice.uniform(0, 10))
    others = (inputs.turn_key, inputs.move_control, set_back, climb)
    yield from b.dice.choice((*others, *[inputs.interrupt] * 2 * b.faulty))(b)
    yield from ride(b, lambda: False, b.dice.choice((12, 45)), b.dice.choice((0, 60)))


_SEQUELS: Final = (_lapse, _run_out, _stop_on_the_way, _new_aspect, _clear, _disturb)


def roll(b: Bench) -> Script:
    """Off without traction, either way. The check is answered at once, too late or never."""
    dice = b.dice
    _mix(b, presses=0.15, aspects=0.03)
    yield from tidy_up(b)
    yield from go(b, 0)
    b.do(traction=False)
    b.spared |= {"rb", "rbs"}
    for step in ({"dynamic_brake": True}, {"reverser": "neutral"}, {"brake": "step"}):
        if dice.chance(0.25):
            b.do(**step)
    if dice.chance(0.4):
        b.do(press=dice.choice(("rb", "rbs", "os")), for_s=dice.choice((0.5, 0.5, 8)))
    yield dice.uniform(1.2, 2.5)
    from_m = b.seen.position_m
    yield from ramp(b, dice.choice((0.7, 2, 3, 3, 6, 12)) * dice.choice((1, 1, -1)))
    for metres in (1, 6):
        yield from b.until(partial(_has_run, b, from_m, metres), 7)
        yield 1.2 * (metres > 1)
        if name := b.rarest(("", "rb", "rbs", "vk", "os"), metres):
            b.do(press=name)
    yield 2.5
    yield from go(b, 0)
    for name in (dice.choice(("rb", "vk", "k20", "otprav", "podtyag")), "os"):
        b.do(press=name)
        yield 2
    b.do(dynamic_brake=False)


def _has_run(b: Bench, from_m: float, metres: float) -> bool:
    return abs(b.seen.position_m - from_m) > metres


def wait(b: Bench) -> Script:
    _mix(b, presses=0.4, aspects=0.06)
    yield from go(b, 0)
    yield b.dice.choice((8, 20, 45))


def set_back(b: Bench) -> Script:
    yield from go(b, -b.dice.between(3, 45))
    yield b.dice.uniform(3, 15)
    yield from climb(b) if b.dice.chance(0.3) else go(b, 0)


def at_als(b: Bench) -> Script:
    """For BS-SN: presses while it is cut off, or a wait for its voice."""
    patient = b.dice.chance(0.25)
    b.do(switch="als")
    _mix(b, presses=0.1 if patient else 0.6, aspects=0.03 if patient else 0.1)
    yield from go(b, b.dice.between(3, 40) if patient else draw_speed(b))
    yield 95 if patient else b.dice.uniform(5, 15)
    b.do(switch="saut")
    yield 3


def checks_at_als(b: Bench) -> Script:
    """For DKSV-M: long enough under one aspect for a check, which meets one twist."""
    dice = b.dice
    aspect, low_kmh, high_kmh = b.rarest(_AT_ALS)
    b.do(switch="als")
    b.spared |= {"handles", "switch", "epk_key", "carrier_hz", "cab"}
    b.start(ramp(b, dice.between(low_kmh, high_kmh) if b.kmh >= 0 else 0))
    yield from show(b, aspect)
    yield from ramp(b, dice.between(low_kmh, high_kmh))
    if dice.chance(0.4):
        _mix(b, presses=0.1, aspects=0)
    longest_s = 92 if aspect == "white" else 42
    if checked := aspect != "green" and not (aspect == "yellow" and high_kmh < 60):
        for _ in range(dice.randint(1, 2)):
            yield from _meet_check(b, b.rarest(_TWISTS), longest_s)
    yield 2 if checked else longest_s
    b.spared -= {"switch", "epk_key", "carrier_hz", "cab"}
    yield from climb(b)
    if dice.chance(0.4):
        b.do(switch="saut")
        yield 3


def _meet_check(b: Bench, twist: str, longest_s: float) -> Script:
    if twist in HANDLES:
        b.do(press=twist, for_s=longest_s + 4)
    b.spared.add("rb")
    yield from b.until(lambda: b.asked, longest_s)
    yield b.dice.uniform(0.5, 4)
    if twist in _AND_BACK:
        for value in _AND_BACK[twist]:
            b.do(**{twist: value})
            yield b.dice.choice((2, 9))
    elif twist == "aspect":
        yield from inputs.change_aspect(b)
    elif twist == "upset":
        yield from inputs.interrupt(b)
    b.spared.discard("rb")
    yield from b.until(lambda: not b.asked, 20)


def brake_freely(b: Bench) -> Script:
    """The stand lets go, so that BS-SN can measure the brakes; then its figure may have to go."""
    yield from go(b, permitted_kmh(b) - b.dice.uniform(5, 20))
    if b.kmh < 40:
        return
    b.spared.add("brake")
    for step in ({"traction": False}, {"speed_kmh": "free"}, {"brake": "step"}):
        b.do(**step)
    yield from b.until(lambda: b.kmh < 12, 45)
    b.do(brake="release")
    yield 8
    b.do(speed_kmh=round(b.kmh))
    b.spared.discard("brake")
    yield from b.dice.choice((inputs.move_control, inputs.send_news, inputs.turn_key))(b)


EPISODES: Final[dict[str, dict[Input, float]]] = {
    "bs_sn": {
        survey: 15,
        thresholds: 8,
        fall: 11,
        line: 16,
        restriction: 8,
        permission: 31,
        roll: 8,
        wait: 2,
        set_back: 2,
        at_als: 3,
    },
    "dksv_m": {survey: 22, checks_at_als: 65, line: 10, wait: 3},
}
"""Each one's share of the time."""
USUAL_EPISODES: Final[dict[Input, float]] = {survey: 5, line: 1.5, roll: 1, wait: 1, set_back: 1}


def _mix(b: Bench, presses: float, aspects: float) -> None:
    """Starts this episode's random inputs, at these rates a second or near them.

    Most sorts are left out of any one episode: where all come, each undoes the others' states.
    """
    dice = b.dice
    rates: list[tuple[Input, float]] = [
        (inputs.press, presses * dice.choice((0.5, 1, 1.2))),
        (inputs.change_aspect, aspects),
        (inputs.move_control, 0.2 * dice.chance(0.4)),
        (inputs.send_news, 0.08 * dice.chance(0.3)),
        (inputs.turn_key, 0.08 * dice.chance(0.2)),
        (inputs.tie_down, 0.04 * dice.chance(0.1)),
        (inputs.interrupt, 0.07 * b.faulty * dice.chance(0.5)),
        (inputs.fail_part, 0.1 * b.faulty * dice.chance(0.5)),
    ]
    if b.kind not in EPISODES or aspects:
        rates += [(source, 0.35 * dice.chance(0.7)) for source in SOURCES.get(b.kind, ())]
    b.mix += [b.start(_at_random(b, each, rate)) for each, rate in rates if rate]


def _at_random(b: Bench, each: Input, rate: float) -> Script:
    """Half of each gap is fixed, so that one input's effect can show before the next."""
    while True:
        yield 0.5 / rate + b.dice.expovariate(2 * rate)
        b.start(each(b))


def _choose(b: Bench) -> Input:
    """One that is behind its share of the time. That grows with the bins it has lately filled."""
    shares = dict(EPISODES.get(b.kind, USUAL_EPISODES))
    profile, spent_s = b.world.profile, b.earlier.spent_s + b.steering.spent_s
    if not b.route:
        del shares[line]
    if not (profile.service_brake or profile.als_en):
        shares.pop(permission, None)
    if profile.fixed_switch_saut:
        shares = {each: n for each, n in shares.items() if each not in (at_als, checks_at_als)}
    yields = {each: b.earlier.filled.get(each.__name__, 0) for each in shares}
    mean = sum(yields.values()) / len(yields) or 1
    weights = {
        each: share * (2 + yields[each] / mean) / (spent_s[each.__name__] + 30)
        for each, share in shares.items()
    }
    return b.dice.weighted({each: n**4 for each, n in weights.items()})


def _conduct(b: Bench, filled: Callable[[], int]) -> Script:
    dice = b.dice
    end_s = dice.uniform(*LENGTHS_S.get(b.kind, USUAL_LENGTH_S))
    if dice.chance(0.2):
        yield dice.uniform(0, 5)
        b.start(dice.choice((inputs.tie_down, inputs.move_control, inputs.send_news))(b))
    yield READY_S - b.t_s
    if b.kind == "bs_sn" and dice.chance(0.12):
        yield from brake_freely(b)
    elif b.kind == "bs_sn" and permitted_kmh(b) >= 100 and dice.chance(0.7):
        # Later on, Vp is seldom so high.
        yield from climb(b)
    while b.t_s < end_s and not off_the_line(b):
        episode, from_s, before = _choose(b), b.t_s, filled()
        yield from episode(b)
        while b.mix:
            b.mix.pop().close()
        b.spared -= {*ZONE_BUTTONS, "rb", "rbs", "vk", "os", "handles"}
        if dice.chance(0.8):
            yield from tidy_up(b)
        yield 0.5
        b.steering.filled[episode.__name__] = (filled() - before) / (b.t_s - from_s)
        b.steering.spent_s[episode.__name__] += round(b.t_s - from_s)
    yield 2
    b.rig.end_ns = b.rig.next_cycle_ns


def improvise(
    rig: Emulator, fitting: Fitting, dice: Dice, earlier: Steering, filled: Callable[[], int]
) -> Steering:
    """Plays a setting to its end. `filled` counts the empty bins that the run has filled."""
    b = Bench(rig, fitting, dice, earlier)
    b.do(speed_kmh=0)
    if b.locomotive.cabs == 2 and dice.chance(0.6 if b.kind == "bs_sn" else 0.2):
        b.do(cab=2)
    if dice.chance(0.1 if b.route else 0.5):
        b.do(code=dice.choice(("yellow", "red_yellow", "red_yellow", "none")))
    if b.route and dice.chance(0.2):
        b.inject("generator.dead", None, section=dice.randint(1, len(b.route.sections)))
    b.start(_conduct(b, filled))
    b.start(release_brakes(b))
    if rig.scenario.driver == "none":
        b.start(answer_checks(b))
    b.play()
    return b.steering
