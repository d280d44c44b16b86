"""What happens on the way. Each event adds its steps, or returns False if this trip has no room."""

from collections.abc import Callable
from typing import Final

from orchestrator.suites.trips.draft import READY_S, Draft

BUTTONS: Final = ("k20", "podtyag", "otprav", "os", "rb", "rbs", "vk", ("os", "k20"), ("vk", "rb"))
LAPSE_S: Final = 60
"""An unused permission ends after this long (1.2.5, 1.2.6, 1.2.9)."""


def _after_stopping_s(draft: Draft) -> float:
    return draft.arrival_s() + draft.dice.between(2, 12)


def signal_opens(draft: Draft) -> bool:
    span, dice = draft.closed, draft.dice
    if not span or span.plan.signal == "auto":
        return False
    beyond = draft.track.after(span)
    aspects = {"auto": 4.0, "yellow": 1, "calling_on": 1}
    aspect = "two_yellow" if beyond and beyond.plan.side_kmh else dice.weighted(aspects)
    if dice.chance(0.65):
        draft.near(draft.somewhere_m(), signal=aspect, section=span.number)
    else:
        draft.at(_after_stopping_s(draft), signal=aspect, section=span.number)
    return True


def entry_opens_late(draft: Draft) -> bool:
    """A station's entry signal is closed at first, and then opens on to either route."""
    spans, dice = draft.track.spans, draft.dice
    station = next((span for span in spans[1:] if span.plan.side_kmh), None)
    if not station or station.start_m < draft.from_m + 200:
        return False
    entry = spans[station.number - 2]
    main = "yellow" if station.signal == "red" else "green"
    draft.at(0, signal="red", section=entry.number)
    place_m = dice.between(max(draft.from_m, entry.start_m - 200), entry.target_m - 110)
    draft.near(place_m, signal=dice.choice(("two_yellow", main)), section=entry.number)
    return True


def signal_closes(draft: Draft) -> bool:
    """Any distance ahead: some close in the train's face, where nothing could stop it."""
    place_m = draft.somewhere_m()
    ahead = [s for s in draft.track.spans[:-1] if s.end_m > place_m + 20 and s.signal != "red"]
    if not ahead:
        return False
    number = draft.dice.choice(ahead).number
    draft.near(place_m, signal=draft.dice.choice(("red", "red", "yellow")), section=number)
    return True


def any_buttons(draft: Draft) -> bool:
    for _ in range(draft.dice.randint(1, 4)):
        draft.at(draft.sometime_s(), press=draft.dice.choice(BUTTONS))
    return True


def button_on_approach(draft: Draft) -> bool:
    if not draft.closed:
        return False
    press = draft.dice.choice(("podtyag", "podtyag", "k20", ("os", "k20"), ("os", "k20")))
    draft.near(draft.goal_m - draft.dice.between(90, 620), press=press)
    if draft.dice.chance(0.3):
        draft.near(draft.goal_m + draft.dice.between(-60, 200), press=press)
    return True


def button_at_signal(draft: Draft) -> bool:
    """Pressed at a standstill. It may be left to lapse, or be followed by an open signal."""
    span, dice = draft.closed, draft.dice
    if not span:
        return False
    usual = ("vk", ("vk", "rb")) if draft.locomotive.profile == "blok" else ("podtyag", "k20")
    time_s = _after_stopping_s(draft)
    draft.at(time_s, press=dice.choice((*usual, *usual, ("os", "k20"), "otprav")))
    time_s += dice.weighted({1: 5.0, LAPSE_S + 3: 1})
    draft.at(time_s, brake="release")
    sequel = dice.weighted({"none": 3.0, "again": 1, "opens": 1.5, "white": 1})
    if sequel == "again":
        draft.at(time_s + dice.between(10, 50), press=dice.choice(usual))
    elif sequel == "opens" and not span.plan.buffer_stop:
        draft.at(time_s + dice.between(5, 40), signal="green", section=span.number)
    elif sequel == "white":
        draft.near(span.end_m + dice.between(50, 120), press=("vk", "rb"))
    return True


