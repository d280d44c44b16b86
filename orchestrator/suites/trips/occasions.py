"""Situations that need too many things at once to come up by chance. Each lays its own line."""

from collections.abc import Callable
from typing import Final, NamedTuple

from orchestrator.suites.trips.dice import Dice, Plain
from orchestrator.suites.trips.draft import READY_S, Draft
from orchestrator.suites.trips.events import LAPSE_S
from orchestrator.suites.trips.hand import Hand
from orchestrator.suites.trips.lines import (
    BLIND_STOP_M,
    GENERATORS,
    LENGTHS_M,
    RUN_OUT_M,
    SHORT_M,
    STATION,
)
from orchestrator.suites.trips.stock import PULL_N_PER_KN

SAUT: Final = ("saut_k", "saut_cm_485", "saut_cm_485_2012")
BLOK: Final = ("blok",)
CAUTION_KMH: Final = (10, 17)


class Occasion(NamedTuple):
    profiles: tuple[str, ...]
    line: Callable[[Dice], Plain]
    drive: Callable[[Draft], str]
    """Adds the steps, and returns the driver."""
    pull_n_per_kn: tuple[int, int] = PULL_N_PER_KN


def _line(generator: str, *sections: Plain) -> Plain:
    whole = (*sections, {"length_m": RUN_OUT_M})
    return {"sections": [section | {"generator": generator} for section in whole]}


def _descent(dice: Dice) -> Plain:
    slope = {"length_m": dice.randint(400, 900), "gradient_permille": dice.between(-8, -4, 1)}
    return _line(dice.weighted(GENERATORS), slope)


def _two_reds(dice: Dice) -> Plain:
    """The train starts near the first."""
    generator = dice.weighted(GENERATORS | {"none": 6})
    beyond_m = BLIND_STOP_M if generator == "none" else dice.weighted(LENGTHS_M)
    near = {"length_m": dice.randint(*SHORT_M), "signal": "red"}
    return _line(generator, near, {"length_m": dice.randint(*beyond_m), "signal": "red"})


def _red_or_buffer_stop(dice: Dice) -> Plain:
    if dice.chance(0.7):
        return _two_reds(dice)
    return {"sections": [{"length_m": dice.randint(*SHORT_M), "buffer_stop": True}]}


def _calling_on(dice: Dice) -> Plain:
    entry = {"length_m": dice.randint(*SHORT_M), "signal": "calling_on"}
    station = {"length_m": dice.randint(250, 600), "signal": "red", "station": STATION}
    return _line("none", entry, station) | {"block": "moving"}


def _siding_before_red(dice: Dice) -> Plain:
    siding: Plain = {"length_m": dice.randint(250, 450), "station": STATION, "track": "side"}
    red = {"length_m": dice.randint(*BLIND_STOP_M), "signal": "red"}
    return _line("none", siding | {"coded": False}, red)


def _soon_s(draft: Draft) -> float:
    return READY_S + draft.dice.between(2, 6, 1)


def _by_hand(draft: Draft, from_s: float, to_m: float) -> None:
    hand = Hand(draft.locomotive, draft.train, draft.track, from_s)
    hand.stop_at(to_m, draft.dice.between(*CAUTION_KMH))
    draft.steps += hand.steps


def rolls_away(draft: Draft) -> str:
    dice, time_s = draft.dice, _soon_s(draft)
    draft.at(0, brake="full")
    draft.at(time_s, brake="release")
    draft.at(time_s + dice.between(50, 70), press="os")
    return dice.weighted({"none": 3.0, "vigilant": 1})


def passes_red_by_k20(draft: Draft) -> str:
    time_s = _soon_s(draft)
    draft.at(time_s, press="k20")
    draft.at(time_s + draft.dice.weighted({2: 1.0, LAPSE_S + 9: 1}), traction=True)
    return "vigilant"


def passes_red_by_vk(draft: Draft) -> str:
    first, time_s = draft.track.spans[0], _soon_s(draft)
    draft.at(time_s, press="vk")
    beyond_m = -40 if first.plan.buffer_stop else draft.dice.between(-20, 150)
    _by_hand(draft, time_s + 2, first.end_m + beyond_m)
    draft.at(draft.steps[-1]["at_s"] + 20, press="vk")
    return "vigilant"


def is_called_on(draft: Draft) -> str:
    _by_hand(draft, _soon_s(draft), draft.track.spans[0].end_m + draft.dice.between(70, 140))
    return "vigilant"


def departs_toward_red(draft: Draft) -> str:
    draft.at(_soon_s(draft), press="otprav")
    return "reckless"


def sleeps_at_als(draft: Draft) -> str:
    draft.at(draft.dice.between(0, READY_S), switch="als")
    draft.at(draft.dice.between(50, 70), press=draft.dice.choice(("rb", "rbs")))
    return "none"


def pulls_against_brakes(draft: Draft) -> str:
    """For long enough that BS-DPS gives both its sensors up."""
    time_s = _soon_s(draft) + READY_S
    draft.at(0, brake="full")
    draft.at(0, switch=draft.dice.choice(("saut", "als")))
    draft.at(time_s, traction=True)
    draft.at(time_s + draft.dice.between(70, 95), traction=False)
    return "vigilant"


OCCASIONS: Final = {
    Occasion((*SAUT, "klub", *BLOK), _descent, rolls_away): 3.0,
    Occasion(SAUT, _two_reds, passes_red_by_k20): 4,
    Occasion(BLOK, _red_or_buffer_stop, passes_red_by_vk): 2,
    Occasion(BLOK, _calling_on, is_called_on): 1,
    Occasion(SAUT, _siding_before_red, departs_toward_red): 1,
    Occasion((*SAUT, "alsn"), _two_reds, sleeps_at_als): 1,
    Occasion(SAUT, _descent, pulls_against_brakes, (10, 20)): 0.5,
}
