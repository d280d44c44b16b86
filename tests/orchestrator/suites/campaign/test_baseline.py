"""`--baseline`. Run this file as a module to store our own baseline anew."""

import json
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

from orchestrator.suites.campaign.baseline import Tolerance, changes
from tests.orchestrator.suites.campaign.helpers import STANDING, results, summary, write
from tests.support import ROOT, sautk

SAMPLES = ROOT / "tests" / "samples"
OURS = SAMPLES / "baseline"
QUICK = ("--pair-runs", 0, "--no-report")
RUN = {
    "faults": [{"effect_s": 10.0}],
    "signs": ["code 01-11"],
    "signs_s": [12.0],
    "reaction": "epk_dropped",
    "margin_m": 50.0,
    "margin_kmh": 5.0,
    "duration_s": 60.0,
    "harm": [],
    "failures": [],
}
HARM = {"kind": "rollaway", "position_m": 0, "speed_kmh": 5, "overrun_m": 60}


def test_our_blocks_are_no_worse_than_the_stored_baseline(tmp_path):
    flags = "--baseline", OURS, "--out", tmp_path / "out", *QUICK
    done = sautk("campaign", OURS / "campaign.yaml", *flags)
    assert done.returncode == 0, done.stdout + done.stderr
    assert summary(tmp_path / "out")["baseline"]["compared"] == len(results(OURS))


@pytest.mark.parametrize(
    ("change", "aspect"),
    [
        ({"margin_m": 40.0, "margin_kmh": 3.0, "signs_s": [13.0]}, None),
        ({"margin_m": 39.9}, "margin_m"),
        ({"margin_kmh": 2.9}, "margin_kmh"),
        ({"signs_s": [13.1]}, "sign"),
        ({"signs": [], "signs_s": []}, "sign"),
        ({"signs": [], "signs_s": [], "duration_s": 11.0}, None),
        ({"reaction": "service_brake"}, "reaction"),
        ({"harm": [HARM]}, "harm"),
        ({"failures": [{"check": "dps.speed", "evidence": "wrong"}]}, "rule"),
    ],
)
def test_what_is_worse_one_way_is_better_the_other(change, aspect):
    for was, now, worse in ((RUN, RUN | change, True), (RUN | change, RUN, False)):
        found = [(each.aspect, each.worse) for each in changes(was, now, Tolerance())]
        assert found == ([(aspect, worse)] if aspect else [])


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    """In it, the link's loss was shown 3 s sooner than it is."""
    folder = tmp_path_factory.mktemp("earlier")
    faults = [{"inject": "can.link_lost", "with": {"block": "mpd_n"}}, "clock.wrong"]
    write(folder, scenarios=[STANDING | {"duration_s": 20}], at_s=11, faults=faults)
    assert sautk("campaign", "campaign.yaml", "--out", "old", *QUICK, cwd=folder).returncode == 0
    runs = results(folder / "old")
    runs[0]["signs_s"] = [t_s - 3 for t_s in runs[0]["signs_s"]]
    runs[1]["margin_kmh"], runs[1]["harm"] = None, [HARM]
    (folder / "old" / "results.jsonl").write_text("".join(json.dumps(r) + "\n" for r in runs))
    return folder


def against(folder, *flags):
    flags = "--baseline", "old", "--out", "new", *QUICK, *flags
    return sautk("campaign", "campaign.yaml", *flags, cwd=folder)


def test_a_later_sign_fails_the_campaign_and_its_junit_unless_it_is_tolerated(earlier):
    done = against(earlier)
    assert done.returncode == 1
    assert "link to mpd_n lost came after" in done.stdout and "no more harm" in done.stdout
    cases = ElementTree.parse(earlier / "new" / "junit.xml").iter("testcase")
    assert [case.get("name") for case in cases if case.find("failure") is not None] == ["sign"]
    assert (earlier / "new" / "worse" / "run-000001.yaml").exists()
    assert against(earlier, "--tolerance-s", 3).returncode == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--seed", 2), "with --seed 1 --runs 2"),
        (("--profile", "klub"), "another trip or other faults"),
        (("--out", "old"), "it is also --out"),
        (("--baseline", "."), "not the output folder of a campaign"),
    ],
)
def test_a_baseline_of_other_runs_is_refused(earlier, flags, cause):
    done = against(earlier, *flags)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_the_first_releases_folder_serves_as_a_baseline(tmp_path):
    flags = "--baseline", SAMPLES / "campaign-folder-1", "--out", tmp_path / "out", *QUICK
    sautk("campaign", SAMPLES / "campaign-1.yaml", *flags)
    assert summary(tmp_path / "out")["baseline"]["compared"] == 6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        out = Path(name) / "out"
        print(sautk("campaign", OURS / "campaign.yaml", "--out", out, *QUICK).stdout)
        shutil.copy(out / "sautk-folder.json", OURS)
        brief = {key: summary(out)[key] for key in ("format", "explore", "seed", "runs")}
        lines = (json.dumps(run | {"times": [], "texts": []}) for run in results(out))
        (OURS / "summary.json").write_text(json.dumps(brief) + "\n", encoding="utf-8")
        (OURS / "results.jsonl").write_text("\n".join(lines) + "\n", encoding="utf-8")
