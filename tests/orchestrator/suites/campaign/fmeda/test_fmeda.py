"""Small campaigns through the command line. A light engine runs at a red signal 200 m away."""

import json
import shlex

import pytest

from tests.orchestrator.suites.campaign.helpers import APPROACH, results, summary, write
from tests.support import sautk

LARGE = {"inject": "wheel.wrong_diameter", "with": {"mm": 2200}, "at_s": 0}
DEAD = {"inject": "dps.dead", "with": {"sensor": 1}}


def play(folder, *flags, **keys):
    write(folder, scenarios=[APPROACH], at_s=11, **keys)
    flags = "--out", "out", "--jobs", 1, "--no-report", *flags
    return sautk("campaign", "campaign.yaml", *flags, cwd=folder)


def by_label(folder):
    return {mode["label"]: mode for mode in summary(folder / "out")["modes"]}


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    """One run, with all four faults at once."""
    folder = tmp_path_factory.mktemp("crowd")
    keys = {"explore": "random", "runs": 1, "faults_per_run": 4}
    faults = ["cassette.removed", LARGE, DEAD, {"inject": "pipe.broken", "at_m": 5000}]
    play(folder, "--pair-runs", 0, faults=faults, **keys)
    return folder, keys | {"faults": faults}


def test_a_fault_is_credited_with_no_other_faults_sign_or_harm(crowd):
    (run,) = results(crowd[0] / "out")
    assert "code 01-11" in run["signs"] and run["overrun_m"] > 0
    modes = by_label(crowd[0])
    cassette, sensor = modes["cassette.removed"], modes["dps.dead (sensor=1)"]
    wheel = modes["wheel.wrong_diameter (sensor=both, mm=2200)"]
    assert (cassette["signs"], cassette["worst_overrun_m"], cassette["runs"]) == ([], 0, 1)
    assert ("code 01-11" in sensor["signs"], sensor["category"]) == (True, "safe_detected")
    assert (wheel["signs"], wheel["category"]) == ([], "dangerous_undetected")
    assert next(iter(modes.values())) is wheel


def test_no_demand_and_not_tried_are_not_harmless(crowd):
    pipe, content = by_label(crowd[0])["pipe.broken"], summary(crowd[0] / "out")
    assert (pipe["category"], pipe["dangerous"]) == ("no_demand", None)
    untried = {mode["label"] for mode in content["modes_not_tried"]}
    assert {"dps.dead (sensor=1)", "dps.dead (sensor=2)"} & untried == {"dps.dead (sensor=2)"}


def test_a_harmful_run_is_reduced_to_its_cause_and_its_file_does_that_harm(crowd):
    content = summary(crowd[0] / "out")
    (cut_set,) = content["cut_sets"]
    assert [each["fault"] for each in cut_set["faults"]] == ["wheel.wrong_diameter"]
    assert [group["faults"] for group in content["failures"]] == [["wheel.wrong_diameter"]]
    words = [*shlex.split(cut_set["repeat"])[1:], "--out", "again", "--mode", "inprocess"]
    assert sautk(*words, "--no-report", cwd=crowd[0]).returncode == 1
    again = json.loads((crowd[0] / "again" / "result.json").read_bytes())
    assert (again["harm"], again["trace_sha256"]) == (cut_set["harm"], cut_set["trace_sha256"])


def test_no_run_is_played_twice_even_after_a_torn_line(crowd):
    folder, keys = crowd
    before, extra = summary(folder / "out"), folder / "out" / "extra-runs.jsonl"
    assert before["extra_runs"]["runs"] == extra.read_bytes().count(b"\n") == 4
    extra.write_bytes(extra.read_bytes()[:-30])
    play(folder, "--pair-runs", 0, **keys)
    assert summary(folder / "out") == before
    assert extra.read_bytes().count(b"\n") == 5


def test_a_campaign_of_single_faults_finds_latent_pairs_and_says_so(tmp_path):
    """Weak brakes and large wheels each use up most of the margin, and neither gives a sign."""
    weak, large = {"inject": "brakes.weak", "with": {"percent": 60}}, LARGE | {"with": {"mm": 1700}}
    done = play(tmp_path, "--pair-runs", 1, faults=["cassette.removed", weak, large])
    content, modes = summary(tmp_path / "out"), by_label(tmp_path)
    (cut_set,) = content["cut_sets"]
    assert {each["fault"] for each in cut_set["faults"]} == {"brakes.weak", "wheel.wrong_diameter"}
    assert [mode["latent"] for mode in modes.values()] == [True, True, False]
    assert modes["cassette.removed"]["dangerous"] is False
    assert (done.returncode, content["extra_runs"]["runs"]) == (0, 1)
    assert "no hazard declares: 1" in done.stdout.splitlines()[-1]
    assert "tried: 1 of 3" in done.stdout
