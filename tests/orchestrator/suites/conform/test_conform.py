"""`sautk conform`: ours pass, the examples pass, and a defect in any kind of block is found."""

import shutil
import subprocess

import pytest

from bus.wiring.units import FITTINGS, UNITS
from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario
from orchestrator.suites.conform.catalogue import cases_for
from orchestrator.suites.conform.runner import conform
from tests.orchestrator.hosts import rogues
from tests.orchestrator.hosts.running import ANY_PORT, Launcher
from tests.support import ROOT, sautk, tool

EXAMPLES = ROOT / "examples"
DEFECTS = "tests.orchestrator.suites.conform.defects"


def first_failure(name, reference):
    outcomes = conform(FITTINGS[name], Options("processes", {name: reference}))
    found = next(outcome for outcome in outcomes if outcome.verdict == "fail")
    outcomes.close()
    return found


@pytest.mark.parametrize("name", [*UNITS, "pu_2", "dksv_m_2"])
def test_every_block_of_ours_conforms(name):
    outcomes = list(conform(FITTINGS[name], Options("processes")))
    assert [(o.case.rule, o.evidence) for o in outcomes if o.verdict != "pass"] == []
    assert {outcome.case.group for outcome in outcomes} == {"protocol", "behaviour"}


EVIDENCE = {
    "bs_sn": "link block=dksv_m",
    "bs_dps": "dps_lamps is false true false false at 26 s",
    "pu": "PU_PANEL.otprav is false",
    "bk": "BK_INPUTS.reverse is false",
    "pm10": "no TRAIN_DATA was seen",
    "dksv_m": "cab_signal is green at 17 s, not white",
    "mpd_n": "no GROUND_LIMIT was seen",
    "bs_port": "PORT_INPUTS.single_mode is false",
    "dd_i": "DD_CYLINDER.pressure_mpa is 0 at 40 s",
    "pm6": "pm6_speaker is 0 at 15 s, not 20",
}


@pytest.mark.parametrize("kind", UNITS)
def test_a_defect_is_found_in_every_kind_of_block(kind, monkeypatch):
    behaviour = [case for case in cases_for(FITTINGS[kind]) if case.group == "behaviour"]
    monkeypatch.setattr("orchestrator.suites.conform.runner.cases_for", lambda fitting: behaviour)
    assert EVIDENCE[kind] in first_failure(kind, f"{DEFECTS}:{kind}").evidence


def test_a_block_that_draws_its_own_random_numbers_is_found():
    failure = first_failure("bs_port", f"{DEFECTS}:Unrepeatable")
    assert failure.evidence == "the second run gave another trace"


def test_a_breach_of_the_protocol_fails_and_no_more_cases_run():
    done = sautk("conform", "bs_dps", "--replace", f"bs_dps={rogues.named(rogues.SendsNineBytes)}")
    assert done.returncode == 1
    assert "at most 8 bytes" in done.stdout
    assert ": 0 of " in done.stdout


def test_a_failed_case_is_saved_as_a_scenario(tmp_path):
    flags = ("--replace", "bk=faulty_bk:NeverCutsTraction", "--out", tmp_path)
    done = sautk("conform", "bk", *flags, cwd=EXAMPLES / "python")
    assert done.returncode == 1
    assert "traction_relay is true at 17 s, not false" in done.stdout
    names = [load_scenario(path).name for path in sorted(tmp_path.glob("*.yaml"))]
    assert len(names) == 2
    assert all(name.startswith("bk: cuts traction") for name in names)


def test_the_python_example_conforms():
    done = sautk("conform", "bs_dps", "--replace", "bs_dps=my_dps:MyDps", cwd=EXAMPLES / "python")
    assert done.returncode == 0, done.stdout


def test_the_c_example_builds_without_warnings_conforms_and_runs_the_demo(tmp_path):
    tool("gcc"), tool("pkg-config")
    folder = shutil.copytree(EXAMPLES / "c", tmp_path / "c")
    built = subprocess.run([tool("make"), "-B", "-C", folder], capture_output=True, text=True)
    assert (built.returncode, "warning" in built.stderr.replace("make: warning", "")) == (0, False)
    external = ("--external", "bs_dps", "--listen", ANY_PORT)
    with Launcher(tmp_path) as launch:
        hubs = [
            launch("conform", "bs_dps", *external),
            launch("run", "one-dps-failed", "--mode", "inprocess", "--no-report", *external),
        ]
        blocks = [launch(hub.endpoint, program=[folder / "bs_dps"]) for hub in hubs]
        for hub, block in zip(hubs, blocks, strict=True):
            hub.ends(0, "PASS")
            block.ends(0)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["dps"], "did you mean 'bs_dps'"),
        (["bk", "--external", "pu"], "about bk, not pu"),
        (["bk", "--replace", "pu=blocks.pu:Pu"], "about bk, not pu"),
    ],
)
def test_wrong_arguments_exit_2(arguments, cause):
    done = sautk("conform", *arguments)
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_the_block_in_the_manual_conforms(tmp_path):
    page = (ROOT / "docs" / "own-block.md").read_text(encoding="utf-8")
    source = page.split("```python\n")[1].split("```")[0]
    (tmp_path / "my_port.py").write_text(source, encoding="utf-8")
    command = next(line for line in page.splitlines() if line.startswith("sautk conform"))
    assert sautk(*command.split()[1:], cwd=tmp_path).returncode == 0
