import os
import signal
import subprocess
import sys

import psutil
import pytest

from orchestrator.errors import InputError
from orchestrator.suites.campaign.results import store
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
    assert "another command is running" in second.stderr
    assert process.returncode != 0
    assert "Traceback" not in said
    assert len(workers) == 2
    wait_until(lambda: all(map(gone, workers)))
    kept = lines_in(tmp_path / "out")
    assert f"Resuming: {kept} of 24" in finish(tmp_path).stderr
    assert stored(tmp_path) == undisturbed


def test_torn_doubled_and_corrupted_lines_are_made_good(tmp_path, undisturbed):
    gated(tmp_path)
    finish(tmp_path)
    assert stored(tmp_path) == undisturbed
    lines = undisturbed.splitlines(keepends=True)
    corrupted = [*lines[3:20], lines[5], b"\0\xff\n", b'{"run": 1}\n', lines[0], lines[20][:-1]]
    (tmp_path / "out" / "results.jsonl").write_bytes(b"".join(corrupted))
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


def test_a_campaign_that_gains_a_hazard_is_another_campaign(tmp_path):
    hazards = [{"check": "overspeed", "fault": "can.short", "reason": why} for why in "ab"]
    before = plan(tmp_path, faults=["can.short"], hazards=hazards[:1]).fingerprint
    assert plan(tmp_path, faults=["can.short"], hazards=hazards).fingerprint != before


def test_a_folder_of_a_rig_with_other_source_is_not_resumed(tmp_path, monkeypatch):
    planned = plan(tmp_path, faults=["can.short"])
    with store.open_store(tmp_path, planned) as first:
        first.add(dict.fromkeys(store.KEYS) | {"run": 1})
    with store.open_store(tmp_path, planned) as same:
        assert same.done == 1
    monkeypatch.setattr(store, "rig_sha256", lambda: "0" * 64)
    with pytest.raises(InputError, match="another release"), store.open_store(tmp_path, planned):
        pass
