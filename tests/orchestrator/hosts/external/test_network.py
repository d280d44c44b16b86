"""A hub and a block on two machines, joined by one cable."""

import pytest

from orchestrator.hosts.external.keys import FILES, make_keys
from tests.orchestrator.hosts.external.namespaces import machine
from tests.orchestrator.hosts.running import HASTY, TRIP, until
from tests.support import SAUTK, play

HUB = "tcp://192.0.2.1:7485"
WAIT = ("--mode", "inprocess", "--external", "bs_dps", "--listen", HUB, "--keys", "hub")
JOIN = ("block", "bs_dps", "--connect", HUB)


@pytest.fixture
def machines(tmp_path):
    """Each has only the two key files that it needs."""
    make_keys(tmp_path)
    for side, names in FILES.items():
        (tmp_path / side).mkdir()
        for name in names:
            (tmp_path / name).rename(tmp_path / side / name)
    with machine() as here, machine() as there:
        here.ip(f"link add cable type veth peer name cable netns {there.name}")
        for number, each in enumerate((here, there), start=1):
            each.ip(f"address add 192.0.2.{number}/24 dev cable")
            each.ip("link set cable up")
        yield here, there


def test_a_block_on_another_machine_needs_keys_and_gives_the_local_trace(machines, launch):
    here, there = ([*each.prefix, *SAUTK] for each in machines)
    keyless = launch(*JOIN, program=there)
    block = launch(*JOIN, "--keys", "block", program=there)
    block.says("joining")
    run = launch.run(*WAIT, program=here).ends(0)
    block.ends(0)
    keyless.ends(2, "beyond loopback", "sautk keys")
    assert run.result["trace_sha256"] == play(12, *TRIP["steps"]).result["trace_sha256"]


def test_a_cut_cable_ends_both_sides_cleanly(machines, launch):
    here, there = ([*each.prefix, *HASTY] for each in machines)
    run = launch.run(*WAIT, scenario={"duration_s": 86_400}, program=here)
    run.says("waiting")
    block = launch(*JOIN, "--keys", "block", program=there)
    until(lambda: run.recorded_s > 2)
    machines[1].ip("link set cable down")
    run.ends(3, "block bs_dps hung", "the network is cut")
    block.ends(3, "lost the hub")
    assert run.result["verdict"] == "fail"
    assert run.recorded_s > 2
