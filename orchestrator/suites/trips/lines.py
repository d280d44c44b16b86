"""A short route: an approach, the signal that the trip is about, and a run-out beyond it."""

from typing import Final, get_args

from orchestrator.suites.trips.dice import Dice, Plain
from railway.route import SHORTEST_SECTION_M, TrackObject

SHORT_M: Final = (SHORTEST_SECTION_M, 400)
LENGTHS_M: Final = {SHORT_M: 5.0, (400, 900): 4, (900, 2200): 0.8}
BLIND_STOP_M: Final = (900, 1300)
"""A line without generators is laid out for a stop from Vkzh within one section (1.2.8)."""
RUN_OUT_M: Final = 1500
SECONDS_LIMITED: Final = 90
GENERATORS: Final = {"saut_cm": 5.0, "saut_cm_nsp": 1.5, "saut_c": 1.5, "saut_u": 2, "none": 1}
OBJECTS: Final = get_args(TrackObject.model_fields["kind"].annotation)
STATION: Final = "Озёрная"


def lay_line(dice: Dice, profile: str, yard: bool) -> Plain:
    """With `yard`, it opens with a short, level section whose signal is open, to manoeuvre in."""
    if profile == "blok" and dice.chance(0.6):
        route = _moving_block(dice, yard)
    else:
        route = _fixed_block(dice, yard)
    route |= {"carrier_hz": dice.choice((25, 50, 50, 75)), "start_km": dice.between(0, 900, 1)}
    length_m = sum(section["length_m"] for section in route["sections"][:-1])
    from_m = route["sections"][0]["length_m"] + 100 if yard else 150
    return route | (features(dice, from_m, length_m) if length_m > from_m else {})


def _gradient(dice: Dice) -> float:
    return dice.weighted({0.0: 5.0, dice.between(-6, 6, 1): 4, dice.between(-11, 14): 1.5})


def _fixed_block(dice: Dice, yard: bool) -> Plain:
    block = dice.weighted({"three_aspect": 7.0, "four_aspect": 2, "semi_automatic": 1})
    count = max(1 + yard, dice.weighted({1: 1.5, 2: 5, 3: 3.5, 4: 1}))
    usual = dice.weighted(GENERATORS)
    mixed = dice.chance(0.35)
    sections: list[Plain] = [
        {
            "length_m": dice.randint(*(SHORT_M if yard and not at else dice.weighted(LENGTHS_M))),
            "gradient_permille": 0
            if at <= yard and (yard or dice.chance(0.8))
            else _gradient(dice),
            "generator": dice.weighted(GENERATORS) if mixed else usual,
        }
        for at in range(count)
    ]
    if count > 1 + yard and dice.chance(0.55 if block != "semi_automatic" else 0.8):
        _make_station(dice, sections[dice.randrange(1 + yard, count)])
    last = sections[-1]
    ending = dice.weighted({"red": 6.0, "open": 3, "buffer_stop": 0.7})
    if ending != "open" and all(each["generator"] == "none" for each in sections):
        last["length_m"] = dice.randint(*BLIND_STOP_M)
    if ending == "buffer_stop":
        last["buffer_stop"] = True
        return {"block": block, "sections": sections}
    if ending == "red":
        last["signal"] = "red"
    if last["length_m"] > 400 and dice.chance(0.15):
        last["setback_m"] = dice.randint(80, 250)
    run_out = {"length_m": RUN_OUT_M, "generator": last["generator"]}
    return {"block": block, "sections": [*sections, run_out]}


def _make_station(dice: Dice, section: Plain) -> None:
    section |= {"station": STATION, "name": f"Н{dice.randint(1, 9)}"}
    section["length_m"] = max(section["length_m"], dice.randint(350, 850))
    section["gradient_permille"] = dice.choice((0, dice.between(-2.5, 2.5, 1)))
    if dice.chance(0.8):
        section["turnout_kmh"] = dice.weighted({25: 1.0, 40: 5, 50: 1, 60: 1, 80: 1})
        section["turnout_at_m"] = dice.randint(40, 250)
        if dice.chance(0.65):
            section |= {"track": "side", "coded": dice.chance(0.7)}
    if dice.chance(0.15):
        section["track_kmh"] = dice.choice((25, 40, 60))


def _moving_block(dice: Dice, yard: bool) -> Plain:
    count, slope = dice.randint(4, 9), _gradient(dice)
    sections: list[Plain] = [
        {
            "length_m": dice.randint(*SHORT_M),
            "gradient_permille": slope if at > 1 else 0,
            "generator": "none",
        }
        for at in range(count)
    ]
    route: Plain = {"block": "moving", "sections": sections}
    if dice.chance(0.25):
        _make_station(dice, sections[dice.randrange(2, count)])
    ending = dice.weighted({"train": 5.0, "red": 2, "calling_on": 1, "yellow": 1, "open": 1})
    if ending == "train":
        tail_m = sum(each["length_m"] for each in sections) + 50
        route["train_ahead"] = {"at_m": tail_m, "speed_kmh": dice.choice((0, 0, 15, 40))}
    elif ending != "open":
        sections[-1]["signal"] = ending
    sections.append({"length_m": RUN_OUT_M, "generator": "none"})
    if ending != "train" and dice.chance(0.3):
        # The line begins or ends in fixed block.
        for section in dice.choice((sections[:1], sections[-2:])):
            section["block"] = "three_aspect"
            section["length_m"] += 0 if yard and section is sections[0] else 500
    return route


def features(dice: Dice, from_m: float, to_m: float) -> Plain:
    limits = []
    for _ in range(dice.weighted({0: 6.0, 1: 3, 2: 1})):
        speed_kmh = dice.weighted({15: 0.3, 25: 1, 40: 3, 50: 2, 60: 2, 70: 1})
        # A driver who never presses ОС keeps a permanent limit, so a low one must come late.
        start_m = dice.between(max(from_m, to_m - SECONDS_LIMITED * speed_kmh / 3.6), to_m - 20)
        limit = {
            "from_m": start_m,
            "to_m": min(start_m + dice.randint(20, 400), to_m + 100),
            "speed_kmh": speed_kmh,
        }
        if dice.chance(0.3):
            limit["passenger_kmh"] = speed_kmh + dice.choice((10, 20, 40))
        limits.append(limit | {"temporary": dice.chance(0.4)})
    objects = [
        {"at_m": dice.between(from_m, to_m + 100), "kind": dice.choice(OBJECTS)}
        for _ in range(dice.weighted({0: 4.0, 1: 3, 2: 2, 4: 1}))
    ]
    detectors = [
        {
            "at_m": dice.between(from_m, to_m / 2),
            "alarm": dice.choice((0, 1, 2)),
            "wagon": dice.randint(1, 60),
        }
        for _ in range(dice.chance(0.1))
    ]
    return {"limits": limits, "objects": objects, "detectors": detectors}
