"""The locomotive, the train and the line of one run."""

from typing import Final

from bus.wiring.profiles import PROFILES
from orchestrator.suites.trips.dice import Dice, Plain
from orchestrator.suites.trips.lines import GENERATORS, STATION, features
from orchestrator.suites.trips.stock import choose_stock

LONGEST_S: Final = 420
"""Only a bound: a run ends with an episode."""
PROFILE_SHARES: Final = {
    "bs_sn": {
        "saut_k": 13.0,
        "saut_cm_485": 1.6,
        "saut_cm_485_2012": 1,
        "alsn": 0.3,
        "klub": 1.3,
        "blok": 3,
    },
    "dksv_m": {"saut_k": 7.0, "alsn": 1.5, "blok": 2.5},
}
USUAL_SHARES: Final = {"saut_k": 6.0, "blok": 1}
ROUTE_SHARES: Final = {"klub": 0.85, "blok": 0.85}


def draw_setting(kind: str, dice: Dice) -> Plain:
    """A scenario without steps."""
    shares = PROFILE_SHARES.get(kind, USUAL_SHARES)
    profile = dice.weighted({name: n for name, n in shares.items() if kind in PROFILES[name].kinds})
    locomotive, train = choose_stock(dice, profile)
    if dice.chance(0.3):
        top_kmh = dice.randint(30, 200)
        locomotive |= {"v_max_kmh": top_kmh, "v_kzh_kmh": dice.randint(15, min(top_kmh, 100))}
    if dice.chance(0.15):
        locomotive["design_kmh"] = dice.randint(locomotive["v_kzh_kmh"], 160)
    locomotive |= {
        "cabs": 1 + dice.chance(0.3),
        "tskbm": dice.chance(0.4),
        "pm6": kind == "pm6" or dice.chance(0.15),
    }
    date = f"{dice.randint(2000, 2090)}-{dice.randint(1, 12):02d}-{dice.randint(1, 28):02d}"
    keys = {
        "duration_s": LONGEST_S,
        "seed": dice.randrange(2**31),
        "start_time": f"{date}T{dice.randrange(24):02d}:{dice.choice((9, 34, 58)):02d}:30",
        "locomotive": locomotive,
        "train": train | {"tightness_s": dice.randint(8, 45)},
        "driver": "vigilant" if dice.chance(0.15) else "none",
    }
    on_route = dice.chance(ROUTE_SHARES.get(profile, 0.6))
    return keys | ({"route": _crowded_line(dice, profile)} if on_route else {})


def _crowded_line(dice: Dice, profile: str) -> Plain:
    """Its sections are short, so that a run meets many signals, generators and stations."""
    moving = profile == "blok" and dice.chance(0.7)
    block = dice.weighted({"three_aspect": 7.0, "four_aspect": 1.5, "semi_automatic": 1})
    usual = dice.weighted(GENERATORS)
    sections = [_section(dice, moving, usual, not n) for n in range(dice.randint(6, 10))]
    if dice.chance(0.15):
        sections = sections[: dice.randint(1, 3)]
        sections[-1] |= {"buffer_stop": True, "signal": "red"}
    route: Plain = {
        "block": "moving" if moving else block,
        "sections": sections,
        "carrier_hz": dice.choice((25, 50, 50, 75)),
        "start_km": dice.between(0, 9000, 1),
    }
    length_m = sum(section["length_m"] for section in sections)
    if moving and length_m > 600 and dice.chance(0.5):
        route["train_ahead"] = {"at_m": dice.randint(500, length_m), "speed_kmh": 0}
    for from_m in range(150, length_m - 900, 500):
        for group, found in features(dice, from_m, from_m + 450).items():
            route[group] = route.get(group, []) + found
    return route


def _section(dice: Dice, moving: bool, usual: str, first: bool) -> Plain:
    lengths_m = {(187, 330): 5.0, (400, 750): 0 if moving else 4, (900, 2000): 0.6 * (not moving)}
    section: Plain = {
        "length_m": dice.randint(*dice.weighted(lengths_m)),
        "generator": dice.weighted(GENERATORS) if dice.chance(0.25) else usual,
        "gradient_permille": dice.between(-11, 14) * dice.chance(0.35),
        "signal": dice.weighted({"auto": 8.0, "red": 1, "yellow": 0.5, "calling_on": 0.2 + moving}),
    }
    if section["length_m"] > 400 and dice.chance(0.2):
        section["setback_m"] = dice.randint(80, 250)
    if dice.chance(0.1 if first else 0.3):
        section |= {"station": STATION, "turnout_kmh": dice.choice((25, 40, 40, 60, 80))}
        section |= (
            {"track": "side", "coded": moving or dice.chance(0.5)} if dice.chance(0.6) else {}
        )
        section |= {"track_kmh": dice.choice((25, 40, 60))} if dice.chance(0.2) else {}
    return section
