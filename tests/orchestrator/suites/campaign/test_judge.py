import pytest

from orchestrator.suites.campaign.workers.judge import Judge
from tests.orchestrator.suites.campaign.helpers import plan

RUNNING = {"duration_s": 25, "steps": [{"at_s": 8, "speed_kmh": 30, "over_s": 4}]}
JUDGE = Judge()


def judged(folder, fault, scenario=RUNNING):
    loaded = plan(folder, scenarios=[scenario], faults=[fault], at_s=14)
    return JUDGE.judge(loaded.job(loaded.space.pick(1)))


@pytest.mark.parametrize(
    ("fault", "wanted"),
    [
        ({"inject": "can.duplication"}, "no_effect"),
        ({"inject": "dps.dead", "with": {"sensor": 1}}, "detected"),
        ({"inject": "rs485.link_lost", "with": {"block": "bs_dps"}}, "stopped_safely"),
        ({"inject": "wheel.wrong_diameter", "with": {"mm": 1100}}, "undetected"),
        ({"inject": "wheel.slide"}, "never_took_effect"),
        ({"inject": "can.short", "at_m": 5000}, "never_took_effect"),
    ],
)
def test_each_run_is_classed(tmp_path, fault, wanted):
    assert judged(tmp_path, fault)["class"] == wanted


def test_detection_is_timed_from_the_effect_and_not_from_the_injection(tmp_path):
    outcome = judged(tmp_path, {"inject": "dps.dead", "with": {"sensor": 1}, "at_s": 0})
    assert outcome["effects"][0] > 8
    assert "code 01-11" in outcome["signs"]
    assert 0 < outcome["detection_s"] <= 5


def test_what_the_trip_does_by_itself_is_not_put_down_to_the_fault(tmp_path):
    broken = {"at_s": 12, "inject": "rs485.link_lost", "with": {"block": "bs_dps"}}
    outcome = judged(tmp_path, "can.duplication", {"duration_s": 25, "steps": [broken]})
    assert (outcome["class"], outcome["signs"], outcome["reaction"]) == ("no_effect", [], None)


def test_the_trips_own_expectations_are_not_judged(tmp_path):
    scenario = RUNNING | {"expect": [{"no_other_codes": True}]}
    assert not judged(tmp_path, {"inject": "dps.dead", "with": {"sensor": 1}}, scenario)["failures"]


@pytest.mark.parametrize("only", [("bs_sn",), ()])
def test_a_run_with_fewer_rules_has_the_same_trace_signs_and_class(tmp_path, only):
    fault = {"inject": "rs485.link_lost", "with": {"block": "bs_dps"}}
    loaded = plan(tmp_path, scenarios=[RUNNING], faults=[fault], at_s=14)
    job = loaded.job(loaded.space.pick(1))
    whole, lean = JUDGE.judge(job), JUDGE.judge(job._replace(only=only))
    assert {"safety.critical_failure"} < lean.pop("times").keys() < whole.pop("times").keys()
    assert lean == whole
