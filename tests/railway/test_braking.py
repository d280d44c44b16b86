"""The train against the closed formula of the traction calculation rules, worked out here."""

import pytest

from railway.brakes import Brakes
from railway.motion import Motion
from railway.settings import Train

FREIGHT = {"mass_t": 4000, "axles": 176}
PASSENGER = {"mass_t": 1100, "axles": 72}


def formula_m(train, passenger, ept, speed_kmh, i, share):
    def b(v):
        if train.shoes == "cast_iron":
            return share * 1000 * train.brake_coefficient * 0.27 * (v + 100) / (5 * v + 100)
        return share * 1000 * train.brake_coefficient * 0.36 * (v + 150) / (2 * v + 150)

    def w(v):
        terms = 8 + 0.16 * v + 0.0023 * v * v if passenger else 3 + 0.1 * v + 0.0025 * v * v
        return 0.7 + terms / (train.mass_t / train.axles)

    freight = (7, 10) if train.axles <= 200 else (10, 15) if train.axles <= 300 else (12, 18)
    level_s, slope_s = (2, 3) if ept else (4, 5) if passenger else freight
    preparation_s = level_s - slope_s * i / b(speed_kmh)
    bands = (
        4.17 * (v * v - (v - 1) ** 2) / (b(v - 0.5) + w(v - 0.5) + i)
        for v in range(1, speed_kmh + 1)
    )
    return speed_kmh * preparation_s / 3.6 + sum(bands)


def stop_m(train, passenger, ept, speed_kmh, i, valve):
    motion, brakes = Motion(train, passenger), Brakes(train, passenger)
    motion.speed_ms, brakes.ept_on = speed_kmh / 3.6, ept
    brakes.move_valve(valve)
    while motion.speed_ms > 0:
        brakes.advance(False, False, False, False, False)
        motion.advance(0, brakes.share, False, i)
    return motion.position_m


@pytest.mark.parametrize(("valve", "share"), [("full", 0.8), ("emergency", 1.0)])
@pytest.mark.parametrize(
    ("keys", "passenger", "ept"),
    [
        (FREIGHT, False, False),
        ({**FREIGHT, "shoes": "composite", "brake_coefficient": 0.16}, False, False),
        ({"mass_t": 6000, "axles": 280}, False, False),
        ({"mass_t": 8000, "axles": 400}, False, False),
        ({**PASSENGER, "brake_coefficient": 0.6}, True, False),
        ({**PASSENGER, "brake_coefficient": 0.6}, True, True),
    ],
)
def test_stopping_distance_is_within_10_percent(keys, passenger, ept, valve, share):
    train = Train(**keys)
    for speed_kmh in (40, 60, 80, 100, 160 if passenger else 120):
        for i in (-10, -5, 0, 8):
            case = train, passenger, ept, speed_kmh, i
            assert stop_m(*case, valve) == pytest.approx(formula_m(*case, share), rel=0.1), case


def applied(valve, seconds, **commands):
    brakes = Brakes(Train(), passenger=False)
    brakes.move_valve(valve)
    run(brakes, seconds, **commands)
    return brakes


def run(brakes, seconds, lap=False, brake=False):
    for _ in range(round(seconds * 10)):
        brakes.advance(lap, brake, False, False, False)


def test_service_discharge_takes_4_to_5_s_for_a_tenth_of_a_megapascal():
    assert applied("full", 4).pipe_mpa > 0.4 > applied("full", 5).pipe_mpa


def test_freight_cylinders_fill_in_15_to_22_s():
    full_mpa = applied("full", 60).cylinder_mpa
    assert 0.39 <= full_mpa <= 0.45
    assert applied("full", 15).cylinder_mpa < full_mpa == applied("full", 22).cylinder_mpa


def test_the_driver_cannot_release_under_sauts_lap():
    brakes = applied("release", 3, lap=True, brake=True)
    brakes.move_valve("release")
    run(brakes, 30, lap=True)
    assert brakes.pipe_mpa < 0.44
    run(brakes, 30)
    assert (brakes.pipe_mpa, brakes.share) == (0.5, 0)


def test_sauts_step_stays_on_until_the_driver_releases():
    brakes = applied("release", 3, lap=True, brake=True)
    run(brakes, 60)
    assert brakes.share > 0.3
