"""What a driver does by hand around the first boundary, before he sets off for the goal."""

from collections.abc import Callable
from typing import Final

from orchestrator.suites.trips.draft import READY_S, Draft
from orchestrator.suites.trips.hand import Hand

LOOP_M: Final = 25
"""A generator's loop lies within this of its section's start."""


def _shunting_kmh(draft: Draft) -> float:
    return draft.dice.between(18, 35)


def _boundary_m(draft: Draft) -> float:
    return draft.track.spans[0].end_m


def crawl(draft: Draft, hand: Hand) -> None:
    hand.stop_at(_boundary_m(draft) - draft.dice.between(2, 8), _shunting_kmh(draft))
    hand.face(1)
    hand.run_to(_boundary_m(draft) + LOOP_M, draft.dice.between(2.5, 9, 1))


def stop_on_boundary(draft: Draft, hand: Hand) -> None:
    hand.stop_at(_boundary_m(draft) + draft.dice.between(-2, 2, 1), _shunting_kmh(draft))
    hand.wait(draft.dice.between(1, 10))


def stop_on_loop(draft: Draft, hand: Hand) -> None:
    hand.stop_at(_boundary_m(draft) + draft.dice.between(2, LOOP_M, 1), _shunting_kmh(draft))
    hand.wait(draft.dice.between(1, 10))


def set_back(draft: Draft, hand: Hand) -> None:
    """Mostly over the boundary, and sometimes short of it or only off the loop."""
    dice = draft.dice
    hand.stop_at(_boundary_m(draft) + dice.between(-20, 60), _shunting_kmh(draft))
    hand.face(-1)
    hand.stop_at(hand.position_m - dice.between(10, 100), dice.between(6, 20))


def change_cab(draft: Draft, hand: Hand) -> None:
    hand.stop_at(draft.dice.between(30, _boundary_m(draft) + 50), _shunting_kmh(draft))
    hand.wait(2)
    hand.do(cab=2 if not any("cab" in step for step in draft.steps) else 1)
    hand.wait(READY_S)


def restart(draft: Draft, hand: Hand) -> None:
    hand.stop_at(draft.dice.between(30, _boundary_m(draft) - 30), _shunting_kmh(draft))
    hand.wait(2)
    if draft.dice.chance(0.5):
        hand.do(power="cycle")
        hand.wait(READY_S + 2)
    else:
        hand.do(epk_key=False)
        hand.wait(3)
        hand.do(epk_key=True)
        hand.wait(2)


def drive_through(draft: Draft, hand: Hand) -> None:
    """Gathers some speed, and coasts or uses the dynamic brake for a while."""
    hand.run_to(draft.dice.between(50, _boundary_m(draft)), draft.dice.between(20, 50))
    hand.pull(False)
    dynamic = draft.dice.chance(0.5)
    if dynamic:
        hand.do(dynamic_brake=True)
    hand.wait(draft.dice.between(2, 6))
    if dynamic:
        hand.do(dynamic_brake=False)


MANOEUVRES: Final[dict[Callable[[Draft, Hand], None], float]] = {
    crawl: 2,
    stop_on_boundary: 2,
    stop_on_loop: 2,
    set_back: 4,
    restart: 1,
    drive_through: 2,
}


def manoeuvre(draft: Draft) -> str:
    """Returns its name. The driver then holds full traction, and leaves the rest to SAUT."""
    hand = Hand(draft.locomotive, draft.train, draft.track, READY_S)
    chosen = draft.dice.weighted(MANOEUVRES | {change_cab: 10 * (draft.locomotive.cabs - 1)})
    chosen(draft, hand)
    hand.face(1)
    hand.pull(True)
    draft.steps += hand.steps
    draft.from_s, draft.from_m = hand.now_s, hand.position_m
    return chosen.__name__
