"""What users stored with a release must open, whole, in every later one.

The samples were written by the release that introduced their format. Never write them again: add a
new sample beside them when a format's version goes up.
"""

import json
import shutil

import pytest

import sautk as package
from orchestrator.recording.reader import RunFolder
from orchestrator.scenario.loader import load_route, load_scenario
from tests.support import ROOT, sautk

SAMPLES = ROOT / "tests" / "samples"


def test_run_folder_1_reads_whole():
    warnings = []
    run = RunFolder(SAMPLES / "run-folder-1", warnings.append)
    samples, frames = list(run.samples()), list(run.frames())
    assert (len(samples), samples[-1].speed_kmh, samples[-1].aspect) == (101, 20, "green")
    assert [event["code"] for event in run.events() if event["kind"] == "diagnostic"] == ["01-11"]
    assert (len(frames), frames[0].time_ns, warnings) == (2401, 0, [])
    assert run.result()["diagnostics"] == ["01-11"]


def test_run_folder_1_replays_and_its_expectations_hold():
    assert package.run(SAMPLES / "run-folder-1", mode="inprocess").passed


@pytest.mark.parametrize("name", ["cassette.bin", "bs_sn_memory.bin"])
def test_cassette_1_reads_whole(name):
    done = sautk("cassette", SAMPLES / "run-folder-1" / name, "--json")
    records = [json.loads(line) for line in done.stdout.splitlines()]
    assert (done.returncode, done.stderr, records[0]["kind"]) == (0, "", "power_on")
    assert [record["code"] for record in records if record["kind"] == "diagnostic"] == ["01-11"]


@pytest.mark.parametrize("name", ["run-folder-1", "verify-folder-1", "compare-folder-1"])
def test_a_stored_folder_gets_its_report(name, tmp_path):
    folder = shutil.copytree(SAMPLES / name, tmp_path / name)
    done = sautk("report", folder)
    assert (done.returncode, done.stderr, (folder / "report.html").exists()) == (0, "", True)


def test_scenario_1_and_route_1_load_with_every_key():
    scenario = load_scenario(SAMPLES / "scenario-1.yaml")
    assert len({step.action for step in scenario.steps}) == len(scenario.steps) - 1 == 25
    assert scenario.route == load_route(SAMPLES / "route-1.csv")
    assert (len(scenario.route.limits), len(scenario.expect)) == (1, 5)
