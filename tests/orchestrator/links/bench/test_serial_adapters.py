"""The serial bridge against models of adapters."""

import socket
import time

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from bus.rs485 import characters
from orchestrator.errors import InputError
from orchestrator.links.bench import bridge, nine_bit, serial_bridge
from orchestrator.links.bench.echo import Echo
from orchestrator.links.bench.serial_bridge import SerialBridge
from tests.orchestrator.links.bench.bench_dps import DATA, BenchDps
from tests.orchestrator.links.bench.support import (
    TIMEOUT_S,
    cycle_until,
    logged,
    messages,
    session_with,
)


class Adapter:
    """A USB adapter with DD-I behind it. What it hears comes without the ninth bit."""

    def __init__(self):
        self.echoes, self.latency_s, self.low_latency = False, 0, False
        self.parity, self.wire, self.heard = "S", [], b""

    in_waiting = property(lambda self: len(self.heard))

    def write(self, data):
        for byte in data:
            self.wire.append(byte | 0x100 * (self.parity == "M"))
            self.heard += bytes([byte]) * self.echoes
            if self.wire[-3:-2] == [0x1D5] and self.wire[-2] >> 4 < 3:
                self.heard += bytes(DATA[nibble] for nibble in (0, 3, 5, 2))

    def read(self, size):
        time.sleep(self.latency_s if self.heard else 0.001)
        data, self.heard = self.heard[:size], self.heard[size:]
        return data

    def set_low_latency_mode(self, wanted):
        self.low_latency = wanted

    def flush(self):
        pass

    close = flush


@pytest.fixture
def adapter(monkeypatch):
    made = Adapter()
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: made)
    return made


@pytest.mark.parametrize("echoes", [False, True])
def test_a_valid_device_is_heard_with_or_without_an_echo(adapter, tmp_path, echoes):
    adapter.echoes, attachment = echoes, SerialBridge("COM3")
    with session_with(attachment, tmp_path, "dd_i") as session:
        cycle_until(session, lambda: session.rig.now_ns >= 3e9)
    assert {m["signals"]["pressure_mpa"] for m in messages(tmp_path, "DD_MAIN_RESERVOIR")} == {0.85}
    assert any("echoes" in line for line in logged(tmp_path)) == echoes
    assert {"lost": 0, "echo": echoes}.items() <= attachment.summary()["serial"].items()


@given(
    st.lists(st.tuples(st.integers(0, 0x1FF), st.integers(0, 0xFFFF)), max_size=8), st.booleans()
)
def test_an_echo_leaves_just_the_replies(exchanges, ninth_bit_returns):
    echo, mask = Echo(), 0x1FF if ninth_bit_returns else 0xFF
    echo.sent((0x114, 0))
    echo.without((0x114 & mask, 0))
    for register, word in exchanges:
        chars = characters.encode(register, 0, word)
        echo.sent(chars[:-4])
        assert echo.without(char & mask for char in chars) == list(chars[-4:])


def test_low_latency_is_asked_for_and_a_slow_port_is_named_with_its_cure(adapter, tmp_path):
    adapter.latency_s, attachment = 0.016, SerialBridge("COM3")
    with session_with(attachment, tmp_path, "dd_i") as session:
        cycle_until(session, lambda: "the port is slow" in logged(tmp_path))
    assert adapter.low_latency and attachment.summary()["serial"]["round_trip_ms"] >= 15
    assert "latency timer" in (tmp_path / "log.jsonl").read_text(encoding="utf-8")


def test_on_windows_the_queue_is_watched_and_never_flushed(adapter, monkeypatch):
    monkeypatch.setattr(nine_bit, "FLUSH_SLEEPS", True)
    adapter.flush, adapter.out_waiting = lambda: pytest.fail("this sleeps 50 ms"), 0
    port = nine_bit.open_port("COM3")
    port.send((0x114, 0x01F))
    assert adapter.wire == [0x114, 0x01F]
    adapter.out_waiting = 1
    with pytest.raises(nine_bit.CONGESTED):
        port.send((0x114,))
    assert adapter.wire == [0x114, 0x01F]


class HastyAdapter:
    """A USB adapter whose driver does not wait for the wire, and the clock that it runs by.

    Characters reach it after `delay_s`. Each goes out with the parity in force as it ends.
    """

    CHARACTER_S = 11 / 115_200

    def __init__(self, delay_s, waits_for_usb):
        self._delay_s, self._waits_for_usb = delay_s, waits_for_usb
        self._now_s = self._arrived_s = self._free_s = 0.0
        self._leaving, self._parities = [], [(0.0, "S")]

    def perf_counter(self):
        return self._now_s

    def sleep(self, seconds):
        self._now_s += seconds + 1e-5

    def write(self, data):
        self._arrived_s = self._now_s + self._delay_s
        for byte in data:
            self._free_s = max(self._free_s, self._arrived_s) + self.CHARACTER_S
            self._leaving.append((self._free_s, byte))

    def flush(self):
        self._now_s = max(self._now_s, self._arrived_s * self._waits_for_usb)

    out_waiting = property(lambda self: self._waits_for_usb and self._now_s < self._arrived_s)
    parity = property(fset=lambda self, parity: self._parities.append((self._now_s, parity)))

    def wire(self):
        for left_s, byte in self._leaving:
            parities = [parity for set_s, parity in self._parities if set_s < left_s]
            yield byte | 0x100 * (parities[-1] == "M")


@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize(
    ("delay_s", "waits_for_usb"), [(0, False), (0.001, False), (0.0003, True), (0.008, True)]
)
def test_parity_changes_only_when_the_last_character_has_left(
    monkeypatch, windows, delay_s, waits_for_usb
):
    adapter = HastyAdapter(delay_s, waits_for_usb)
    monkeypatch.setattr(nine_bit, "time", adapter)
    monkeypatch.setattr(nine_bit, "FLUSH_SLEEPS", windows)
    port = nine_bit.ParityPort(adapter, "model")
    sent = [characters.encode(register, 3, 0xBEEF) for register in (0x10, 0x159, 0x89)]
    for chars in sent:
        port.send(chars)
    assert list(adapter.wire()) == [char for chars in sent for char in chars]
    assert adapter.perf_counter() < len(sent) * (0.003 + 2 * delay_s)


def test_rfc_2217_is_refused_with_the_reason(adapter):
    with pytest.raises(InputError, match=r"to change parity.*socket://"):
        SerialBridge("rfc2217://model")


class Echoing:
    def __init__(self, stream):
        self.stream, self.write = stream, stream.write

    def read(self, count):
        self.write(data := self.stream.read(count))
        return data


def test_a_bs_dps_that_returns_behind_an_echo_is_heard_again(tmp_path, monkeypatch):
    monkeypatch.setattr(bridge, "REOPEN_S", 0.01)
    monkeypatch.setattr(serial_bridge, "PROBE_S", 1)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(TIMEOUT_S)
        attachment = SerialBridge(f"socket://127.0.0.1:{server.getsockname()[1]}")
        server.accept()[0].close()
        with session_with(attachment, tmp_path, "bs_dps") as session:
            cycle_until(session, lambda: "the port is lost" in logged(tmp_path))
            with server.accept()[0] as peer, peer.makefile("rwb", buffering=0) as stream:
                peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                BenchDps(Echoing(stream)).start()
                cycle_until(session, lambda: getattr(session.rig.sample, "permitted_kmh", 0) == 70)
                peer.shutdown(socket.SHUT_RDWR)
    summary = attachment.summary()["serial"]
    assert summary["reopened"] >= 1 and summary["lost"] > 0
