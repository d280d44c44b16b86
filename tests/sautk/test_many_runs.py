"""`sautk run` with several scenarios, a folder or `all`."""

import json
from xml.etree import ElementTree

import pytest

import sautk as package
from orchestrator.files.bundled import bundled
from orchestrator.suites.many import expand
from tests.support import ROOT, sautk

QUICK = ("--mode", "inprocess", "--no-report", "--jobs", 1)
FILES = {
    "good.yaml": "duration_s: 1\nroute: line.yaml",
    "line.yaml": "sections: [{length_m: 1000}]",
    "waivers.yaml": "- {rule: some.rule, reason: known}",
    "more/good.yml": "duration_s: 1\nsteps: [{at_m: 900, traction: true}]",
    "more/plain.yaml": "duration_s: 1\nlocomotive: {profile: alsn}",
    ".hidden/other.yaml": "not: ours",
}
CRASHING = "import sautk\nclass Crashing(sautk.Block): pass"


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def run(folder, *arguments):
    done = sautk("run", *arguments, *QUICK, "--out", "out", cwd=folder)
    rows = json.loads((folder / "out" / "runs.json").read_bytes())["runs"]
    return done, {row["name"]: row["verdict"] for row in rows}


def test_a_folder_is_played_and_what_lacks_the_block_is_skipped_and_counted(folder):
    done, verdicts = run(folder, ".", "--replace", "pu=blocks.pu:Pu")
    assert (done.returncode, verdicts) == (
        0,
        {"good": "pass", "good-2": "pass", "plain": "skipped"},
    )
    assert "2 passed, 0 failed, 1 skipped" in done.stdout
    assert ("steps not reached: 1" in done.stdout, done.stderr.count("Left out")) == (True, 2)
    assert len(ElementTree.parse(folder / "out" / "junit.xml").findall(".//skipped")) == 1
    alone = package.run(folder / "good.yaml", mode="inprocess")
    result = json.loads((folder / "out" / "good" / "result.json").read_bytes())
    assert result["trace_sha256"] == alone.trace_sha256


def test_a_failure_exits_1_with_its_cause_and_the_rest_still_run(folder):
    (folder / "unmet.yaml").write_text("duration_s: 1\nexpect: [{diagnostic: 01-11}]")
    done, verdicts = run(folder, "unmet.yaml", "more", "--strict")
    assert (done.returncode, verdicts) == (1, {"unmet": "fail", "good": "fail", "plain": "pass"})
    assert all(words in done.stdout for words in ("01-11", "steps not reached: 1", "Repeat: sautk"))


def test_a_misspelt_scenario_is_never_left_out_as_some_other_file(folder):
    (folder / "more" / "typo.yaml").write_text("duraton_s: 1")
    done, verdicts = run(folder, "more")
    assert (done.returncode, verdicts["typo"], verdicts["good"]) == (2, "bad_input", "pass")
    assert "typo.yaml:1" in done.stdout


def test_a_block_that_always_crashes_is_given_up_after_three_runs(folder):
    (folder / "mine.py").write_text(CRASHING)
    (folder / "last.yaml").write_text("duration_s: 1")
    done, verdicts = run(
        folder, "good.yaml", "more", "last.yaml", "--replace", "dksv_m=mine:Crashing"
    )
    assert (done.returncode, [*verdicts.values()]) == (3, ["error"] * 3 + ["not_run"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["more", "--replace", "pm6=blocks.pm6:Pm6"], "none of these scenarios has pm6"),
        (["good.yaml", "absent.yaml"], "absent.yaml: no such file"),
        (["empty"], "holds no scenario"),
    ],
)
def test_nothing_to_play_is_bad_input(folder, arguments, cause):
    (folder / "empty").mkdir()
    done = sautk("run", *arguments, cwd=folder)
    assert (done.returncode, cause in done.stderr, (folder / "runs").exists()) == (2, True, False)


def test_all_is_every_bundled_scenario_once():
    assert expand(["all", "one-dps-failed"], print) == list(bundled("scenario"))


def test_a_stored_folder_of_runs_replays(tmp_path):
    done, verdicts = run(tmp_path, ROOT / "tests" / "samples" / "runs-folder-1")
    assert (done.returncode, verdicts) == (0, {"short": "pass"})


def test_the_api_gives_the_rules_and_the_steps_that_were_not_reached(folder):
    lenient, strict = (
        package.run(folder / "more" / "good.yml", mode="inprocess", strict=on)
        for on in (False, True)
    )
    assert (lenient.passed, strict.passed, strict.steps_not_reached) == (True, False, [1])
    assert "not_exercised" in {rule["outcome"] for rule in lenient.rules}
