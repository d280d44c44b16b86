"""Bins are derived from a rule's statements, and filled only by what a run really does."""

import pytest

from bus.wiring.units import FITTINGS
from orchestrator.options import Options
from orchestrator.rules.book import all_rules
from orchestrator.suites.conform.case import case
from orchestrator.suites.conform.explore import Explorer
from orchestrator.suites.conform.runner import Measure, play
from orchestrator.suites.coverage.bins import bins_for
from orchestrator.suites.coverage.tally import tally

RULES = """
from sautk.rules import rule, signal, when
speed, pulling, braking = map(signal, ("true_speed_kmh", "traction", "dynamic_brake"))
rule("my.rule", "A rule.", when((speed > 40) & (pulling | braking)).expect(speed < 200))
"""
OPTIONS = Options(rule_files={"mine.py": RULES})


def coverage_of(*steps, kind="bk"):
    outcome = play(kind, OPTIONS, case("A run", 16, *steps, forced=True), Measure({}))
    return tally(bins_for(kind, all_rules(OPTIONS.rule_files)), outcome.filled)


def empty(coverage, rule):
    return {each["bin"] for each in coverage["not_reached"] if each["rule"] == rule}


def test_a_condition_counts_only_while_it_decides():
    pulling = {"at_s": 9, "traction": True}, {"at_s": 11, "speed_kmh": 20}
    assert empty(coverage_of(*pulling, {"at_s": 13, "speed_kmh": 60}), "my.rule") == {
        "dynamic_brake is true",
        "traction is false",
        "dynamic_brake is false",
        "true_speed_kmh > 40 is only just true",
        "true_speed_kmh > 40 is only just false",
        "true_speed_kmh < 200 is only just true",
    }


@pytest.mark.parametrize(("kmh", "side", "other"), [(41, "true", "false"), (39, "false", "true")])
def test_a_threshold_is_reached_from_one_side_at_a_time(kmh, side, other):
    left = empty(
        coverage_of({"at_s": 9, "dynamic_brake": True}, {"at_s": 11, "speed_kmh": kmh}), "my.rule"
    )
    assert f"true_speed_kmh > 40 is only just {side}" not in left
    assert f"true_speed_kmh > 40 is only just {other}" in left


def test_a_rule_is_crossed_with_the_aspect_the_speed_and_the_mode_in_which_it_was_judged():
    steps = {"at_s": 0, "code": "yellow"}, {"at_s": 9, "dynamic_brake": True}
    crosses = coverage_of(*steps, {"at_s": 12, "speed_kmh": 50})["never_crossed"]
    (missing,) = (each["with"] for each in crosses if each["what"] == "my.rule")
    assert len(missing) == 5 + 8 + 3 - 3
    assert {"yellow", "40 to 60 km/h", "with a train"}.isdisjoint(missing)


def test_orders_of_events_are_told_apart():
    left = empty(
        coverage_of(
            {"at_s": 5, "press": "os", "for_s": 4},
            {"at_s": 6, "press": "k20"},
            {"at_s": 7, "inject": "block.restart", "with": {"block": "pu"}},
            kind="pu",
        ),
        None,
    )
    came = "k20 comes while os is held", "k20 comes just before a block restarts"
    assert left.isdisjoint({*came, "os is held while a block restarts"})
    assert left >= {"os comes while k20 is held", "k20 comes just after a block restarts"}


def test_a_dense_run_comes_from_its_seed_and_replays_from_its_steps():
    first, again = (Explorer(FITTINGS["bs_port"], Options(), 5, {}).run(0) for _ in range(2))
    assert first.case == again.case
    assert len(first.case.keys["steps"]) > 15
    assert play("bs_port", Options(), first.case, Measure({}))[:2] == first.outcome[:2]
