import json
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from orchestrator.faults import FAULTS
from orchestrator.suites.campaign.choices import read_choices
from orchestrator.suites.campaign.plan import load_plan
from tests.orchestrator.suites.campaign.helpers import STANDING, picks, plan, write


def distinct(steps):
    return {json.dumps(step, sort_keys=True) for step in steps}


def test_single_tries_every_value_at_every_time_and_place_once(tmp_path):
    faults = [{"inject": "dps.channel_open", "with": {"sensor": 2}}]
    found = picks(plan(tmp_path, faults=faults, at_s=[1, 2], at_m=50, for_s=[3, "forever"]))
    wanted = [
        {"inject": "dps.channel_open", "with": {"sensor": 2, "channel": channel}, **when, **length}
        for channel in (1, 2)
        for when in ({"at_s": 1.0}, {"at_s": 2.0}, {"at_m": 50.0})
        for length in ({"for_s": 3.0}, {})
    ]
    assert len(found) == 12
    assert distinct(step for pick in found for step in pick.steps) == distinct(wanted)


def test_a_faults_own_timing_stands_in_for_the_campaigns(tmp_path):
    found = picks(plan(tmp_path, faults=[{"inject": "can.short", "at_s": 0}], at_m=[5, 6]))
    assert [pick.steps for pick in found] == [[{"at_s": 0, "inject": "can.short", "with": {}}]]


def test_pairs_are_every_two_different_faults(tmp_path):
    keys = {"faults": ["dps.dead", "can.short"], "at_s": [1, 2]}
    singles = [pick.steps[0] for pick in picks(plan(tmp_path, **keys))]
    wanted = {
        frozenset(distinct(pair))
        for pair in combinations(singles, 2)
        if (pair[0]["inject"], pair[0]["with"]) != (pair[1]["inject"], pair[1]["with"])
    }
    found = [frozenset(distinct(p.steps)) for p in picks(plan(tmp_path, explore="pairs", **keys))]
    assert len(found) == 12
    assert set(found) == wanted


def test_a_few_runs_are_spread_over_all_the_faults(tmp_path):
    names = ["can.short", "rs485.short", "supply.lost", "pipe.broken", "valve.dead"]
    keys = {"scenarios": [STANDING, STANDING], "at_s": {"from": 1, "to": 50}}
    found = picks(plan(tmp_path, faults=names, runs=5, **keys))
    assert [pick.steps[0]["inject"] for pick in found] == names


def test_random_runs_depend_on_the_seed_and_not_on_how_many_there_are():
    few, many, other = (picks(load_plan("random", *how)) for how in ((5, 1), (9, 1), (5, 2)))
    assert few == many[:5]
    assert few != other


def test_random_keeps_to_its_ranges(tmp_path):
    faults = [{"inject": "rs485.delay", "with": {"ms": {"from": 100, "to": 9000}}}, "can.short"]
    found = picks(plan(tmp_path, explore="random", faults=faults, faults_per_run=2))
    delays = [step["with"]["ms"] for pick in found for step in pick.steps if step["with"]]
    assert len(delays) == len(found) == 200
    assert 100 <= min(delays) < 1000
    assert 8000 < max(delays) <= 9000


@given(st.integers(-999, 999), st.integers(0, 200), st.integers(1, 50))
def test_a_decimal_range_has_no_rounding_error(first, steps, stride):
    ends = {"from": first / 100, "to": (first + steps * stride) / 100, "step": stride / 100}
    choices = read_choices(ends)
    assert choices.size == steps + 1
    assert choices[steps] == ends["to"]


def test_a_space_too_large_is_refused_with_its_size_but_can_be_sampled(tmp_path):
    keys = {"faults": ["can.short", "supply.lost"], "at_s": {"from": 1, "to": 100_000}}
    with pytest.raises(InputError, match="holds 10,000,000,000 runs"):
        plan(tmp_path, explore="pairs", **keys)
    assert len(picks(load_plan(tmp_path / "campaign.yaml", runs=7))) == 7


