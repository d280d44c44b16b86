"""A locomotive and its train. Locomotives are strong, so that run-ups are short."""

from typing import Final

from orchestrator.suites.trips.dice import Dice, Plain
from railway.motion import GRAVITY_MS2

PROFILES: Final = {
    "saut_k": 62.0,
    "saut_cm_485": 9,
    "saut_cm_485_2012": 5,
    "alsn": 4,
    "klub": 7,
    "blok": 13,
}
PULL_N_PER_KN: Final = (45, 80)
FULL_PULL_TO_MS: Final = 17
MOST_TRACTION_KN: Final = 2900
WEAK_BRAKES_SHARE: Final = 0.03
"""These trains lie outside what SAUT promises, and the rules must see that for themselves."""


def _light_engine(dice: Dice) -> tuple[Plain, Plain]:
    locomotive = {"algorithm": dice.choice(("freight", "mixed")), "mode": "single"}
    train = {"mass_t": 192, "axles": 8, "length_m": 33}
    return locomotive, train | {"brake_coefficient": dice.between(0.35, 0.6, 2)}


def _freight(dice: Dice) -> tuple[Plain, Plain]:
    wagons = dice.randint(*dice.weighted({(3, 20): 4.0, (21, 48): 3, (49, 73): 2, (74, 98): 2}))
    locomotive = {
        "algorithm": dice.weighted({"freight": 4.0, "mixed": 1}),
        "v_max_kmh": dice.choice((50, 60, 70, 80, 80, 90)),
    }
    train: Plain = {
        "mass_t": 192 + wagons * dice.randint(24, 90),
        "axles": 8 + 4 * wagons,
        "length_m": 33 + 14 * wagons,
        "brake_coefficient": dice.choice((0.33, dice.between(0.33, 0.5, 2))),
    }
    if dice.chance(WEAK_BRAKES_SHARE):
        train["brake_coefficient"] = dice.between(0.2, 0.32, 2)
    elif dice.chance(0.35):
        train |= {"shoes": "composite", "brake_coefficient": dice.between(0.2, 0.3, 2)}
    return locomotive, train


def _passenger(dice: Dice) -> tuple[Plain, Plain]:
    coaches, top_kmh = dice.randint(3, 20), dice.choice((80, 100, 100, 120, 120, 140, 160))
    locomotive: Plain = dice.choice(
        (
            {"algorithm": "passenger", "v_max_kmh": top_kmh},
            {"algorithm": "emu", "v_max_kmh": top_kmh},
            {"algorithm": "mixed", "mode": "single", "v_passenger_kmh": top_kmh},
        )
    )
    train: Plain = {
        "mass_t": 126 + 58 * coaches,
        "axles": 6 + 4 * coaches,
        "length_m": 20 + 25 * coaches,
        "locomotive_t": 126,
        "brake_coefficient": dice.between(0.45, 0.7, 2),
    }
    if dice.chance(0.3):
        train |= {"shoes": "composite", "brake_coefficient": dice.between(0.25, 0.33, 2)}
    return locomotive | {"ept": dice.chance(0.6)}, train


def choose_stock(
    dice: Dice, profile: str | None, pull_n_per_kn: tuple[int, int] = PULL_N_PER_KN
) -> tuple[Plain, Plain]:
    """The scenario's `locomotive` and `train`."""
    drawn = dice.weighted(PROFILES)
    locomotive, train = dice.weighted({_light_engine: 1.5, _freight: 6, _passenger: 2.5})(dice)
    locomotive |= {
        "profile": profile or drawn,
        "cabs": 1 + dice.chance(0.2),
        "v_kzh_kmh": min(dice.choice((40, 50, 60, 60, 60)), locomotive.get("v_max_kmh", 80)),
        "wheel_mm": dice.choice((1250, dice.randint(950, 1300))),
        "pm6": dice.chance(0.1),
        "kio": dice.chance(0.1),
        "tskbm": dice.chance(0.15),
    }
    pull_kn = dice.randint(*pull_n_per_kn) * train["mass_t"] * GRAVITY_MS2 / 1000
    traction_kn = min(round(pull_kn), MOST_TRACTION_KN)
    train |= {"traction_kn": traction_kn, "power_kw": traction_kn * FULL_PULL_TO_MS}
    return locomotive, train | {"whistle_s": dice.choice((7, dice.between(6, 8, 1)))}
