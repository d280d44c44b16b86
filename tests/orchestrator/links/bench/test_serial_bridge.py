import json
import os
import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from orchestrator.links.bench import serial_bridge
from orchestrator.links.bench.nine_bit import escape, open_port, unescape
from orchestrator.links.bench.serial_bridge import SerialBridge
from orchestrator.recording.reader import RunFolder
from orchestrator.recording.trace import LineFrame
from tests.orchestrator.links.bench.bench_dps import BenchDps
from tests.orchestrator.links.bench.support import (
    TIMEOUT_S,
    assert_replays,
    cycle_until,
    device,
    logged,
    messages,
    session_with,
)
from tests.sautk.export.examples import write_examples
from tests.support import SAUTK

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def test_the_escape_is_as_documented():
    assert escape((0x114, 0x01F, 0x0FF, 0x1FF)) == bytes.fromhex("FF0014 1F FFFF FF00FF")


@given(st.lists(st.integers(0, 511) | st.sampled_from([0, 0xFF, 0x100, 0x1FF])), st.integers(1, 5))
def test_characters_survive_however_the_bytes_are_cut(chars, size):
    data, found, rest = escape(tuple(chars)), [], b""
    for start in range(0, len(data), size):
        new, rest = unescape(rest + data[start : start + size])
        found += new
    assert (found, rest) == (chars, b"")


@given(st.binary())
def test_rubbish_never_piles_up(data):
    assert unescape(data)[1] in (b"", b"\xff", b"\xff\x00")


def test_a_real_port_sends_addresses_with_mark_parity_and_data_with_space(monkeypatch):
    class Uart:
        """A byte takes the parity that is set when it leaves the buffer."""

        def __init__(self, name, baud, parity, **_):
            self.baud, self.parity, self.buffer, self.wire = baud, parity, b"", []

        def write(self, data):
            self.buffer += data

        def flush(self):
            self.wire += [{"M": 0x100, "S": 0}[self.parity] | byte for byte in self.buffer]
            self.buffer = b""

    made = []
    monkeypatch.setattr(
        serial, "serial_for_url", lambda *a, **k: made.append(Uart(*a, **k)) or made[0]
    )
    port, chars = open_port("COM3"), (0x10B, 0x13A, 0x000, 0x01F)
    port.send(chars)
    port.send(chars)
    made[0].flush()
    assert (made[0].baud, made[0].wire) == (115_200, [*chars, *chars])


def test_a_missing_port_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"--serial .*missing: cannot open"):
        SerialBridge(str(tmp_path / "missing"))


@contextmanager
def on_socket():
    with socket.create_server(("127.0.0.1", 0)) as server:
        attachment = SerialBridge(f"socket://127.0.0.1:{server.getsockname()[1]}")
        peer, _ = server.accept()
    peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    with peer, peer.makefile("rwb", buffering=0) as stream:
        yield attachment, peer, stream


@pytest.fixture
def patient(monkeypatch):
    """So that a loaded machine cannot make the bench late."""
    monkeypatch.setattr(serial_bridge, "PROBE_S", TIMEOUT_S)
    monkeypatch.setattr(serial_bridge, "TIMEOUT_S", TIMEOUT_S)


def shown(session, column):
    return getattr(session.rig.sample, column, None)


def test_a_bench_bs_dps_gives_identity_constants_speed_and_odometer(tmp_path, patient):
    with on_socket() as (attachment, _, stream):
        dps = BenchDps(stream)
        dps.start()
        with session_with(attachment, tmp_path, "bs_dps") as session:
            cycle_until(session, lambda: session.rig.now_ns >= 8e9)
            assert (shown(session, "permitted_kmh"), shown(session, "epk_powered")) == (70, True)
            dps.speed_kmh = 36
            cycle_until(session, lambda: session.rig.now_ns >= 10e9)
            assert shown(session, "speed_kmh") == 36
    assert not [e for e in RunFolder(tmp_path).events() if e["kind"] in ("diagnostic", "link")]
    assert 777 in [m["signals"]["serial"] for m in messages(tmp_path, "IDENTITY_SERIAL")]
    before, last = [m["odometer"] for m in messages(tmp_path, "PU_PANEL")[-2:]]
    assert (last - before) % 16 == 10
    assert_replays(tmp_path)


