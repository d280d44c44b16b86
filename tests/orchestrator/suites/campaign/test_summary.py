"""One small campaign with real hazards: wheels larger than the speed meter believes."""

import csv
import json
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.results.summary import Summary
from tests.orchestrator.suites.campaign.helpers import results, summary
from tests.support import ROOT, sautk

SAMPLES = ROOT / "tests" / "samples"
CAMPAIGN = SAMPLES / "campaign-1.yaml"
OUT = "it's out; $HOME"


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    folder = tmp_path_factory.mktemp("summary")
    return sautk("campaign", CAMPAIGN, "--out", OUT, "--no-report", cwd=folder), folder / OUT


def test_an_expected_hazard_stays_hazardous_and_only_the_others_fail(played):
    done, folder = played
    wheels = [each for each in results(folder) if each["faults"][0]["name"].startswith("wheel")]
    assert [each["class"] for each in wheels] == ["hazardous"] * 3
    assert [each["verdict"] for each in wheels] == ["expected_hazard", "fail", "fail"]
    assert done.returncode == 1


def test_expected_hazards_alone_pass(tmp_path):
    text = CAMPAIGN.read_text(encoding="utf-8").replace("[2000, 2200, 2400]", "2000")
    (tmp_path / "c.yaml").write_text(text, encoding="utf-8")
    done = sautk("campaign", "c.yaml", "--no-report", cwd=tmp_path)
    assert done.returncode == 0
    assert "1 hazardous" in done.stdout


def test_alike_failures_are_grouped_and_the_printed_command_repeats_one(played):
    done, folder = played
    (group,) = [each for each in summary(folder)["failures"] if each["verdict"] == "fail"]
    assert (group["check"], group["faults"]) == ("overspeed", ["wheel.wrong_diameter"])
    assert group["count"] == 2
    assert group["repeat"] in done.stdout
    words = [*shlex.split(group["repeat"])[1:], "--out", "again", "--no-report"]
    assert sautk(*words, cwd=folder.parent).returncode == 1
    again = json.loads((folder.parent / "again" / "result.json").read_bytes())
    assert again["trace_sha256"] == results(folder)[group["run"] - 1]["trace_sha256"]


def test_the_table_is_in_the_csv_and_text_stays_text(played):
    with (played[1] / "fmea.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {(row["fault"], row["with"]): row for row in csv.DictReader(file)}
    sensor = rows["dps.dead", "sensor=1"]
    assert (sensor["unit"], sensor["runs"], sensor["detection_rate"]) == ("dps_1", "1", "1.0")
    assert "code 01-11" in sensor["signs"] and "01-12" not in sensor["signs"]
    wheel = rows["wheel.wrong_diameter", "sensor=both, mm=2000"]
    assert (wheel["detection_rate"], wheel["category"]) == ("0.0", "dangerous_undetected")
    assert wheel["known_hazards"] == "'=1+1, колесо не измеряется"


@pytest.mark.parametrize(
    ("language", "first"), [("en", "dangerous, undetected"), ("ru", "опасный")]
)
def test_the_workbook_has_the_worst_first_and_text_stays_text(played, language, first):
    assert sautk("report", played[1], "--lang", language).returncode == 0
    book = load_workbook(played[1] / "fmeda.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert book.active["C2"].value.startswith(first)
    assert {c.data_type for c in cells if c.value == "=1+1; колесо не измеряется"} == {"s"}


def test_junit_fails_the_fault_that_is_to_blame(played):
    cases = ElementTree.parse(played[1] / "junit.xml").iter("testcase")
    failed = {case.get("name"): case.find("failure") is not None for case in cases}
    assert failed == {"dps.dead": False, "pipe.broken": False, "wheel.wrong_diameter": True}


def test_what_was_never_reached_is_listed(played):
    content = summary(played[1])
    assert {"01-11", "01-13"} & set(content["codes_never_reached"]) == {"01-13"}
    assert content["faults_never_reached"] == ["pipe.broken"]
    assert {"pipe.broken", "can.short"} & set(content["faults_not_tried"]) == {"can.short"}


def stored_summary(records):
    made = Summary(load_plan(CAMPAIGN), Path("out"), [])
    for record in records:
        made.add(record)
    return made.content()


def test_an_earlier_releases_campaign_is_reported_but_not_resumed(tmp_path):
    folder = shutil.copytree(SAMPLES / "campaign-folder-1", tmp_path / "out")
    assert sautk("report", folder).returncode == 0
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    done = sautk("campaign", CAMPAIGN, "--out", folder)
    assert (done.returncode, "made by another release" in done.stderr) == (2, True)
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_a_failure_joins_the_group_that_needs_only_some_of_its_faults():
    alone = next(r for r in results(SAMPLES / "campaign-folder-1") if r["verdict"] == "fail")
    alone |= {"harm": [], "times": [], "waived": []}
    alone["failures"] = [
        each | {"rule": "safety.overspeed", "absent_without": []} for each in alone["failures"]
    ]
    bystander = {"name": "clock.wrong", "with": {}, "effect_s": 1.0}
    together = alone | {"run": 1, "faults": [bystander, *alone["faults"]]}
    (group,) = stored_summary([together, alone])["failures"]
    assert (group["faults"], group["count"]) == (["wheel.wrong_diameter"], 2)
    assert group["run"] == alone["run"]
