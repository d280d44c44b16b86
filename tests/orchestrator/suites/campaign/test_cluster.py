"""A real scheduler and two workers on loopback, in a folder that holds none of the user's files."""

import json
import socket
import sys
from contextlib import ExitStack

import psutil
import pytest

from orchestrator.errors import InputError, RigError
from orchestrator.suites.campaign.workers import cluster
from tests.orchestrator.suites.campaign.helpers import (
    GATE_FLAGS,
    campaign_started,
    gated,
    gone,
    lines_in,
    started,
    wait_until,
)

DASK = (sys.executable, "-m", "dask")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def address_in(path):
    try:
        return json.loads(path.read_bytes())["address"]
    except (OSError, ValueError):
        return None


def test_a_cluster_that_loses_a_worker_gives_the_same_results(tmp_path, undisturbed):
    user, far = tmp_path / "user", tmp_path / "cluster"
    user.mkdir()
    far.mkdir()
    gate = gated(user)
    with ExitStack() as stack:

        def dask(*arguments):
            env = {"GATE": str(gate), "DASK_TEMPORARY_DIRECTORY": str(far)}
            return stack.enter_context(started(*DASK, *arguments, *LOOPBACK, cwd=far, env=env))

        dask("scheduler", "--port", 0, "--scheduler-file", "scheduler.json")
        address = wait_until(lambda: address_in(far / "scheduler.json"))
        workers = [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        flags = ("campaign.yaml", "--scheduler", address, "--out", "out", *GATE_FLAGS)
        campaign = stack.enter_context(campaign_started(*flags, cwd=user))
        victim, survivor = (psutil.Process(each.pid) for each in workers)
        wait_until(
            lambda: lines_in(user / "out") >= 2 and victim.children() and survivor.children()
        )
        players = victim.children() + survivor.children()
        victim.kill()
        assert lines_in(user / "out") < 24
        gate.unlink()
        _, said = campaign.communicate(timeout=240)
        assert campaign.returncode == 0, said
        wait_until(lambda: all(map(gone, players)))
    assert (user / "out" / "results.jsonl").read_bytes() == undisturbed


def test_no_scheduler_is_a_plain_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(RigError, match="no Dask scheduler answers"), cluster.connect(address):
            pass


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "ftp://127.0.0.1:1"])
def test_a_wrong_address_is_bad_input(address):
    with pytest.raises(InputError, match="write tcp://HOST:PORT"), cluster.connect(address):
        pass
