import asyncio
import os
import re
import subprocess
import sys

import psutil
import pytest

import sautk
from tests.sautk.export.examples import write_examples

CRASHING = """
import sautk

class Crashing(sautk.Block):
    def step(self, inbox, out):
        if inbox.now_ns >= 10**9:
            raise ValueError("a bug of mine")
"""


def run_pytest(folder, *arguments):
    """A user's own project, with the plug-in found through its entry point."""
    (folder / "pytest.ini").touch()
    plugins = ["-p", "sautk", "-p", "asyncio", "--basetemp", folder / "temp", "--strict-markers"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *plugins, *arguments],
        cwd=folder,
        env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
        timeout=240,
    ).stdout


def test_the_manuals_examples_pass(tmp_path):
    write_examples("reference/python.md", tmp_path)
    output = run_pytest(tmp_path)
    assert re.search(r"^4 passed in", output, re.MULTILINE), output


def test_unused_it_imports_nothing_and_collects_nobody_elses_yaml(tmp_path):
    (tmp_path / "settings.yaml").write_text("duration_s: 5")
    (tmp_path / "test_plain.py").write_text(
        "import sys\n"
        "def test_plain():\n"
        "    assert 'sautk._pytest_plugin' in sys.modules\n"
        "    heavy = {'bus', 'orchestrator', 'pydantic', 'zmq', 'msgpack', 'typer', 'can'}\n"
        "    assert not heavy & sys.modules.keys()\n"
    )
    output = run_pytest(tmp_path)
    assert re.search(r"^1 passed in", output, re.MULTILINE), output


def test_failures_give_their_cause_and_the_way_to_replay(tmp_path):
    (tmp_path / "cases").mkdir()
    (tmp_path / "cases" / "unmet.yaml").write_text("duration_s: .5\nexpect: [{diagnostic: 01-11}]")
    (tmp_path / "cases" / "typo.yaml").write_text("duration_s: 1\ndrivr: none")
    (tmp_path / "named.yml").write_text("duration_s: 2")
    (tmp_path / "mine.py").write_text(CRASHING)
    (tmp_path / "test_mine.py").write_text(
        "import pytest\n"
        "@pytest.mark.sautk('named.yml', seed=7)\n"
        "def test_waits(sautk_rig):\n"
        "    sautk_rig.wait_for_code('01-11', 0.5)\n"
    )
    options = "-o", "sautk_scenarios=cases/un*.yaml", "--sautk-replace", "mpd_n=mine:Crashing"
    output = run_pytest(tmp_path, *options, "cases", "named.yml", "test_mine.py")
    assert re.search(r"^3 failed in", output, re.MULTILINE), output
    assert "a bug of mine" in output and "for 01-11 to appear" in output
    assert re.search(r"scenario unmet _+\n.*01-11", output)
    assert "_live.py" not in output
    *files, folder = re.findall(r"^Replay with: sautk run (\S+) --replace mpd_n=", output, re.M)[:3]
    assert [os.path.basename(file) for file in files] == ["unmet.yaml", "named.yml"]
    assert "seed: 7" in (tmp_path / folder / "scenario.yaml").read_text(encoding="utf-8")
    assert "typo.yaml:2: unknown key 'drivr'" in run_pytest(tmp_path, "cases/typo.yaml")


def test_time_passes_only_when_asked_and_in_whole_cycles(sautk_rig):
    assert (sautk_rig.t_s, sautk_rig.sample["t_s"]) == (0, 0)
    sautk_rig.advance(0.3)
    sautk_rig.advance(0.01)
    assert (sautk_rig.t_s, sautk_rig.sample["t_s"]) == (0.4, 0.4)


def test_a_wait_runs_out_in_virtual_time_and_the_rig_goes_on(sautk_rig):
    with pytest.raises(TimeoutError, match="waited from 0 s to 2 s for IPD_STATE with speed_kmh 9"):
        sautk_rig.wait_for_frame("IPD_STATE", 2, speed_kmh=9)
    assert sautk_rig.wait_for_frame("show_speeds", permitted_kmh=lambda v: v > 0)["t_s"] >= 2


def test_a_wait_for_a_speed_passes_over_the_identity_on_the_same_port(sautk_rig):
    assert sautk_rig.wait_for_frame("DPS_SPEED")["signals"] == {"speed_kmh": 0}


def test_a_fault_comes_and_goes(sautk_rig):
    sautk_rig.inject("pressure.disconnected", sensor="cylinder")
    sautk_rig.wait_for_code("13-8")
    seen_s = sautk_rig.t_s
    sautk_rig.wait_for_code("13-08")
    assert (sautk_rig.diagnostics, sautk_rig.t_s) == (["13-08"], seen_s)
    sautk_rig.clear("pressure.disconnected")
    sautk_rig.wait_for_code("13-08", active=False)
    assert sautk_rig.diagnostics == []


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda rig: rig.inject("dps.ded", sensor=1), "did you mean 'dps.dead'"),
        (lambda rig: rig.inject("dps.dead", sensor=3), "with.sensor: unknown sensor"),
        (lambda rig: rig.press("k21"), "did you mean 'k20'"),
        (lambda rig: rig.step(at_s=4, traction=True), "no trigger"),
        (lambda rig: rig.advance(-1), "expected a time"),
        (lambda rig: rig.advance(float("nan")), "expected a time"),
        (lambda rig: rig.advance(6), "the scenario ends at 5 s"),
        (lambda rig: rig.wait_for_code("eleven"), "not a code"),
        (lambda rig: rig.wait_for_frame("IPD_STAT"), "unknown message"),
        (lambda rig: rig.wait_for_frame("IPD_STATE", speed=1), "did you mean 'speed_kmh'"),
        (lambda rig: rig.wait_for_event("vioce"), "did you mean 'voice'"),
        (lambda rig: (rig.finish(), rig.advance(1)), "the run has ended"),
    ],
)
def test_a_mistake_is_explained(mistake, cause):
    with sautk.Rig({"duration_s": 5}) as rig, pytest.raises(sautk.InputError, match=cause):
        mistake(rig)


def test_a_live_run_in_processes_replays_from_its_folder_and_leaves_no_process(tmp_path):
    before = set(psutil.Process().children(recursive=True))

    async def drive():
        with sautk.Rig(mode="processes", out=tmp_path) as rig:
            rig.step(switch="als")
            await rig.aio.advance(2)
            rig.press("os", "k20", for_s=1)
            rig.inject("can.loss", percent=50, for_s=1)
            await rig.aio.wait_for_frame("PU_PANEL", os=True, k20=True, switch_saut=False)
        return rig.finish()

    result = asyncio.run(drive())
    assert sautk.run(tmp_path, mode="inprocess").trace_sha256 == result.trace_sha256
    assert len(list(result.samples())) < 40
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.asyncio
async def test_waits_under_way_together_each_see_every_cycle(sautk_rig):
    waits = (sautk_rig.aio.wait_for_frame("IPD_DATE", second=s) for s in (3, 1, 2))
    times = [frame["t_s"] for frame in await asyncio.gather(*waits)]
    assert times == pytest.approx([3, 1, 2], abs=0.1)


def test_a_crashed_block_ends_the_run_with_a_failed_verdict(tmp_path, monkeypatch):
    (tmp_path / "crashing_block.py").write_text(CRASHING)
    monkeypatch.syspath_prepend(tmp_path)
    with sautk.Rig(replace={"mpd_n": "crashing_block:Crashing"}) as rig:
        with pytest.raises(sautk.RigError, match="a bug of mine"):
            rig.advance(5)
        assert not rig.finish().passed
