"""`sautk conform`: our blocks and the examples pass, bugs are found, and a record is kept."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from shlex import quote
from xml.etree import ElementTree

import pytest

import sautk as package
from bus.wiring.units import FITTINGS, UNITS
from orchestrator.options import Options
from orchestrator.rules.book import all_rules
from orchestrator.scenario.loader import load_scenario
from orchestrator.session import Session
from orchestrator.suites.conform import runner
from orchestrator.suites.conform.build import REACHED, reached
from orchestrator.suites.conform.case import case
from orchestrator.suites.conform.catalogue import cases_for
from orchestrator.suites.conform.record import Search, conform, save_scenarios
from tests.orchestrator.hosts import rogues
from tests.orchestrator.hosts.running import ANY_PORT, Launcher
from tests.support import ROOT, sautk, tool

EXAMPLES = ROOT / "examples"
PLANTED = "tests.orchestrator.suites.conform.planted"
UNDER_YELLOW = case(
    "Standing under yellow",
    20,
    route={"sections": [{"length_m": 1500}, {"length_m": 1500, "signal": "red"}]},
)
FAULTY_BK = ("--replace", "bk=faulty_bk:NeverCutsTraction")


def with_outcome(result, outcome):
    return {rule["id"]: rule for rule in result["rules"] if rule["outcome"] == outcome}


def read(folder):
    return json.loads((folder / "conform.json").read_text(encoding="utf-8"))


@pytest.mark.long
@pytest.mark.parametrize("name", [*UNITS, "bk_2", "dksv_m_2"])
def test_each_block_of_ours_conforms_and_none_of_its_rules_is_left_unexercised(name):
    fitting = FITTINGS[name]
    result = conform(fitting, cases_for(fitting), Options())
    assert (with_outcome(result, "broken"), result["verdict"]) == ({}, "pass")
    own = {id for id, rule in all_rules().items() if rule.block == fitting.unit.kind}
    assert own - with_outcome(result, "held").keys() == set(result["not_applicable"])
    assert all(id.startswith("line.") for id in result["not_applicable"])
    if name in UNITS:
        check_that_the_cases_still_fill_the_bins(name, reached(result["coverage"]))


def top_speed_kmh(case):
    speeds = (step.get("speed_kmh") for step in case.keys["steps"])
    return max((kmh for kmh in speeds if isinstance(kmh, int | float)), default=0)


def check_that_the_cases_still_fill_the_bins(kind, now):
    """If they do not, run `make cases`. Any edit to a block moves a few bins."""
    built = json.loads(REACHED.read_bytes())[kind]
    emptier = Counter(now["empty_bins"]) - Counter(built["empty_bins"])
    assert emptier.total() <= built["sorts"]["condition"]["bins"] // 100, emptier
    for sort, counts in built["sorts"].items():
        assert now["sorts"][sort]["reached"] >= 0.97 * counts["reached"], sort


@pytest.mark.parametrize(
    ("name", "bug", "rule"),
    [
        ("dksv_m", "TypeSevenYellowIsGreen", "contract.dksv_m.aspect"),
        ("bk", "EptSwapped", "contract.bk.ept"),
        ("bk_2", "EptSwapped", "contract.bk.ept"),
        ("pm10", "SevenBitSpeed", "contract.pm10.figures"),
        ("bs_sn", "MetresInAnotherOrder", "contract.bs_sn.position"),
        pytest.param("bs_sn", "LateAboveNinety", "threshold.brakes", marks=pytest.mark.long),
        pytest.param("bs_sn", "K20InOneBand", "k20.accepted", marks=pytest.mark.long),
        ("dksv_m", "HandleReadAsALevel", "als.answer"),
        ("bs_dps", "ShortInReverse", "contract.bs_dps.odometer"),
        ("bs_port", "Unrepeatable", "conform.repeats"),
    ],
)
def test_an_ordinary_bug_is_found_and_laid_to_its_block(name, bug, rule):
    fitting, options = FITTINGS[name], Options(replace={name: f"{PLANTED}:{bug}"})
    cases = cases_for(fitting)
    if rule.startswith(("threshold", "k20", "als")):
        cases = [case for case in cases if case.title.startswith("Dense")]
    # A block that withholds its step breaks other rules first.
    if withholds := bug == "LateAboveNinety":
        cases = [case for case in cases if top_speed_kmh(case) > 90]
    result = conform(fitting, cases, options, jobs=1, fail_fast=not withholds)
    broken = with_outcome(result, "broken")
    assert rule in broken
    assert {each["block"] for each in broken.values()} <= {fitting.unit.kind, None}


@pytest.mark.parametrize("kind", ["bs_sn", "pu"])
def test_leaving_out_the_other_contracts_changes_nothing_for_the_block_or_the_system(kind):
    def judged(only):
        scenario = load_scenario("one-dps-failed").model_copy(update={"duration_s": 30})
        with Session(scenario, Options(), only=only) as session:
            session.play()
        return {rule["id"]: rule for rule in session.result["rules"]}

    whole, part = judged(None), judged((kind, "bs_sn"))
    differing = {whole[id]["block"] for id in whole if whole[id] != part[id]}
    assert "bk" in differing
    assert differing.isdisjoint({kind, None})


def under_yellow(name, decoder):
    return runner.play(name, Options(replace={"dksv_m": f"{PLANTED}:{decoder}"}), UNDER_YELLOW)


def test_a_breach_of_the_system_is_not_laid_to_a_block_whose_neighbour_caused_it():
    guilty, innocent = (under_yellow(name, "AlwaysGreen") for name in ("dksv_m", "pu"))
    assert any(rule["block"] is None and rule["id"] in guilty.broken for rule in guilty.rules)
    assert not innocent.failed


def test_the_record_lays_a_breach_of_the_system_to_the_block():
    options = Options(replace={"dksv_m": f"{PLANTED}:AlwaysGreen"})
    result = conform(FITTINGS["dksv_m"], [UNDER_YELLOW], options, jobs=1)
    breach = with_outcome(result, "broken")["safety.permissive_display"]
    assert (breach["block"], breach["laid_to"]) == (None, "dksv_m")


def test_a_crash_that_shows_only_when_a_case_is_played_again_fails_it():
    assert "crashed" in under_yellow("dksv_m", "CrashesWhenStartedAgain").error


@pytest.fixture(scope="module")
def failed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("record")
    flags = (*FAULTY_BK, "--fail-fast", "--jobs", 1, "--out", folder)
    return sautk("conform", "bk", *flags, cwd=EXAMPLES / "python"), folder


def test_the_record_names_the_block_its_checksum_and_each_rule(failed):
    done, folder = failed
    result, source = read(folder), (EXAMPLES / "python" / "faulty_bk.py").read_bytes()
    assert (done.returncode, result["verdict"], result["block"]) == (1, "fail", "bk")
    assert result["sha256"] == hashlib.sha256(source).hexdigest()
    assert result["version"] == package.__version__
    rule = with_outcome(result, "broken")["contract.bk.traction"]
    assert rule["evidence"] == "expected traction_relay = false; saw true"
    assert rule["evidence"] in done.stdout
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert all(each["id"] in page for each in result["rules"])
    assert result["sha256"] in page


def test_fail_fast_stops_at_the_first_failed_case_and_says_so(failed):
    result = read(failed[1])
    verdicts = [case["verdict"] for case in result["cases"]]
    assert set(verdicts[verdicts.index("fail") + 1 :]) == {"not_run"}
    assert result["complete"] is False


def test_junit_has_a_test_for_each_rule(failed):
    result, tree = read(failed[1]), ElementTree.parse(failed[1] / "junit.xml")
    tests = {test.get("name"): test for test in tree.iter("testcase")}
    assert list(tests) == [rule["id"] for rule in result["rules"]]
    failures = {name for name, test in tests.items() if test.find("failure") is not None}
    assert failures == with_outcome(result, "broken").keys()


def test_a_broken_rule_comes_with_a_short_scenario_that_our_block_passes(failed, tmp_path):
    path = failed[1] / with_outcome(read(failed[1]), "broken")["contract.bk.traction"]["scenario"]
    scenario = load_scenario(path)
    assert scenario.duration_s <= 20
    assert len(scenario.steps) <= 2
    flags = ("--mode", "inprocess", "--no-report", "--out", tmp_path)
    done = sautk("run", path, *FAULTY_BK, *flags, cwd=EXAMPLES / "python")
    assert (done.returncode, "BROKEN  contract.bk.traction" in done.stdout) == (1, True)
    assert sautk("run", path, *flags).returncode == 0


@pytest.mark.skipif(os.name == "nt", reason="it uses a POSIX shell")
def test_the_command_shows_the_breach_at_the_recorded_time_from_any_folder(failed, tmp_path):
    rule = with_outcome(read(failed[1]), "broken")["contract.bk.traction"]
    python = f'sautk() {{ PYTHONPATH={quote(str(ROOT))} {quote(sys.executable)} -m sautk "$@"; }}'
    flags = f"--mode inprocess --no-report --out {quote(str(tmp_path / 'out'))}"
    subprocess.run(["sh", "-c", f"{python}; {rule['command']} {flags}"], cwd=tmp_path)
    again = with_outcome(json.loads((tmp_path / "out" / "result.json").read_bytes()), "broken")
    assert [again[rule["id"]][key] for key in ("t_s", "evidence")] == [
        rule["t_s"],
        rule["evidence"],
    ]


def test_the_record_gives_the_coverage_and_names_the_empty_bins(failed):
    coverage, page = read(failed[1])["coverage"], (failed[1] / "report.html").read_text("utf-8")
    counts = coverage["sorts"]["order"]
    empty = [each["bin"] for each in coverage["not_reached"] if each["sort"] == "order"]
    assert len(empty) == counts["bins"] - counts["reached"]
    assert "traction comes just before a link drops" in empty
    assert all(name in page for name in empty)


def test_exploring_finds_a_bug_without_any_case_and_shrinks_it(tmp_path):
    options, cases = Options(replace={"bk": f"{PLANTED}:DynamicBrakeIsTractionInReverse"}), []
    search = Search(minutes=5, seed=2)
    result = conform(FITTINGS["bk"], cases, options, jobs=1, fail_fast=True, search=search)
    save_scenarios(tmp_path, result, cases, options, jobs=1)
    assert (result["verdict"], result["explored"]["runs"]) == ("fail", len(cases))
    scenario = load_scenario(
        tmp_path / with_outcome(result, "broken")["contract.bk.inputs"]["scenario"]
    )
    assert {step.action for step in scenario.steps} == {"reverser", "dynamic_brake"}


def test_a_waived_rule_is_shown_with_its_reason_and_does_not_fail(tmp_path):
    (tmp_path / "deaf.py").write_text(
        "from sautk import stock_block\n"
        "class Deaf(stock_block('bs_port')):\n"
        "    def step(self, inbox, out):\n"
        "        self.levels['single_mode'] = False\n"
        "        super().step(inbox, out)\n"
    )
    (tmp_path / "waivers.yaml").write_text("- {rule: contract.bs_port.toggle, reason: <no toggle>}")
    flags = ("--replace", "bs_port=deaf:Deaf", "--waive", "waivers.yaml", "--jobs", 1)
    done = sautk("conform", "bs_port", *flags, "--out", "out", cwd=tmp_path)
    waived = with_outcome(read(tmp_path / "out"), "waived")
    assert (done.returncode, list(waived)) == (0, ["contract.bs_port.toggle"])
    assert "<no toggle>" in done.stdout
    assert "&lt;no toggle&gt;" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_breach_of_the_protocol_fails_and_no_more_cases_run(tmp_path):
    replace = f"bs_dps={rogues.named(rogues.SendsNineBytes)}"
    done = sautk("conform", "bs_dps", "--replace", replace, "--jobs", 1, "--out", tmp_path)
    assert done.returncode == 1
    assert "at most 8 bytes" in with_outcome(read(tmp_path), "broken")["conform.runs"]["evidence"]
    assert ": 0 of " in done.stdout


@pytest.mark.long
def test_the_python_example_conforms(tmp_path):
    flags = ("--replace", "bs_dps=my_dps:MyDps", "--out", tmp_path)
    done = sautk("conform", "bs_dps", *flags, cwd=EXAMPLES / "python")
    assert done.returncode == 0, done.stdout


@pytest.mark.long
def test_the_c_example_builds_without_warnings_conforms_and_runs_the_demo(tmp_path):
    tool("gcc"), tool("pkg-config")
    folder = shutil.copytree(EXAMPLES / "c", tmp_path / "c")
    built = subprocess.run([tool("make"), "-B", "-C", folder], capture_output=True, text=True)
    assert (built.returncode, "warning" in built.stderr.replace("make: warning", "")) == (0, False)
    done = sautk("conform", "bs_dps", "--launch", "bs_dps=c/bs_dps {endpoint}", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    external = ("--external", "bs_dps", "--listen", ANY_PORT)
    with Launcher(tmp_path) as launch:
        hub = launch("run", "one-dps-failed", "--mode", "inprocess", "--no-report", *external)
        block = launch(hub.endpoint, program=[folder / "bs_dps"])
        hub.ends(0, "PASS")
        block.ends(0)


@pytest.mark.long
def test_the_block_in_the_manual_conforms_over_one_external_connection(tmp_path):
    page = (ROOT / "docs" / "guides/test-a-block.md").read_text(encoding="utf-8")
    (tmp_path / "my_port.py").write_text(page.split("```python\n")[1].split("```")[0], "utf-8")
    with Launcher(tmp_path) as launch:
        hub = launch("conform", "bs_port", "--external", "bs_port", "--listen", ANY_PORT)
        own = ("--replace", "bs_port=my_port:MyPort")
        block = launch("block", "bs_port", "--connect", hub.endpoint, *own)
        hub.ends(0, "PASS")
        block.ends(0)


def test_a_program_that_never_joins_gives_no_verdict(tmp_path):
    done = sautk("conform", "bk", "--launch", f"bk={tool('true')}", "--jobs", 1, "--out", tmp_path)
    assert (done.returncode, (tmp_path / "conform.json").exists()) == (3, False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["dps"], "did you mean 'bs_dps'"),
        (["bk", "--explore", "0"], "over 0 and up to"),
        (["bk", "--seed", "3"], "goes with --explore"),
        (["bk", "--external", "pu"], "about bk, not pu"),
        (["bk", "--replace", "pu=blocks.pu:Pu"], "about bk, not pu"),
    ],
)
def test_wrong_arguments_exit_2(arguments, cause):
    done = sautk("conform", *arguments)
    assert (done.returncode, cause in done.stderr) == (2, True)
