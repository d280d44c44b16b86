import os

import pytest

from orchestrator.options import Options
from orchestrator.suites import pool
from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.workers.job import Fatal
from orchestrator.suites.campaign.workers.local import attempt
from tests.orchestrator.suites.campaign.helpers import STANDING, results, summary, write
from tests.support import sautk

TROUBLED = """
import os, pathlib
from blocks.mpd_n import MpdN

class Block(MpdN):
    '''It misbehaves when it is powered on again, as only a fault makes it be.'''

    def __init__(self, setup):
        super().__init__(setup)
        print("a block may print")
        if setup.now_ns:
            tries = pathlib.Path("tries")
            tries.write_text(tries.read_text() + "x")
            if len(tries.read_text()) <= {times}:
                {trouble}
"""
REPLACE = "mpd_n=troubled:Block"


def troubled(folder, trouble, times):
    (folder / "troubled.py").write_text(TROUBLED.format(trouble=trouble, times=times))
    (folder / "tries").touch()
    faults = [{"inject": "block.restart", "with": {"block": "mpd_n"}}, "clock.wrong", "can.loss"]
    return write(folder, scenarios=[STANDING], faults=faults, at_s=3)


@pytest.mark.parametrize(
    ("trouble", "times", "error"),
    [
        ("os._exit(7)", 1, None),
        ("os._exit(7)", 9, "the worker died in block mpd_n (exit status 7)"),
        ("1 / 0", 9, "block mpd_n crashed: ZeroDivisionError"),
    ],
)
def test_a_run_gets_one_retry_and_the_others_go_on(tmp_path, trouble, times, error):
    flags = ("--replace", REPLACE, "--out", "out", "--no-report", "--pair-runs", 0)
    done = sautk("campaign", troubled(tmp_path, trouble, times), *flags, cwd=tmp_path)
    first, *others = results(tmp_path / "out")
    assert (tmp_path / "tries").read_text() == "xx"
    assert [each["verdict"] for each in others] == ["pass", "pass"]
    assert (first["verdict"], done.returncode) == (("error", 3) if error else ("pass", 0))
    if error:
        assert first["error"].startswith(error)
        assert summary(tmp_path / "out")["failures"][0]["repeat"].endswith(f"--replace {REPLACE}")


def test_a_run_whose_worker_died_is_played_again_on_resuming(tmp_path):
    command = ("campaign", troubled(tmp_path, "os._exit(0)", 2), "--replace", REPLACE)
    flags = ("--out", "out", "--no-report", "--jobs", 1)
    assert sautk(*command, *flags, cwd=tmp_path).returncode == 3
    resumed = sautk(*command, *flags, cwd=tmp_path)
    assert (resumed.returncode, "Resuming: 2 of 3" in resumed.stderr) == (0, True)
    assert [each["verdict"] for each in results(tmp_path / "out")] == ["pass"] * 3
    assert not list(tmp_path.glob("out/failures/*"))


def test_a_worker_stuck_beyond_pythons_reach_is_ended(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = troubled(tmp_path, "__import__('ctypes').PyDLL(None).sleep(600)", 9)
    plan = load_plan(path, options=Options(replace={"mpd_n": "troubled:Block"}))
    monkeypatch.setattr(pool, "TIMEOUT_S", 3)
    with pool.Pool(1) as workers:
        outcome = attempt(workers, plan.job(plan.space.pick(1)))
    assert outcome == {"error": "the worker hung in block mpd_n"}
    assert (tmp_path / "tries").read_text() == "xx"


def test_a_worker_that_lacks_the_block_or_has_another_version_says_so(tmp_path):
    plan = load_plan(troubled(tmp_path, "pass", 0))
    job = plan.job(plan.space.pick(1))
    with pool.Pool(1) as workers:
        with pytest.raises(Fatal, match="No module named 'absent'"):
            attempt(workers, job._replace(options={"replace": {"mpd_n": "absent.package:Block"}}))
        with pytest.raises(Fatal, match="another release"):
            attempt(workers, job._replace(rig_sha256="0" * 64))


APART = """
import os
from blocks.mpd_n import MpdN

class Block(MpdN):
    def __init__(self, setup):
        super().__init__(setup)
        open(f"{os.getpid()}.pid", "w").close()
"""


def test_both_modes_give_the_same_results(tmp_path):
    keys = {"explore": "random", "runs": 1, "at_s": [5], "faults": ["can.loss"]}
    write(tmp_path, **keys, scenarios=[STANDING])
    for mode in ("inprocess", "processes"):
        flags = "--mode", mode, "--jobs", 1, "--pair-runs", 0, "--out", mode, "--no-report"
        assert sautk("campaign", "campaign.yaml", *flags, cwd=tmp_path).returncode == 0
    assert results(tmp_path / "processes") == results(tmp_path / "inprocess")


def test_a_block_in_its_own_process_runs_the_text_that_was_sent(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = Options("processes", replace={"mpd_n": "apart:Block"})
    plan = load_plan(troubled(tmp_path, "pass", 0), options=options)
    job = plan.job(plan.space.pick(1))._replace(steps=[], sources={"apart": APART})
    with pool.Pool(1) as workers:
        worker = workers.run(os.getpid)
        assert attempt(workers, job)["class"] == "no_fault"
    (started,) = tmp_path.glob("*.pid")
    assert int(started.stem) != worker