def test_bad_replies_are_void_and_a_lost_port_is_a_lost_link(tmp_path, patient):
    with on_socket() as (attachment, peer, stream):
        dps = BenchDps(stream)
        dps.start()
        with session_with(attachment, tmp_path, "bs_dps") as session:
            codes = lambda: session.rig.timeline.active_codes  # noqa: E731
            cycle_until(session, lambda: session.rig.now_ns >= 3e9)
            sound, dps.reply = dps.reply, lambda _: b"\x01\x02\x03\x04"
            cycle_until(session, codes)
            dps.reply = sound
            cycle_until(session, lambda: not codes())
            peer.shutdown(socket.SHUT_RDWR)
            cycle_until(session, codes)
    assert {"a reply from the bench had a bad character", "the port is lost"} <= {*logged(tmp_path)}
    links = [(e["block"], e["up"]) for e in RunFolder(tmp_path).events() if e["kind"] == "link"]
    assert links == [("bs_dps", False), ("bs_dps", True), ("bs_dps", False)]


def test_a_bench_that_hangs_puts_the_rig_behind_real_time(tmp_path, monkeypatch):
    monkeypatch.setattr(serial_bridge, "PROBE_S", TIMEOUT_S)
    with on_socket() as (attachment, _, stream):
        dps = BenchDps(stream)
        sound = dps.reply

        def answer_only_the_probe(nibbles):
            dps.reply = lambda _: monkeypatch.undo() or b""
            return sound(nibbles)

        dps.reply = answer_only_the_probe
        dps.start()
        with session_with(attachment, tmp_path, "bs_dps", realtime=True) as session:
            session.play()
    assert {"the bench stopped answering", "behind real time"} <= {*logged(tmp_path)}
    assert session.result["realtime"]["worst_lateness_s"] > 0.3


def test_a_listener_gets_the_line_exactly_noise_and_all(tmp_path):
    noise = {"at_s": 0, "inject": "rs485.bit_errors", "with": {"percent": 20}}
    with on_socket() as (attachment, _, stream):
        with session_with(attachment, tmp_path, steps=[noise]) as session:
            cycle_until(session, lambda: session.rig.now_ns >= 1e9)
        heard = stream.readall()
    line = [frame for frame in RunFolder(tmp_path).frames() if isinstance(frame, LineFrame)]
    assert unescape(heard)[0] == [char for frame in line for char in frame.chars]


@needs_pty
def test_the_manuals_dd_i_joins_late_and_gives_way_when_the_block_returns(tmp_path):
    write_examples("interfaces/bench.md", tmp_path)
    attachment, folder = SerialBridge("pty"), tmp_path / "run"
    with session_with(attachment, folder, "dd_i") as session:
        rig = session.rig
        cycle_until(session, lambda: rig.timeline.active_codes)
        with device(tmp_path / "my_dd_i.py", attachment.port.name):
            cycle_until(session, lambda: not rig.timeline.active_codes)
            rig.act({"clear": "block.power_off"})
            cycle_until(session, lambda: any("was ignored" in line for line in logged(folder)))
            for _ in range(3):
                session.cycle()
    pressures = [m["signals"]["pressure_mpa"] for m in messages(folder, "DD_MAIN_RESERVOIR")]
    assert pressures[0] == 0.85 and 0.75 <= pressures[-1] <= 0.9 and pressures[-1] != 0.85
    assert_replays(folder)


@needs_pty
def test_a_users_own_pseudo_terminal_gets_the_escape_too(tmp_path):
    near, far = os.openpty()
    with open(near, "rb", buffering=0) as bench, open(far, "rb"):
        with session_with(SerialBridge(os.ttyname(far)), tmp_path) as session:
            session.cycle()
        assert bench.read(1) + bench.read(1) + bench.read(1) == b"\xff\x00\x14"


@needs_pty
def test_a_port_that_nobody_reads_never_stops_the_rig(tmp_path):
    with session_with(SerialBridge("pty"), tmp_path) as session:
        cycle_until(session, lambda: "nobody reads the port" in logged(tmp_path))
        session.cycle()
    assert session.result["error"] is None


@needs_pty
def test_the_command_names_its_pseudo_terminal_for_stock_pyserial(tmp_path):
    (tmp_path / "idle.yaml").write_text("duration_s: 600")
    command = [*SAUTK, "run", "idle.yaml", "--serial", "pty", "--out", "run", "--mode", "inprocess"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as rig:
        try:
            with serial.Serial(rig.stderr.readline().split()[-1], timeout=TIMEOUT_S) as port:
                assert port.read_until(b"\xff\x00\x14").endswith(b"\xff\x00\x14")
                port.read(1000)
        finally:
            rig.terminate()
    assert json.loads((tmp_path / "run" / "result.json").read_bytes())["realtime"]
