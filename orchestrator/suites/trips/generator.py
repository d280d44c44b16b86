"""From a seed and a number to a trip. Each trip has its own stream, so any is made alone."""

from math import ceil
from typing import Final

from bus.text import joined, term, tr
from orchestrator.randomness import derive
from orchestrator.scenario.model import Scenario
from orchestrator.suites.trips.dice import Dice, Plain
from orchestrator.suites.trips.draft import Draft
from orchestrator.suites.trips.events import EVENTS, types_train_data
from orchestrator.suites.trips.lines import lay_line
from orchestrator.suites.trips.manoeuvres import manoeuvre
from orchestrator.suites.trips.occasions import OCCASIONS, Occasion
from orchestrator.suites.trips.stock import choose_stock
from railway.route import Route
from railway.settings import Locomotive, Train
from railway.user_input.schema import build

DRIVERS: Final = {"reckless": 5.0, "careful": 1.8, "vigilant": 2.7, "none": 0.5}
BY_HAND: Final = ("vigilant", "none")
"""These do not drive, so the steps do."""
ASSUMED_AXLES: Final = 200
"""A longer train's brakes are slower, and its data must be typed in."""
TYPING_S: Final = 3
SPARE_S: Final = 150
"""Enough to creep through a permission's 600 m."""
OCCASIONS_SHARE: Final = 0.05

Written = tuple[Plain, Draft, list[str]]
"""The scenario's keys but for its steps, the draft that holds those, and what happens."""


def generate(seed: int, number: int, profile: str | None = None) -> Scenario:
    """A fault-free trip. Its `duration_s` is only a bound: `play_out` ends it sooner."""
    own_seed, lot = (
        derive(seed, f"trip {number}"),
        Dice(derive(seed, f"occasion {number}")),
    )
    occasions = {o: weight for o, weight in OCCASIONS.items() if profile in (None, *o.profiles)}
    if occasions and lot.chance(OCCASIONS_SHARE):
        keys, draft, happenings = _on_occasion(Dice(own_seed), lot.weighted(occasions), profile)
    else:
        keys, draft, happenings = _by_chance(Dice(own_seed), profile)
    last_s = max([draft.arrival_s(), *(step.get("at_s", 0) for step in draft.steps)])
    story = joined(", ", (term(h, h.replace("_", " ")) for h in happenings)) or tr(
        "nothing happens"
    )
    return build(
        Scenario,
        {
            "name": tr(
                "Trip {number} of seed {seed}: {story}", number=number, seed=seed, story=story
            ),
            "duration_s": 2 * ceil((1.3 * last_s + SPARE_S) / 2),
            "seed": own_seed,
            **keys,
            "steps": sorted(draft.steps, key=lambda s: ("at_m" in s, s.get("at_s", s.get("at_m")))),
        },
    )


def _by_chance(dice: Dice, profile: str | None) -> Written:
    locomotive, train = choose_stock(dice, profile)
    driver = dice.weighted(DRIVERS)
    yard = driver in BY_HAND and dice.chance(0.85)
    route = lay_line(dice, locomotive["profile"], yard)
    draft = _prepare(dice, locomotive, train, route)
    happenings = [manoeuvre(draft)] if yard else []
    if driver in BY_HAND and not yard:
        # On a slope the train has rolled away by then.
        draft.from_s += dice.between(0, 15)
        draft.at(draft.from_s, traction=True)
    happenings += _add_events(draft, dice.weighted({0: 1.5, 1: 4, 2: 3, 3: 1.5}))
    keys = {"locomotive": locomotive, "train": train, "driver": driver, "route": route}
    return keys, draft, happenings


def _on_occasion(dice: Dice, occasion: Occasion, profile: str | None) -> Written:
    drawn = dice.choice(occasion.profiles)
    locomotive, train = choose_stock(dice, profile or drawn, occasion.pull_n_per_kn)
    route = occasion.line(dice)
    draft = _prepare(dice, locomotive, train, route)
    driver = occasion.drive(draft)
    keys = {"locomotive": locomotive, "train": train, "driver": driver, "route": route}
    return keys, draft, [occasion.drive.__name__]


def _prepare(dice: Dice, locomotive: Plain, train: Plain, route: Plain) -> Draft:
    draft = Draft(dice, build(Locomotive, locomotive), build(Train, train), build(Route, route))
    if locomotive["cabs"] == 2 and dice.chance(0.6):
        draft.at(0, cab=2)
    if train["axles"] > ASSUMED_AXLES or dice.chance(0.4):
        types_train_data(draft, TYPING_S)
    return draft


def _add_events(draft: Draft, count: int) -> list[str]:
    left, names = dict(EVENTS), list[str]()
    while left and len(names) < count:
        event = draft.dice.weighted(left)
        del left[event]
        if event(draft):
            names.append(event.__name__)
    return names
