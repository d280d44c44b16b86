import json
import math
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from statistics import correlation, median

import numpy
import pytest

from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario
from orchestrator.session import run_scenario
from tests.browser import browser
from tests.orchestrator.suites.campaign.helpers import plan, results, summary, write
from tests.support import ROOT, sautk

LIGHT_ENGINE = {
    "duration_s": 24,
    "driver": "reckless",
    "locomotive": {"v_max_kmh": 20, "v_kzh_kmh": 20},
    "train": {"mass_t": 192, "axles": 8, "length_m": 35},
}
WHEELS = {"inject": "wheel.wrong_diameter", "with": {"mm": {"from": 1000, "to": 2500, "step": 50}}}
SEARCH = {"explore": "search", "runs": 14, "scenarios": [LIGHT_ENGINE], "at_s": [4, 5, 6]}


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    write(folder, **SEARCH, faults=[WHEELS])
    done = sautk("campaign", "campaign.yaml", "--jobs", 1, "--out", "out", cwd=folder)
    assert done.returncode == 1, done.stderr
    return folder / "out"


def test_other_workers_and_a_damaged_folder_give_the_same_results(searched):
    again = shutil.copytree(searched, searched.with_name("again"))
    lines = (again / "results.jsonl").read_bytes().splitlines(keepends=True)
    (again / "results.jsonl").write_bytes(b"".join([*lines[:2], *lines[3:10], lines[11][:50]]))
    sautk("campaign", "campaign.yaml", "--jobs", 2, "--out", "again", cwd=searched.parent)
    assert (again / "results.jsonl").read_bytes() == b"".join(lines)


def test_the_worst_case_is_a_scenario_with_the_least_margin(searched):
    (worst,) = summary(searched)["worst"]
    result = run_scenario(load_scenario(searched / worst["file"]), Options())
    assert result["margin_kmh"] == min(each["margin_kmh"] for each in results(searched)) < -7


def test_it_says_how_much_of_the_fault_is_safe_and_plots_it(searched):
    tried = summary(searched)["worst"][0]["tried"]["mm"]
    assert (tried[0]["safe"], tried[-1]["safe"]) == (True, False)
    with browser() as chromium, chromium.new_page() as page:
        page.goto((searched / "report.html").as_uri())
        page.click("[data-axis=mm]")
        dots = page.locator('[data-lane="km/h"] .dot').evaluate_all(
            "dots => dots.map(dot => [dot.cx.baseVal.value, dot.cy.baseVal.value])"
        )
        hazards = page.locator('[data-lane="km/h"] .dot.red').count()
        read_mm = page.inner_text("[data-reading=mm] b")
    runs = [each for each in results(searched) if each["faults"]]
    sizes_mm = [each["faults"][0]["with"]["mm"] for each in runs]
    assert hazards == sum(each["class"] == "hazardous" for each in runs) > 0
    assert float(read_mm) == max(sizes_mm)
    # A greater margin lies higher, and so has a smaller y.
    for drawn, true in (
        ([x for x, _ in dots], sizes_mm),
        ([-y for _, y in dots], [each["margin_kmh"] for each in runs]),
    ):
        assert correlation(sorted(drawn), sorted(true)) == pytest.approx(1)


def test_the_worst_case_on_a_generated_trip_replays_to_the_same_trace(tmp_path):
    write(tmp_path, explore="search", runs=2, trip_numbers=12, faults=["can.short"], at_s=[20, 30])
    sautk("campaign", "campaign.yaml", "--jobs", 1, "--out", "out", "--no-report", cwd=tmp_path)
    (worst,) = summary(tmp_path / "out")["worst"]
    result = run_scenario(load_scenario(tmp_path / "out" / worst["file"]), Options())
    assert worst["scenario"].startswith("Trip 12 of seed 1")
    assert result["trace_sha256"] == results(tmp_path / "out")[worst["run"] - 1]["trace_sha256"]


