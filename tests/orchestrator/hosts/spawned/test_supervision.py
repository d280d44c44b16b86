"""Whatever a block or the user does, the run ends in good order and leaves no process."""

import os
import signal
import sys

import pytest

from orchestrator.errors import InputError, RigError
from orchestrator.options import MODES, START_S, WATCHDOG_S, Options
from orchestrator.recording.batch import Observer
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import Session, run_scenario
from sautk._options import read_options
from tests.orchestrator.hosts import rogues
from tests.orchestrator.hosts.running import HASTE_S, HASTY, TRIP, is_alive, until
from tests.support import play

ENDLESS = {"duration_s": 86_400}
unix = pytest.mark.skipif(sys.platform == "win32", reason="Unix signals")


def with_rogue(launch, cls, mode, *flags, **keys):
    replace = f"bs_dps={rogues.named(cls)}"
    return launch.run("--mode", mode, "--replace", replace, *flags, program=HASTY, **keys)


def ends_in_order(run, *words):
    run.ends(3, "bs_dps", *words)
    assert run.result["verdict"] == "fail"
    assert "bs_dps" in run.result["error"]
    assert run.recorded_s == 2.9
    assert not any(is_alive(block["pid"]) for block in run.result["blocks"].values())


def test_the_default_limits_are_within_half_a_minute():
    assert WATCHDOG_S < START_S <= 30


def test_a_slow_machine_can_ask_for_longer_limits(monkeypatch):
    monkeypatch.setenv("SAUTK_TIMEOUT_FACTOR", "2.5")
    for options in (Options(), read_options()):
        assert (options.watchdog_s, options.start_s) == (25, 62.5)
    for wrong in ("0", "nan", "2,5", "1e9"):
        monkeypatch.setenv("SAUTK_TIMEOUT_FACTOR", wrong)
        with pytest.raises(InputError, match=f"SAUTK_TIMEOUT_FACTOR={wrong}: write a number"):
            read_options()


@pytest.mark.parametrize("mode", MODES)
def test_a_crash_names_the_block_and_the_line_and_keeps_the_trace(launch, mode):
    run = with_rogue(launch, rogues.Crashes, mode)
    ends_in_order(run, "crashed: ZeroDivisionError: no wheel (rogues.py, line")


def test_a_process_that_dies_without_a_word_is_named(launch):
    ends_in_order(
        with_rogue(launch, rogues.Vanishes, "processes"), "died unexpectedly (exit status 7)"
    )


def test_a_hang_ends_the_run_unless_the_watchdog_is_off(launch):
    hangs = [("processes", rogues.Spins), ("inprocess", rogues.Spins), ("inprocess", rogues.Sleeps)]
    runs = [with_rogue(launch, cls, mode) for mode, cls in hangs]
    stubborn = with_rogue(launch, rogues.SleepsThroughAnything, "inprocess")
    nap = {"NAP_S": str(HASTE_S * 1.5)}
    naps = [with_rogue(launch, rogues.Naps, mode, "--no-watchdog", env=nap) for mode in MODES]
    for run in runs:
        ends_in_order(run, f"hung: no answer within {HASTE_S} s")
    assert stubborn.ends(3, "block bs_dps hung").recorded_s == 2
    for run in naps:
        run.ends(0)


@pytest.mark.parametrize("mode", MODES)
def test_a_block_that_never_starts_is_named(tmp_path, monkeypatch, mode):
    (tmp_path / "never_loads.py").write_text("import time\ntime.sleep(1000)\n", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    options = Options(mode, {"bs_sn": "never_loads:Block"}, start_s=0.5)
    with pytest.raises(RigError, match=r"block bs_sn (did not start|hung: no answer) within 0\.5"):
        run_scenario(scenario_from(TRIP), options)


@unix
def test_a_block_killed_from_outside_is_named(launch):
    run = launch.run(scenario=ENDLESS)
    pids = run.blocks
    os.kill(pids["pm10"], signal.SIGKILL)
    run.ends(3, "block pm10 died unexpectedly (signal 9)")
    assert not any(map(is_alive, pids.values()))


@unix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_ctrl_c_and_sigterm_wind_the_run_up(launch, name):
    run = launch.run(scenario=ENDLESS)
    pids = run.blocks
    assert len(set(pids.values())) == 9
    os.killpg(run.process.pid, getattr(signal, name))
    assert run.ends(130).result["error"] == "interrupted"
    assert not any(map(is_alive, pids.values()))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the block needs its interpreter")
def test_sigkill_leaves_no_process_even_one_that_is_stuck_in_c(launch):
    run = with_rogue(launch, rogues.HoldsTheInterpreter, "processes", "--no-watchdog")
    pids = run.blocks.values()
    until((launch.folder / "stuck").exists)
    assert all(map(is_alive, pids))
    run.process.kill()
    until(lambda: not any(map(is_alive, pids)))


def test_eight_runs_at_once_give_the_trace_of_one_process(launch):
    runs = [launch.run(scenario={"duration_s": 2}) for _ in range(8)]
    results = [run.ends(0).result for run in runs]
    assert {result["trace_sha256"] for result in results} == {play(2).result["trace_sha256"]}
    assert len({block["pid"] for result in results for block in result["blocks"].values()}) == 72


def test_block_kill_really_kills_and_gives_the_same_trace_in_both_modes():
    steps = [
        {"at_s": 0, "inject": "block.kill", "with": {"block": "dd_i"}, "for_s": 1},
        {"at_s": 4, "inject": "block.kill", "with": {"block": "bs_dps"}, "for_s": 3},
    ]
    scenario = scenario_from({"duration_s": 10, "steps": steps})

    class Census(Observer):
        def observe(self, batch):
            pid = session.rig.rack._host.pids()["bs_dps"]
            seen[batch.until_ns // 10**9] = pid, is_alive(pid)

    seen = {}
    with Session(scenario, Options("processes"), observers=[Census()]) as session:
        session.play()
    (first, before), (same, during), (second, after) = seen[2], seen[6], seen[8]
    assert (before, during, after) == (True, False, True)
    assert first == same != second
    local = play(10, *steps)
    assert "01-01" in local.codes
    assert session.result["trace_sha256"] == local.result["trace_sha256"]


def test_without_unix_sockets_blocks_join_over_loopback_tcp(monkeypatch):
    monkeypatch.setattr("zmq.has", lambda capability: False)
    one, many = (play(5, mode=mode).result for mode in ("inprocess", "processes"))
    assert one["trace_sha256"] == many["trace_sha256"]