def departs_under_white(draft: Draft) -> bool:
    span = next((span for span in draft.track.spans if not span.coded), None)
    if not span:
        return False
    place_m = draft.dice.between(max(span.start_m, span.end_m - 600), span.end_m - 100)
    if span.number == 1:
        draft.at(READY_S + draft.dice.between(0, 4, 1), press="otprav")
    draft.near(place_m, press="otprav")
    return True


def ends_limit(draft: Draft) -> bool:
    permanent = [limit for limit in draft.route.limits if not limit.temporary]
    for limit in permanent:
        draft.near(draft.dice.between(limit.from_m - 60, limit.to_m + 150), press="os")
    return bool(permanent)


def changes_mode(draft: Draft) -> bool:
    """Only away from single mode and back, so that SAUT is never told of a better train."""
    if draft.locomotive.mode != "single":
        return False
    time_s = draft.sometime_s()
    draft.at(time_s, mode="freight")
    if draft.dice.chance(0.5):
        draft.at(time_s + draft.dice.between(3, 25), mode="single")
    return True


def types_train_data(draft: Draft, time_s: float | None = None) -> bool:
    train = draft.train
    data = {"axles": train.axles, "length_m": round(train.length_m), "mass_t": round(train.mass_t)}
    draft.at(time_s or draft.sometime_s(), train_data=data | {"mode": draft.locomotive.mode})
    return True


def switches_to_als(draft: Draft) -> bool:
    time_s = draft.sometime_s()
    draft.at(time_s, switch="als")
    if draft.dice.chance(0.7):
        draft.at(time_s + draft.dice.between(3, 40), switch="saut")
    return True


def switches_ept(draft: Draft) -> bool:
    if not draft.locomotive.hauls_passengers:
        return False
    draft.near(draft.from_m + draft.dice.between(5, 60), ept=not draft.locomotive.ept_on)
    return True


def brakes_by_hand(draft: Draft) -> bool:
    time_s = draft.sometime_s()
    draft.at(time_s, brake=draft.dice.weighted({"step": 4.0, "full": 2, "emergency": 1}))
    draft.at(time_s + draft.dice.between(5, 25), brake="release")
    return True


def tskbm_asks(draft: Draft) -> bool:
    if draft.locomotive.tskbm:
        draft.at(draft.sometime_s(), tskbm="request")
    return draft.locomotive.tskbm


def limit_by_radio(draft: Draft) -> bool:
    dice, place_m = draft.dice, draft.somewhere_m()
    from_m = round(draft.route.start_km * 1000 + place_m)
    limit = {"number": dice.randint(1, 200), "speed_kmh": dice.choice((25, 40, 60))}
    limit |= {"from_m": from_m, "to_m": from_m + dice.randint(50, 300)}
    draft.near(dice.between(0, place_m / 2), ground_limit=limit)
    return True


def types_command(draft: Draft) -> bool:
    if draft.locomotive.profile != "blok":
        return False
    time_s = draft.dice.choice((draft.sometime_s(), _after_stopping_s(draft)))
    draft.at(time_s, command=draft.dice.choice((72, 73, 799, 800)))
    return True


def train_ahead_moves(draft: Draft) -> bool:
    if draft.route.train_ahead:
        draft.at(draft.sometime_s(), ahead_kmh=draft.dice.choice((0, 20, 60)))
    return bool(draft.route.train_ahead)


EVENTS: Final[dict[Callable[[Draft], bool], float]] = {
    signal_opens: 4,
    entry_opens_late: 6,
    signal_closes: 3,
    any_buttons: 4,
    button_on_approach: 3,
    button_at_signal: 4,
    departs_under_white: 12,
    ends_limit: 8,
    changes_mode: 4,
    types_train_data: 0.7,
    switches_to_als: 1,
    switches_ept: 1.5,
    brakes_by_hand: 1.5,
    tskbm_asks: 5,
    limit_by_radio: 1,
    types_command: 4,
    train_ahead_moves: 8,
}
"""Those that need a rare kind of trip weigh more."""
