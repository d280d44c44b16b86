import pytest

from orchestrator.errors import InputError
from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario, scenario_from
from orchestrator.session import run_scenario
from orchestrator.suites.campaign.shrinking.shrink import Shrinker
from tests.orchestrator.suites.campaign.helpers import write
from tests.support import ROOT, sautk

BUG = "tests.orchestrator.suites.campaign.planted:FeedsEpkForever"
LIGHT_ENGINE = {
    "duration_s": 40,
    "driver": "reckless",
    "locomotive": {"v_max_kmh": 30, "v_kzh_kmh": 20},
    "train": {"mass_t": 192, "axles": 8, "length_m": 35},
}


WHEELS = {"at_s": 0, "inject": "wheel.wrong_diameter", "with": {"mm": 2400}}


def shrunk(**keys):
    shrinker = Shrinker(scenario_from(keys), Options())
    assert shrinker.shrink()
    return shrinker.result


def outcomes(scenario, **replace):
    checks = run_scenario(scenario, Options(replace=replace))["checks"]
    return {each["name"]: each["outcome"] for each in checks}


def test_it_keeps_both_faults_of_a_pair_and_nothing_else(tmp_path):
    steps = [
        {"at_s": 3, "inject": "clock.wrong"},
        {"at_s": 0, "inject": "relay.epk_contact_welded"},
        {"at_s": 9, "press": "rb"},
        {"at_s": 25, "inject": "block.power_off", "with": {"block": "bs_sn"}},
        {"at_s": 12, "inject": "cassette.removed", "for_s": 5},
    ]
    route = {"sections": [{"length_m": 3000, "signal": "green"}] * 3}
    path = write(tmp_path, "big.yaml", **LIGHT_ENGINE, steps=steps, route=route)
    before = path.read_bytes()
    flags = ("--check", "critical_failure", "--replace", f"dksv_m={BUG}")
    done = sautk("shrink", path, "--out", tmp_path / "small", *flags, cwd=ROOT)
    small = load_scenario(tmp_path / "small")
    assert done.returncode == 0
    assert done.stdout == (tmp_path / "small" / "scenario.yaml").read_text(encoding="utf-8")
    assert [step.inject for step in small.steps] == ["relay.epk_contact_welded", "block.power_off"]
    assert small.route is None
    assert small.duration_s < 15
    assert outcomes(small, dksv_m=BUG)["critical_failure"] == "fail"
    sooner = small.model_copy(update={"duration_s": small.duration_s - 1})
    assert outcomes(sooner, dksv_m=BUG)["critical_failure"] != "fail"
    assert path.read_bytes() == before


def test_a_declared_hazard_stays_declared():
    small = shrunk(**LIGHT_ENGINE, steps=[WHEELS], hazards="overspeed")
    assert outcomes(small)["overspeed"] == "expected_hazard"


def test_a_failed_expectation_is_kept_alone_and_its_fault_comes_sooner():
    steps = [{"at_s": 3, "inject": "clock.wrong"}, {"at_s": 20, "inject": "rs485.short"}]
    expect = [{"event": "link", "count": 0}, {"sample": "position_m", "max": 1}]
    small = shrunk(duration_s=30, steps=steps, expect=expect)
    assert [step.inject for step in small.steps] == ["rs485.short"]
    assert len(small.expect) == 1
    assert small.duration_s < 10


def test_a_scenario_that_passes_is_refused():
    with pytest.raises(InputError, match="nothing to shrink"):
        shrunk(duration_s=5)


def test_a_check_that_holds_is_refused_with_those_that_fail():
    scenario = scenario_from(LIGHT_ENGINE | {"steps": [WHEELS]})
    with pytest.raises(InputError, match="the checks that fail are overspeed"):
        Shrinker(scenario, Options(), "passed_red")
