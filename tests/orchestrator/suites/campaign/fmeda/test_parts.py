"""The FMEDA's sums and searches, on records made by hand."""

import pytest

from orchestrator.suites.campaign.fmeda.cut_sets import reduce
from orchestrator.suites.campaign.fmeda.naming import Naming
from orchestrator.suites.campaign.fmeda.rows import Row
from orchestrator.suites.campaign.fmeda.threats import THREATS, matrix
from orchestrator.suites.campaign.fmeda.units import coverage
from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.spaces.variants import Pick, fault_of
from tests.orchestrator.suites.campaign.helpers import picks, plan


def run_of(names, harmful):
    """As the rig would record it, where `harmful` says which sets of faults do harm."""
    faults = [{"name": name, "with": {}, "effect_s": 1.0} for name in names]
    needed = [[f] for f in faults if not harmful(set(names) - {f["name"]})]
    harm = [{"absent_without": needed or [faults]}] if harmful(set(names)) else []
    return {"trip": 0, "faults": faults, "harm": harm}


@pytest.mark.parametrize(
    ("harmful", "minimal", "plays"),
    [
        (lambda s: "b" in s, ["b"], 1),
        (lambda s: s >= {*"bd"}, ["bd"], 1),
        (lambda s: s >= {*"abcd"}, ["abcd"], 0),
        (lambda s: bool(s & {*"ac"}), ["a", "c"], 4),
        (lambda s: "a" in s and bool(s & {*"bc"}), ["ac"], 3),
    ],
)
def test_faults_are_dropped_until_no_more_can_go(harmful, minimal, plays):
    played = {}

    def names(pick):
        return "".join(step["inject"] for step in pick.steps)

    while True:
        found = list(reduce(run_of("abcd", harmful), lambda pick: played.get(names(pick))))
        if not (wanted := [names(each) for each in found if isinstance(each, Pick)]):
            break
        played |= {each: run_of(each, harmful) for each in wanted}
    assert ["".join(f["name"] for f in each["faults"]) for each in found] == minimal
    assert len(played) == plays


def alone(sign_s, cause):
    fault = {"name": "a", "with": {}, "effect_s": 1.0}
    harm = {"kind": "passed_red", "t_s": 20, "speed_kmh": 9, "overrun_m": 50.0}
    harm["outside_promise"] = False
    failure = {"check": "passed_red", "without_faults": not cause}
    record = {"run": 1, "class": "hazardous", "verdict": "fail", "error": None, "reaction": None}
    record |= {"signs": ["code 01-11"], "signs_s": [sign_s], "detection_s": sign_s - 1}
    record |= {"margin_m": -50.0, "margin_kmh": 3.0, "faults": [fault], "failures": [failure]}
    row = Row()
    row.add(record | {"harm": [harm | {"absent_without": [[fault]] if cause else []}]})
    return row


@pytest.mark.parametrize(("sign_s", "ending"), [(19, "detected"), (21, "undetected")])
def test_a_sign_that_comes_after_the_harm_is_no_detection(sign_s, ending):
    assert alone(sign_s, cause=True).category(False) == f"dangerous_{ending}"


def test_harm_that_the_trip_does_by_itself_is_not_the_faults():
    row = alone(19, cause=False)
    figures = [row.content()[key] for key in ("worst_overrun_m", "margin_m", "worst_harm")]
    assert (row.category(False), figures) == ("safe_detected", [0, None, None])


@pytest.mark.parametrize(("margin_kmh", "category"), [(None, "no_demand"), (5.0, "no_effect")])
def test_a_silent_fault_on_a_train_that_never_moved_is_not_shown_harmless(margin_kmh, category):
    record = {"run": 1, "class": "no_effect", "faults": [{"effect_s": 1.0}], "margin_m": None}
    record |= {key: [] for key in ("signs", "harm", "failures")} | {"margin_kmh": margin_kmh}
    row = Row()
    row.add(record | dict.fromkeys(("error", "reaction", "detection_s")))
    assert row.category(False) == category


def test_coverage_and_the_safe_failure_fraction_are_those_of_iec_61508():
    fits = {"dangerous_detected": 90, "dangerous_undetected": 10, "safe_undetected": 100}
    fits |= {"no_effect": 1000, "not_tried": 50, "safe_detected": None}
    unit, whole = coverage([{"unit": "pu", "category": c, "fit": f} for c, f in fits.items()], True)
    assert unit | {"unit": None} == whole
    assert (unit["coverage"], unit["detected"]) == (0.5, 0.5)
    keys = "coverage", "sff", "least_coverage", "least_sff", "modes_without_rate"
    assert [unit["fit"][key] for key in keys] == [0.9, 0.95, 0.6, 0.76, 1]


def test_a_listed_size_is_a_mode_of_its_own_and_a_long_range_is_one_mode(tmp_path):
    sizes = [[5, 7], {"from": 10, "to": 90}]
    loaded = plan(tmp_path, faults=[{"inject": "can.loss", "with": {"percent": s}} for s in sizes])
    naming = Naming(loaded.campaign.faults)
    labels = {naming.mode(fault_of(pick.steps[0])).label for pick in picks(loaded)}
    assert labels == {f"can.loss (percent={each})" for each in ("5", "7", "10..90")}


def test_the_messages_campaign_tries_every_message_against_every_threat():
    from bus.can import messages
    from bus.rs485 import ports

    loaded = load_plan("messages")
    naming = Naming(loaded.campaign.faults)
    rows = matrix([naming.mode(fault_of(pick.steps[0])).content() for pick in picks(loaded)])
    names = {spec.name for specs in (messages.SPECS, ports.SPECS) for spec in specs.values()}
    assert {row["message"] for row in rows} == names
    assert len(THREATS) == 7 and all(all(row["threats"].values()) for row in rows)
