import os
import signal
import subprocess
import sys

import psutil
import pytest

from orchestrator.suites.campaign.plan import load_plan
from tests.orchestrator.suites.campaign.helpers import (
    GATE_FLAGS,
    QUICK,
    campaign_started,
    gated,
    gone,
    lines_in,
    plan,
    wait_until,
    write,
)
from tests.support import SAUTK, sautk

FLAGS = ("campaign.yaml", "--jobs", "2", "--out", "out", *GATE_FLAGS)
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")


def finish(folder, *flags):
    return sautk("campaign", *FLAGS, "--no-report", *flags, cwd=folder)


def stored(folder):
    return (folder / "out" / "results.jsonl").read_bytes()


@posix
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_stopped_campaign_leaves_no_worker_and_resumes(tmp_path, undisturbed, how):
    gate = gated(tmp_path)
    with campaign_started(*FLAGS, cwd=tmp_path, env={"GATE": str(gate)}) as process:
        wait_until(lambda: lines_in(tmp_path / "out") >= 2)
        workers = psutil.Process(process.pid).children(recursive=True)
        second = finish(tmp_path)
        process.send_signal(getattr(signal, how))
        _, said = process.communicate(timeout=60)
    assert second.returncode == 2
    assert "another campaign is running" in second.stderr
    assert process.returncode != 0
    assert "Traceback" not in said
    assert len(workers) == 2
    wait_until(lambda: all(map(gone, workers)))
    kept = lines_in(tmp_path / "out")
    assert f"Resuming: {kept} of 24" in finish(tmp_path).stderr
    assert stored(tmp_path) == undisturbed


def test_torn_doubled_and_spoilt_lines_are_made_good(tmp_path, undisturbed):
    gated(tmp_path)
    finish(tmp_path)
    assert stored(tmp_path) == undisturbed
    lines = undisturbed.splitlines(keepends=True)
    spoilt = [*lines[3:20], lines[5], b"\0\xff\n", b'{"run": 1}\n', lines[0], lines[20][:-1]]
    (tmp_path / "out" / "results.jsonl").write_bytes(b"".join(spoilt))
    assert "Resuming: 18 of 24" in finish(tmp_path).stderr
    assert stored(tmp_path) == undisturbed


@posix
def test_a_full_disk_is_a_plain_error_and_loses_nothing(tmp_path, undisturbed):
    import resource

    gated(tmp_path)
    full = subprocess.run(
        [*SAUTK, "campaign", *FLAGS, "--no-report"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (16_000, 16_000)),
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert full.returncode == 3
    assert "results.jsonl: cannot write" in full.stderr
    assert 0 < lines_in(tmp_path / "out") < 24
    assert finish(tmp_path).returncode == 0
    assert stored(tmp_path) == undisturbed


def test_a_different_campaign_is_refused_and_the_folder_kept(tmp_path):
    gated(tmp_path)
    finish(tmp_path, "--runs", 2)
    before = stored(tmp_path)
    refused = [finish(tmp_path, "--runs", 2, "--seed", 2)]
    write(tmp_path, **QUICK | {"at_s": 3})
    refused.append(finish(tmp_path, "--runs", 2))
    gated(tmp_path)
    with (tmp_path / "gated.py").open("a", encoding="utf-8") as file:
        file.write("edited = True\n")
    refused.append(finish(tmp_path, "--runs", 2))
    assert [(d.returncode, "a different campaign" in d.stderr) for d in refused] == [(2, True)] * 3
    assert stored(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("random", "0b6a3388b0a6cd591fa84cec95bbd6e56d2b37dc668bf9c5a375be3fd88be7d1"),
        ("faulty-trips", "78d24cfd6d087b6f2084c866cdcf7e61c64cfd4d16d1bdc3a4e2591e356dd6d0"),
        ("faulty-trips", "63115734c1a1e284221d319e39c9c72cef65e0e33fa52d9b762c10c7fd7846ff"),
        ("random", "ddf83b5b8cf5c4de6051b9800a10935fed6f0c3826c6aefcaf083039f0aa108c"),
        ("worst-case", "fcc65ccbfc8978c3e0346996489491d549890c4ec2333a8d5877864bfc28a018"),
        ("worst-case-trips", "a3d81e3a6abb99006d85ee5f6a42c93987be74a2c8e56e191b7df0beb529b0b3"),
    ],
)
def test_a_bundled_campaign_knows_its_folders_from_before_it_gained_hazards(name, stored):
    assert load_plan(name).had(stored)
    assert not load_plan(name, seed=2).had(stored)


def test_a_campaign_of_your_own_that_gains_a_hazard_is_another_campaign(tmp_path):
    hazards = [{"check": "overspeed", "fault": "can.short", "reason": why} for why in "ab"]
    before = plan(tmp_path, faults=["can.short"], hazards=hazards[:1]).fingerprint
    assert not plan(tmp_path, faults=["can.short"], hazards=hazards).had(before)
