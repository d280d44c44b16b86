"""A run that is branched from a shared opening comes out as if it were played whole."""

import os
import sys

import pytest

from orchestrator.options import Options
from orchestrator.session import run_scenario
from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.workers.judge import Judge
from tests.orchestrator.suites.campaign.helpers import picks, plan, results, write
from tests.support import sautk

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux branches")

TRIP = {
    "duration_s": 30,
    "driver": "reckless",
    "train": {"mass_t": 192, "axles": 8, "length_m": 35},
    "route": {"sections": [{"length_m": 190}, {"length_m": 300, "signal": "red"}]},
    "steps": [{"at_s": 12, "press": "rb"}],
}
EVERY_FAULT = load_plan("random").campaign.plain()["faults"]
AT_RANDOM = {"explore": "random", "faults": EVERY_FAULT, "for_s": [2, "forever"]}


@pytest.fixture
def forks(monkeypatch):
    made, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: made.append(1) or fork())
    return made


def test_random_runs_in_any_order_come_out_as_if_played_whole(tmp_path, forks):
    timing = {"at_s": {"from": 4, "to": 32, "step": 0.05}, "at_m": {"from": 0.5, "to": 150}}
    loaded = plan(tmp_path, **AT_RANDOM, **timing, runs=10, scenarios=[TRIP])
    branching, whole = Judge(branch=True), Judge()
    for job in map(loaded.job, picks(loaded)):
        assert branching.judge(job) == whole.judge(job)
    assert len(forks) >= 6


def test_a_fault_at_the_instant_of_a_step_or_of_the_last_branch_is_taken_in_order(tmp_path, forks):
    faults = [{"inject": "button.stuck", "with": {"button": "rb"}}, "can.short"]
    loaded = plan(tmp_path, faults=faults, at_s=12, scenarios=[TRIP | {"duration_s": 15}])
    branching, whole = Judge(branch=True), Judge()
    for job in map(loaded.job, picks(loaded)):
        assert branching.judge(job) == whole.judge(job)
    assert len(forks) == 2


def test_a_users_class_is_played_whole(tmp_path, forks):
    path = write(tmp_path, scenarios=[{"duration_s": 8}], faults="can.short", at_s=6)
    loaded = load_plan(path, options=Options(replace={"bk": "blocks.bk:Bk"}))
    assert Judge(branch=True).judge(loaded.job(loaded.space.pick(1)))["class"] == "detected"
    assert not forks


def test_faults_on_a_generated_trip_replay_from_their_records(tmp_path):
    timing = {"at_s": {"from": 10, "to": 90}, "runs": 2, "runs_per_trip": 2, "seed": 4}
    path = write(tmp_path, **AT_RANDOM | {"explore": "trips"}, **timing)
    done = sautk("campaign", path, "--jobs", 1, "--out", tmp_path / "out", "--no-report")
    assert done.returncode in (0, 1), done.stderr
    for record in results(tmp_path / "out"):
        result = run_scenario(load_plan(path).scenario(record), Options())
        assert record["faults"]
        for key in ("trace_sha256", "duration_s", "margin_m", "margin_kmh"):
            assert result[key] == record[key]
        assert [rule["times"] for rule in result["rules"]] == record["times"]
