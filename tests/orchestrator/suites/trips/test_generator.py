from collections import Counter
from typing import get_args

import pytest

from bus.wiring.profiles import PROFILES
from orchestrator.options import Options
from orchestrator.recording.batch import Collector
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import Session, run_scenario
from orchestrator.suites.trips import generate, play_out
from orchestrator.suites.trips.hand import Hand
from railway.route import Section
from railway.settings import Locomotive, Train
from railway.track import Track

LIGHT_ENGINE = {"mass_t": 192, "axles": 8, "length_m": 35}


@pytest.fixture(scope="module")
def trips():
    return [generate(7, number) for number in range(1, 251)]


def test_the_seed_and_the_number_alone_fix_a_trip(trips):
    assert generate(7, 200) == trips[199] != generate(8, 200)
    assert generate(7, 200, "klub").locomotive.profile == "klub"


def test_no_trip_has_a_fault_or_a_test_stand(trips):
    actions = {step.action for trip in trips for step in trip.steps}
    assert not actions & {"inject", "speed_kmh", "code"}
    assert actions >= {"signal", "mode", "cab", "reverser", "train_data", "switch", "ept"}


def test_every_kind_of_line_train_driver_and_button_comes_up(trips):
    sections = [section for trip in trips for section in trip.route.sections]
    generators = get_args(Section.model_fields["generator"].annotation)
    assert {section.generator for section in sections} == set(generators)
    assert len({trip.route.block for trip in trips}) == 4
    assert any(s.track == "side" for s in sections) and any(s.setback_m for s in sections)
    assert {trip.locomotive.profile for trip in trips} == set(PROFILES)
    assert len({trip.locomotive.algorithm for trip in trips}) == 4
    assert len(Counter(trip.driver for trip in trips)) == 4
    assert len({trip.train.shoes for trip in trips}) == 2
    axles = [trip.train.axles for trip in trips]
    assert min(axles) == 8 and 380 <= max(axles) <= 400
    assert len({name for t in trips for step in t.steps for name in step.press or ()}) == 7


def test_a_long_trains_data_is_typed_in(trips):
    for trip in (each for each in trips if each.train.axles > 200):
        assert next(s.train_data for s in trip.steps if s.train_data).axles == trip.train.axles


def test_a_rehearsed_stop_and_setting_back_end_where_they_were_meant_to():
    hand = Hand(Locomotive(), Train(**LIGHT_ENGINE), Track(None), 10)
    hand.stop_at(120, 25)
    hand.face(-1)
    hand.stop_at(90, 10)
    scenario = scenario_from({"duration_s": hand.now_s, "train": LIGHT_ENGINE, "steps": hand.steps})
    run_scenario(scenario, Options(), observers=[seen := Collector()])
    assert max(sample.position_m for sample in seen.samples) == pytest.approx(120, abs=2)
    assert seen.samples[-1].position_m == pytest.approx(90, abs=2)


def ended(signal, *steps):
    sections = [{"length_m": 190}, {"length_m": 200, "signal": signal}, {"length_m": 3000}]
    keys = {"driver": "reckless", "train": LIGHT_ENGINE, "route": {"sections": sections}}
    scenario = scenario_from({"duration_s": 300, "steps": steps, **keys})
    with Session(scenario, Options(), observers=[seen := Collector()]) as session:
        play_out(session)
    return scenario, session.result, seen.samples


def test_a_trip_ends_soon_after_the_train_has_left_and_replays_with_that_duration():
    scenario, result, samples = ended("green")
    assert 540 <= samples[-1].position_m <= 600
    shorter = scenario.model_copy(update={"duration_s": result["duration_s"]})
    assert run_scenario(shorter, Options())["trace_sha256"] == result["trace_sha256"]


def test_a_train_at_rest_waits_for_the_last_timed_step_and_no_longer():
    _, result, samples = ended("red", {"at_s": 90, "press": "rb"})
    assert samples[-1].true_speed_kmh == 0
    assert 100 <= result["duration_s"] <= 115
