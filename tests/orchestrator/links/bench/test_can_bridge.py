import json
import shlex
import socket
import subprocess
import sys
from uuid import uuid4

import can
import pytest

import sautk
from orchestrator.errors import InputError, RigError
from orchestrator.links.bench import bridge
from orchestrator.links.bench.can_bridge import CanBridge
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.trace import CanFrame
from orchestrator.scenario.loader import MAX_SAVED_BYTES, dump_scenario, scenario_from
from tests.orchestrator.links.bench.support import (
    TIMEOUT_S,
    assert_replays,
    cycle_until,
    logged,
    messages,
    session_with,
)
from tests.sautk.export.examples import commands_in, write_examples
from tests.support import SAUTK, need, tool


@pytest.fixture
def bench():
    with can.Bus(uuid4().hex, "virtual") as bus:
        yield bus


def standard(identifier, data=b"", **keys):
    return can.Message(arbitration_id=identifier, data=data, is_extended_id=False, **keys)


def carried(folder):
    frames = RunFolder(folder).frames()
    return [(f.identifier, f.data) for f in frames if isinstance(f, CanFrame)]


def test_frames_cross_both_ways_once_and_the_run_replays(bench, tmp_path):
    ours = [(0x321, b"\x01\x07"), (0x321, b"\x01\x07"), (2**31 | 0x18EBFF00, b"")]
    with session_with(CanBridge(f"virtual:{bench.channel_id}"), tmp_path) as session:
        cycle_until(session, lambda: session.rig.now_ns >= 3e9)
        bench.send(standard(0x321, b"\x01\x07"))
        bench.send(standard(0x321, b"\x01\x07"))
        bench.send(can.Message(arbitration_id=0x18EBFF00))
        cycle_until(session, lambda: len(session.rig.live_steps) == 3)
        session.cycle()
    heard = [(m.arbitration_id, bytes(m.data)) for m in iter(lambda: bench.recv(0), None)]
    assert [frame for frame in carried(tmp_path) if frame in ours] == ours
    assert heard == [frame for frame in carried(tmp_path) if frame not in ours]
    assert any(e["kind"] == "hot_box" and e["wagon"] == 7 for e in RunFolder(tmp_path).events())
    assert_replays(tmp_path)


def test_remote_error_and_fd_frames_are_ignored_with_a_warning(bench, tmp_path):
    with session_with(CanBridge(f"virtual:{bench.channel_id}"), tmp_path) as session:
        for flag in ("is_remote_frame", "is_error_frame", "is_fd"):
            bench.send(standard(0x111, **{flag: True}))
        bench.send(standard(0x800))
        bench.send(standard(0x222))
        cycle_until(session, lambda: session.rig.live_steps)
    assert [step.can_frame.id for step in session.rig.live_steps] == [0x222]
    assert logged(tmp_path).count("frames from the bench were ignored") == 1


def test_a_burst_longer_than_a_cycle_arrives_whole_and_in_order(bench, tmp_path):
    payloads = [number.to_bytes(2) for number in range(400)]
    with session_with(CanBridge(f"virtual:{bench.channel_id}"), tmp_path) as session:
        for payload in payloads:
            bench.send(standard(0x700, payload))
        cycle_until(session, lambda: len(session.rig.live_steps) == 400)
    assert [data for identifier, data in carried(tmp_path) if identifier == 0x700] == payloads


def test_a_full_record_ends_the_run_and_still_replays(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(bridge, "MAX_STEPS", 5)
    session = session_with(CanBridge(f"virtual:{bench.channel_id}"), tmp_path)
    with pytest.raises(RigError, match="filled the run's record"), session:
        cycle_until(session, lambda: bench.send(standard(0x700)))
    assert_replays(tmp_path)


def test_the_longest_steps_keep_within_their_share_of_the_file():
    frame = {"id": 2**29 - 1, "data": "00" * 8, "extended": True}
    word = {"address": 31, "selector": 7, "word": 0xFFFF, "odometer": 15}
    for action in ({"can_frame": frame}, {"line_word": word}):
        sizes = [
            len(dump_scenario(scenario_from({"duration_s": 1, "steps": steps})))
            for steps in ([{"at_s": 604_799.9, **action}] * count for count in (1, 2))
        ]
        assert (sizes[1] - sizes[0]) * bridge.MAX_STEPS < MAX_SAVED_BYTES / 4


def test_an_slcan_adapter_that_talks_rubbish_and_vanishes_is_reported(tmp_path, monkeypatch):
    monkeypatch.setenv("CAN_CONFIG", json.dumps({"sleep_after_open": 0}))
    with socket.create_server(("127.0.0.1", 0)) as server:
        attachment = CanBridge(f"slcan:socket://127.0.0.1:{server.getsockname()[1]}")
        adapter, _ = server.accept()
    adapter.settimeout(TIMEOUT_S)
    with session_with(attachment, tmp_path) as session:
        adapter.sendall(b"tZZZ\rt32120107\r")
        cycle_until(session, lambda: session.rig.live_steps)
        session.cycle()
        text = b""
        while b"\rt0508" not in text:
            text += adapter.recv(4096)
        adapter.close()
        cycle_until(session, lambda: any("is lost" in line for line in logged(tmp_path)))
    assert b"S3\r" in text, "100 kbit/s"
    assert "cannot receive from the bench" in logged(tmp_path)
    assert len(messages(tmp_path, "HOT_BOX")) == 1


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("can0", "write INTERFACE:CHANNEL"),
        ("socketkan:can0", "did you mean 'socketcan'"),
        ("slcan:{folder}/missing", "cannot open"),
    ],
)
def test_a_wrong_interface_is_bad_input(tmp_path, spec, cause):
    with pytest.raises(InputError, match=cause):
        CanBridge(spec.format(folder=tmp_path))


def test_the_manuals_program_stands_in_for_mpd_n_from_another_process(tmp_path):
    """udp_multicast hands every sender its own frames. It runs in a network of the test's own."""
    isolated = [tool("unshare"), "--map-root-user", "--net"]
    need(subprocess.run([*isolated, "true"]).returncode == 0, "network namespaces")
    write_examples("interfaces/bench.md", tmp_path)
    (_, *run), (_, *decode) = commands_in("interfaces/bench.md")
    ip, spec = tool("ip"), run[run.index("--can") + 1]
    script = f"""
        {ip} link set lo up multicast on && {ip} route add 224.0.0.0/4 dev lo || exit
        mkfifo ready
        {shlex.quote(sys.executable)} my_mpd_n.py {spec} > ready &
        read -r _ < ready
        {shlex.join([*SAUTK, *run, "--mode", "inprocess", "--no-report"])} >&2 &&
            {shlex.join([*SAUTK, *decode])}
        status=$?; kill $!; exit $status
    """
    command = [*isolated, "sh", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "bench-run"
    assert 1 <= len(done.stdout.splitlines()) <= len(messages(folder, "IPD_DATE"))
    inputs = [e["can_frame"]["id"] for e in RunFolder(folder).events() if "can_frame" in e]
    assert set(inputs) == {0x320}
    assert_replays(folder)


def test_the_manuals_outside_steps_reach_both_buses(tmp_path):
    write_examples("interfaces/bench.md", tmp_path)
    folder = sautk.run(tmp_path / "outside.yaml", mode="inprocess", out=tmp_path / "run").folder
    assert [m["signals"] for m in messages(folder, "HOT_BOX")] == [{"alarm": 1, "wagon": 7}]
    pressures = messages(folder, "DD_MAIN_RESERVOIR")
    assert pressures[0]["t_s"] > 1 and pressures[0]["signals"] == {"pressure_mpa": 0.85}
