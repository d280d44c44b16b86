import pytest

from orchestrator.errors import InputError
from orchestrator.files.bundled import bundled
from orchestrator.suites.campaign.excuses import excuse
from orchestrator.suites.campaign.model import Hazard
from orchestrator.suites.campaign.plan import load_plan
from railway.user_input.schema import build
from tests.orchestrator.suites.campaign.helpers import STANDING, plan, write

HAZARD = build(
    Hazard,
    {
        "check": "passed_red",
        "fault": "wheel.wrong_diameter",
        "with": {"mm": {"from": 1300, "to": 1400}},
        "overrun_m": 100,
        "speed_kmh": 30,
        "reason": "wheels",
    },
)
SLIDE = {"name": "wheel.slide", "with": {}, "effect_s": 5}


def judged(failure=None, mm=1400, causes="wheel", own=None, more=()):
    """Between the `causes`, a space parts the sets, and a plus the faults of one set."""
    faults = {"wheel": {"name": "wheel.wrong_diameter", "with": {"mm": mm}, "effect_s": 5}}
    faults["slide"] = SLIDE
    sets = [[faults[name] for name in each.split("+")] for each in causes.split()]
    breach = {"evidence": "passed", "overrun_m": 100, "speed_kmh": 30, "absent_without": sets}
    breach |= {"hazard": "passed_red"} | (failure or {})
    breaches = [breach, *(breach | each for each in more)]
    return excuse(breach | {"breaches": breaches}, own or {}, [HAZARD], list(faults.values()))


def test_a_hazard_excuses_up_to_its_bounds():
    assert judged()["expected"] == judged(causes="slide wheel")["expected"] == "wheels"


@pytest.mark.parametrize(
    "case",
    [
        {"mm": 1401},
        {"causes": ""},
        {"causes": "slide"},
        {"causes": "wheel+slide"},
        {"more": [{"absent_without": [[SLIDE]]}]},
        {"failure": {"hazard": "overspeed"}},
        {"failure": {"overrun_m": 100.1}},
        {"failure": {"speed_kmh": 30.1}},
    ],
)
def test_a_hazard_excuses_only_what_it_names(case):
    assert judged(**case)["expected"] is None


def test_the_evidence_says_which_bound_was_passed():
    assert "the hazard excuses only 100" in judged({"overrun_m": 300})["evidence"]


@pytest.mark.parametrize(
    ("overrun_m", "named"), [(50, "overrun_m is 300"), (400, "speed_kmh is 30")]
)
def test_of_two_hazards_the_evidence_names_the_one_that_comes_nearer(overrun_m, named):
    own = {"passed_red": {"overrun_m": overrun_m, "speed_kmh": 25}}
    sets = [[{"name": "wheel.wrong_diameter", "with": {"mm": 1400}}], [{"name": "x", "with": {}}]]
    evidence = judged({"overrun_m": 300, "absent_without": sets}, own=own)["evidence"]
    assert named in evidence
    assert "excuses only 50" not in evidence


def test_nothing_excuses_a_blocks_rule():
    assert judged({"hazard": None}, causes="", own={"passed_red": {}})["expected"] is None


@pytest.mark.parametrize(("overrun_m", "excused"), [(100, True), (50, False)])
def test_a_scenarios_own_hazard_has_its_own_bounds(overrun_m, excused):
    own = {"passed_red": {"overrun_m": overrun_m}}
    assert bool(judged(causes="", own=own)["expected"]) == excused
    assert judged(causes="slide", own=own)["expected"] is None


@pytest.mark.parametrize(
    ("ours", "excused"),
    [
        ({"t_s": 9, "overrun_m": 98, "speed_kmh": 29}, True),
        ({"t_s": 9, "overrun_m": 20, "speed_kmh": 29}, False),
        ({"t_s": None}, False),
    ],
)
def test_a_users_block_is_excused_only_as_far_as_ours_go(ours, excused):
    assert bool(judged({"ours": ours})["expected"]) == excused


def test_a_campaign_borrows_faults_and_hazards_after_its_own(tmp_path):
    theirs = {"check": "overspeed", "fault": "can.loss", "reason": "theirs"}
    write(tmp_path, "other.yaml", scenarios=[STANDING], faults=["can.loss"], hazards=[theirs])
    own = {"faults": ["can.short"], "hazards": [theirs | {"reason": "own"}]}
    campaign = plan(tmp_path, **own, faults_from="other.yaml", hazards_from="other.yaml").campaign
    assert [fault.inject for fault in campaign.faults] == ["can.short", "can.loss"]
    assert [hazard.reason for hazard in campaign.hazards] == ["own", "theirs"]


@pytest.mark.parametrize("key", ["faults", "hazards"])
def test_borrowing_from_a_campaign_that_has_none_is_refused_at_its_line(tmp_path, key):
    with pytest.raises(InputError, match=rf"campaign.yaml:\d+: .*has no `{key}` of its own"):
        plan(tmp_path, **{"faults": ["can.short"], f"{key}_from": "healthy-trips"})


def test_a_hazard_that_is_borrowed_twice_counts_once(tmp_path):
    borrowed = plan(tmp_path, faults=["can.short"], hazards_from=["faulty-trips", "known-hazards"])
    assert borrowed.campaign.hazards == load_plan("random").campaign.hazards


def test_a_file_of_hazards_alone_can_be_borrowed(tmp_path):
    write(
        tmp_path, "ours.yaml", hazards=[{"check": "overspeed", "fault": "can.loss", "reason": "r"}]
    )
    (hazard,) = plan(tmp_path, faults=["can.short"], hazards_from="ours.yaml").campaign.hazards
    assert hazard.fault == "can.loss"


def test_the_bundled_campaigns_declare_no_hazard_of_their_own():
    for path in bundled("campaign").values():
        assert "\nhazards:" not in path.read_text(encoding="utf-8")


def test_a_campaign_that_only_borrows_its_hazards_lends_them_on_but_not_in_a_circle(tmp_path):
    borrowed = plan(tmp_path, faults=["can.short"], hazards_from="worst-case").campaign.hazards
    assert borrowed == load_plan("random").campaign.hazards
    with pytest.raises(InputError, match="has no `hazards` of its own"):
        plan(tmp_path, faults=["can.short"], hazards_from="campaign.yaml")
