"""How the train is moved on the stand, and what the driver does without thinking."""

from collections.abc import Callable
from math import inf
from typing import Final

from orchestrator.suites.dense.bench import Bench, Script

STAIRS_KMH: Final = (-3.4, -1.3, -0.8, 0.7, 1.3, 3.3, 4.7, 7.3)
"""From Vp: just short of, and just past, each threshold of 1.2.4.1 with its tolerance."""
BANDS_KMH: Final = (
    *((0, 0), (1, 5), (5, 10), (10, 15), (15, 20), (20, 30)),
    *((30, 45), (45, 62), (62, 100), (100, 200), (-30, -2)),
)
KMH_PER_S: Final = (7, 14)
STANDSTILL_S: Final = 2
"""BS-DPS needs 1.64 s to tell."""
UNDER_KMH: Final = 4.5
CRAWL_KMH: Final = 2.5
CODES: Final = {"red": "none", "white": "none"}
DECODING_S: Final = 11


def permitted_kmh(b: Bench) -> float:
    """With the switch at АЛС, what DKSV-M holds the train to."""
    if b.seen.switch == "saut":
        return b.seen.permitted_kmh or 0
    by_aspect = {"red_yellow": b.locomotive.v_kzh_kmh, "red": 20, "yellow": 60}
    return by_aspect.get(b.seen.cab_signal or "", b.locomotive.v_max_kmh)


def go(b: Bench, kmh: float) -> Script:
    """To a speed, as a driver would: with the reverser set, and under traction from rest."""
    if b.gentle and abs(kmh) > permitted_kmh(b) - 1:
        kmh = max(0, permitted_kmh(b) - UNDER_KMH) * (1 if kmh > 0 else -1)
    if kmh * b.kmh < 0:
        yield from go(b, 0)
    if kmh and not b.kmh:
        yield from _move_off(b, 1 if kmh > 0 else -1)
    if kmh != b.kmh:
        yield from ramp(b, kmh)
        if not kmh:
            b.do(traction=False)
            yield STANDSTILL_S


def ramp(b: Bench, kmh: float) -> Script:
    kmh_per_s = b.dice.uniform(*KMH_PER_S) * (1 if b.kind in ("bs_sn", "bs_dps") else 2.5)
    over_s = round(max(0.5 if kmh else 1.5, abs(kmh - b.kmh) / kmh_per_s), 1)
    b.do(speed_kmh=round(kmh, 1), over_s=over_s)
    yield over_s + 0.2


def _move_off(b: Bench, way: int) -> Script:
    """While traction is cut it is a rollaway, whose check he answers in time."""
    if not b.world.cab.controls["forward" if way > 0 else "reverse"]:
        b.do(reverser="forward" if way > 0 else "reverse")
    b.do(traction=True)
    yield 1.2
    if b.seen.traction_cut or not b.seen.permitted_kmh:
        b.do(speed_kmh=CRAWL_KMH * way, over_s=0.5)
        yield from b.until(lambda: b.asked, 2)
        b.do(press="rb")
        yield 0.6


def draw_speed(b: Bench) -> float:
    return b.dice.between(*b.rarest(BANDS_KMH, b.seen.aspect, b.seen.switch), 1)


def climb(b: Bench) -> Script:
    """Up through the thresholds, not always to the top, and down again."""
    if permitted_kmh(b) < UNDER_KMH + 1:
        return
    yield from go(b, permitted_kmh(b) - UNDER_KMH)
    top = 3 if b.gentle else b.dice.choice((5, 6, 8, 8, 8))
    for over_kmh in (*STAIRS_KMH[:top], *((1.5, -1.3) if top > 5 else ()), -UNDER_KMH - 1):
        b.do(speed_kmh=round(max(1, permitted_kmh(b) + over_kmh), 1), over_s=0.3)
        yield 1.6
    yield 1.5


def ride(b: Bench, arrived: Callable[[], object], limit_s: float, hurry_m: float = 0) -> Script:
    """Just under Vp, until that is 0. While S is over `hurry_m`, if given, as fast as he likes."""
    end_s, fast_kmh = b.t_s + limit_s, b.dice.randint(50, 75)
    while b.t_s < end_s and not arrived() and not off_the_line(b):
        wanted_kmh = max(permitted_kmh(b) - UNDER_KMH, min(permitted_kmh(b), CRAWL_KMH))
        if hurry_m and not b.gentle and (b.seen.distance_m or 0) > hurry_m + b.kmh:
            wanted_kmh = max(wanted_kmh, fast_kmh)
        if not wanted_kmh:
            return
        if abs(wanted_kmh - b.kmh) > 2:
            yield from go(b, min(wanted_kmh, abs(b.kmh) + 25))
        yield from b.until(arrived, 0.5)


def off_the_line(b: Bench) -> bool:
    return b.route is not None and b.seen.position_m > b.route.length_m + 50


def show(b: Bench, aspect: str) -> Script:
    """Brings an aspect about: by the signal ahead where that can, and else by the stand's code."""
    if aspect == b.seen.aspect:
        return
    if aspect == "red":
        yield from show(b, "red_yellow")
    elif aspect == "white" and b.seen.aspect in ("red", "red_yellow"):
        yield from show(b, b.dice.choice(("green", "yellow")))
    span = b.world.span
    if aspect not in CODES and span and span.coded and span.has_signal and b.dice.chance(0.85):
        b.do(signal="red" if aspect == "red_yellow" else aspect, section=span.number)
        if b.world.stand_code is not None:
            b.do(code="route")
    else:
        b.do(code=CODES.get(aspect, aspect))
    yield from b.until(lambda: b.seen.aspect == aspect, DECODING_S)
    yield 0.8


def answer_checks(b: Bench) -> Script:
    """At once, at the last moment, too late, or with the wrong handle first."""
    while True:
        yield from b.until(lambda: b.asked and "rb" not in b.spared, inf)
        wait_s = b.dice.weighted({0.4: 4.0, 2.5: 2, 6.5: 1, 10.5: 2.5, 17: 0.3})
        if wait_s > 2 and b.dice.chance(0.5):
            yield b.dice.uniform(0, 1.5)
            wrong = [name for name in ("vk", "vk", "os", "k20", "otprav") if name not in b.spared]
            b.do(press=b.dice.choice(wrong or ["vk"]))
        yield from b.until(lambda: not b.asked, wait_s)
        if b.asked and "rb" not in b.spared:
            b.do(press=b.dice.choice(("rb", "rbs")))
            yield 1.5


def release_brakes(b: Bench) -> Script:
    while True:
        yield b.dice.uniform(1, 3)
        held = b.world.service_brake or b.world.epk.vented or "brake" in b.spared
        if b.world.brakes.applied and not held:
            b.do(brake="release")


def tidy_up(b: Bench) -> Script:
    """After a rollaway's braking or a vented EPK, which would hide much for the rest of the run."""
    held = b.world.service_brake and abs(b.kmh) < permitted_kmh(b) - UNDER_KMH
    if held or b.world.epk.vented:
        yield from go(b, 0)
        b.do(press="os")
        if b.world.epk.vented:
            b.do(epk_key=False)
            yield 1
            b.do(epk_key=True)
        yield 1.5