def explored(search, margin_m):
    """Each run's steps and margin, with a formula standing in for the rig."""
    for runs in search.rounds():
        for _, pick in search.propose(runs):
            yield pick.steps, (margin := margin_m(pick.steps))
            found = {"margin_m": margin, "class": "hazardous" if margin < 0 else "undetected"}
            search.learn({"point": pick.point, "margin_kmh": None, **found})


def test_it_finds_a_narrow_pit_far_sooner_than_chance(tmp_path):
    def margin_m(steps):
        return math.hypot(steps[0]["with"]["percent"] - 63, steps[0]["at_s"] - 37) - 3

    def runs_needed(seed):
        hundred = {"from": 1, "to": 100}
        faults = [{"inject": "wheel.slide", "with": {"percent": hundred}}]
        space = plan(tmp_path, explore="search", seed=seed, faults=faults, at_s=hundred).space
        found = (n for n, (_, margin) in enumerate(explored(space, margin_m), 1) if margin < 0)
        return next(found, math.inf)

    # 25 of the 10,000 points lie in the pit, so chance needs 277 runs by the median.
    assert median(map(runs_needed, range(5))) <= 277 / 5


def test_a_mild_hazard_gets_as_many_runs_as_a_grave_one(tmp_path):
    margins_m = {"can.short": -1000, "supply.lost": -100, "valve.dead": -1}
    keys = {"runs": 60, "faults": list(margins_m), "at_s": {"from": 1, "to": 100}}
    space = plan(tmp_path, explore="search", **keys).space
    played = explored(space, lambda steps: margins_m[steps[0]["inject"]])
    assert max(Counter(margin for _, margin in played).values()) <= 21


def test_no_point_is_played_twice_while_another_is_left(tmp_path):
    faults = ["clock.wrong", "dps.dead"]
    space = plan(tmp_path, explore="search", runs=19, faults=faults, at_s=[1, 2, 3, 4, 5, 6]).space
    played = [json.dumps(steps) for steps, _ in explored(space, lambda steps: steps[0]["at_s"])]
    assert (len(played), len(set(played))) == (19, 18)


def test_it_combines_faults_when_the_file_asks_for_that(tmp_path):
    keys = {"faults": ["dps.dead", "block.hang"], "faults_per_run": 2, "runs": 24, "at_s": [1, 2]}
    space = plan(tmp_path, explore="search", **keys).space
    assert {len(steps) for steps, _ in explored(space, lambda steps: steps[1]["at_s"])} == {2}


def test_it_steps_to_the_very_edge_of_a_cliff(tmp_path):
    def margin_m(steps):
        percent, at_s = steps[0]["with"]["percent"], steps[0]["at_s"]
        return 200 - percent - at_s if at_s <= 61 else 200

    hundred = {"from": 1, "to": 100}
    faults = [{"inject": "wheel.slide", "with": {"percent": hundred}}]
    space = plan(tmp_path, explore="search", runs=120, faults=faults, at_s=hundred).space
    assert min(margin for _, margin in explored(space, margin_m)) == 200 - 100 - 61


def points_of_a_search(folder):
    twenty = {"from": 1, "to": 20}
    faults = [{"inject": "wheel.slide", "with": {"percent": twenty}}]
    space = plan(Path(folder), explore="search", runs=80, faults=faults, at_s=twenty).space
    played = explored(space, lambda steps: steps[0]["with"]["percent"] * steps[0]["at_s"] % 7)
    return [steps for steps, _ in played]


def test_a_seed_gives_the_same_search_without_the_processors_vector_instructions(tmp_path):
    extensions = " ".join(numpy.show_config("dicts")["SIMD Extensions"].get("found", ()))
    program = (
        "from tests.orchestrator.suites.campaign.test_search import *;"
        "print(json.dumps(points_of_a_search(sys.argv[1])))"
    )
    plain = subprocess.check_output(
        [sys.executable, "-c", program, tmp_path],
        cwd=ROOT,
        env=os.environ | {"NPY_DISABLE_CPU_FEATURES": extensions},
    )
    assert json.loads(plain) == points_of_a_search(tmp_path)
