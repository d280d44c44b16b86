"""The compose file: valid, and its own commands make a run when started as processes."""

import os
import shlex
import subprocess

import pytest
from ruamel.yaml import YAML

import sautk
from orchestrator.rack.depot import fitted
from railway.settings import Locomotive
from tests.orchestrator.hosts.external.namespaces import machine
from tests.orchestrator.hosts.running import Launcher
from tests.support import ROOT, SAUTK, tool

BLOCKS = [fitting.name for fitting in fitted(Locomotive())]


@pytest.fixture(scope="module")
def services():
    command = [tool("docker-compose"), "-f", ROOT / "docker" / "compose.yaml", "config"]
    environment = {k: v for k, v in os.environ.items() if k not in ("SCENARIO", "PYTHONPATH")}
    done = subprocess.run(command, capture_output=True, check=True, env=environment)
    return YAML(typ="safe").load(done.stdout)["services"]


def test_each_block_has_a_container_and_no_port_is_published(services):
    assert set(services) == {*BLOCKS, "orchestrator", "mosquitto", "keys"}
    assert not any("ports" in service for service in services.values())
    hub = set(services["orchestrator"]["networks"])
    assert all(hub & set(services[name]["networks"]) for name in (*BLOCKS, "mosquitto"))


def test_its_commands_run_the_demo_with_the_local_trace(services, tmp_path):
    def words(name):
        """With one machine standing for every container, and a folder for each volume."""
        command = services[name]["command"]
        for host in services:
            command = command.replace(f"//{host}:", "//127.0.0.1:")
        mounts = dict(volume.split(":")[1::-1] for volume in services[name]["volumes"])
        return [str(tmp_path / mounts[w]) if w in mounts else w for w in shlex.split(command)]

    with machine() as host, Launcher(tmp_path) as launch:
        program = [*host.prefix, *SAUTK]
        broker = launch(*words("mosquitto")[1:], program=[*host.prefix, tool("mosquitto")])
        launch(*words("keys"), program=program).ends(0)
        broker.says("running")
        blocks = [launch(*words(name), program=program) for name in BLOCKS]
        run = launch(*words("orchestrator"), program=program).ends(0, "01-11", "PASS")
        for block in blocks:
            block.ends(0)
        broker.says("New client connected")
    run.folder = tmp_path / "runs" / "one-dps-failed-1"
    assert run.result["trace_sha256"] == sautk.run("one-dps-failed", mode="inprocess").trace_sha256