def test_faults_that_do_not_fit_are_left_out(tmp_path):
    path = write(tmp_path, scenarios=[STANDING], faults=["can.link_lost", "kio.link_lost"])
    blocks = {
        profile: {p.steps[0]["with"]["block"] for p in picks(load_plan(path, profile=profile))}
        for profile in ("saut_k", "saut_cm_485")
    }
    assert blocks["saut_k"] == {"bs_sn", "dksv_m", "pm10", "mpd_n"}
    assert blocks["saut_cm_485"] == {"bs_sn", "dksv_m", "pm10"}
    assert list(load_plan(path).space.left_out) == ["kio.link_lost"]


def test_a_trip_listed_by_number_is_the_one_that_the_seed_generates(tmp_path):
    listed = plan(tmp_path, faults=["can.short"], seed=7, trip_numbers=[9, 4, 9])
    generated = plan(tmp_path, explore="trips", seed=7, scenarios=[])
    jobs = [listed.job(pick) for pick in picks(listed)]
    assert [job.open_ended for job in jobs] == [False, True, True]
    assert [job.base for job in jobs[1:]] == [generated.base(number).text for number in (9, 4)]


def test_single_faults_and_messages_together_cover_the_catalogue():
    plans = [load_plan(name) for name in ("single-faults", "messages")]
    assert {each.inject for loaded in plans for each in loaded.campaign.faults} == set(FAULTS)
    assert [loaded.space.left_out for loaded in plans] == [{}, {}]


def test_a_fault_can_be_kept_to_some_profiles(tmp_path):
    trips = [STANDING, STANDING | {"locomotive": {"profile": "blok"}}]
    loaded = plan(tmp_path, scenarios=trips, faults=[{"inject": "can.short", "profiles": "blok"}])
    assert [pick.base for pick in picks(loaded)] == [1]


@pytest.mark.parametrize("name", ["single-faults", "fault-pairs", "random"])
def test_every_run_of_a_bundled_campaign_is_a_scenario(name):
    loaded = load_plan(name)
    for run in range(1, loaded.space.runs + 1):
        scenario = loaded.scenario({"run": run})
        scenario.steps[-1].check(scenario.locomotive, scenario.route)
        assert scenario.steps[-1].inject


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("faults: [dps.ded]", "did you mean 'dps.dead'"),
        ("faults: [{inject: dps.dead, with: {sensr: 1}}]", "did you mean 'sensor'"),
        ("faults: [{inject: dps.dead, with: {sensor: [1, 3]}}]", "unknown sensor '3'"),
        ("faults: [{inject: dps.dead, with: {sensor: []}}]", "must not be empty"),
        ("faults: [rs485.noise]", "needs values for errors_per_min"),
        ("faults: [{inject: can.loss, with: {percent: {from: 1, to: 200}}}]", "at most 100"),
        ("faults: [{inject: can.short, at_s: {from: 9, to: 1}}]", "must not end before"),
        ("faults: [{inject: can.short, at_s: -1}]", "at least 0"),
        ("faults: [{inject: can.short, for_s: [1, null]}]", "expected a number"),
        ("faults: [kio.link_lost]", "no fault fits any scenario"),
        ("hazards: [{check: overspeed, fault: dps.dead}]", "reason: this key is required"),
        ("hazards: [{check: recovery, fault: dps.dead, with: {x: 1}, reason: r}]", "unknown key"),
        ("scenarios: [trip-statoin]", "did you mean 'trip-station'"),
        ("scenarios: [{duration_s: soon}]", "expected a number"),
        ("faults_per_run: 0", "from 1 to 20"),
        ("trip_numbers: [3, 0]", "numbered from 1"),
        ("trip_numbers: {from: 1, to: 4, step: 1.5}", "a whole number"),
        ("trip_numbers: {from: 1, to: 1001}", "too many trips"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(tmp_path, line, cause):
    lines = {"scenarios": "scenarios: lost-can-link", "faults": "faults: can.short"}
    lines.pop(line.partition(":")[0], None)
    (tmp_path / "c.yaml").write_text("\n".join([*lines.values(), line]), encoding="utf-8")
    with pytest.raises(InputError, match=rf"c\.yaml:{len(lines) + 1}: .*{cause}"):
        load_plan(tmp_path / "c.yaml")


@pytest.mark.parametrize("flag", [{"runs": 0}, {"seed": -1}, {"profile": "etcs"}])
def test_an_error_names_the_flag(flag):
    with pytest.raises(InputError, match=f"^--{next(iter(flag))}: "):
        load_plan("random", **flag)
