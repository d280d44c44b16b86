"""Eight light blocks as processes in lock-step, against co-simulation frameworks."""

from contextlib import closing

from benchmarks import bare, peer_helics, peer_mosaik
from benchmarks.common import Row, in_turns, target, timed
from bus.block import Inbox, Setup
from orchestrator.hosts.spawned.host import ProcessHost
from orchestrator.options import Options

STEPS = 2000
NAMES = [f"light_{number}" for number in range(bare.PROCESSES)]


def measure() -> list[Row]:
    with closing(ProcessHost(Options("processes"))) as host, bare.zmq_steps() as bare_step:
        host.launch(dict.fromkeys(NAMES, "benchmarks.light_block:Light"))
        for name in NAMES:
            host.power_on(Setup(name, 1, (), 0, 0, {}))

        def steps() -> None:
            for step in range(STEPS):
                host.wake([(name, Inbox(step, {"value": step})) for name in NAMES])

        timers = lambda: timed(steps) / STEPS, bare_step, peer_helics.step_s, peer_mosaik.step_s
        ours_s, bare_s, helics_s, mosaik_s = in_turns(*timers, rounds=5)
    peers = (("HELICS", helics_s, 2), ("mosaik", mosaik_s, 5), ("the bare step", bare_s, 0.7))
    return [
        (
            f"Lock-step of 8 light blocks, against {name}",
            f"{peer_s / ours_s:.2f} times ({1 / ours_s:,.0f} and {1 / peer_s:,.0f} steps a second)",
            target(f"{wanted:g} times", peer_s / ours_s >= wanted),
        )
        for name, peer_s, wanted in peers
    ]
