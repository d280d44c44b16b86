"""The ground link against real brokers on loopback."""

import json
import socket
import ssl
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import quote

import pytest

from orchestrator.links.ground import link as link_module
from orchestrator.links.ground.link import GroundLink
from orchestrator.links.ground.store import Store
from orchestrator.options import Options
from orchestrator.scenario.loader import load_scenario, scenario_from
from orchestrator.session import Session, run_scenario
from tests.orchestrator.links.ground.mqtt import (
    PASSWORD,
    USER,
    Ground,
    Mosquitto,
    certificate,
    until,
)
from tests.support import ROOT, sautk

TRIP = {
    "route": {"start_km": 100, "sections": [{"length_m": 30_000}] * 4},
    "steps": [{"at_s": 10, "speed_kmh": 20, "over_s": 5}],
}
LIMIT = {"number": 7, "speed_kmh": 25, "from_m": 100_000, "to_m": 200_000}


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


def secure_url(broker, password=PASSWORD):
    return f"mqtts://{USER}:{quote(password, safe='')}@127.0.0.1:{broker.tls_port}"


@contextmanager
def linked(link, folder=None):
    """A long run that the test advances itself."""
    scenario = scenario_from({"duration_s": 3600, **TRIP})
    with Session(scenario, Options(), folder, [link]) as session:
        yield session


def advance(session, seconds):
    for _ in range(round(seconds * 10)):
        session.cycle()


def short_run(folder, link, duration_s=3):
    folder.mkdir()
    result = run_scenario(scenario_from({"duration_s": duration_s}), Options(), folder, [link])
    return result, (folder / "log.jsonl").read_text(encoding="utf-8")


def test_position_speed_and_codes_go_up_at_qos_1_over_tls(broker):
    with Ground(broker.open_port, "depot/17") as ground:
        with linked(GroundLink(secure_url(broker) + "/depot/17", broker.ca)) as session:
            advance(session, 20)
            session.rig.act({"inject": "dps.dead", "with": {"sensor": 1}})
            advance(session, 10)
            position_m = session.rig.world.motion.position_m
        until(lambda: ground.got("status", online=False))
    reports = ground.got("report")
    assert [report["seq"] for report in reports] == list(range(1, 32))
    last = reports[-1]
    assert (last["speed_kmh"], last["aspect"], last["codes"]) == (20, "green", ["01-11"])
    assert last["coordinate_m"] == pytest.approx(100_000 + position_m, abs=15)
    assert (last["latitude_deg"], last["longitude_deg"]) == pytest.approx((56.8, 60.6), abs=0.01)
    assert {message.qos for message in ground.messages} == {1}


def test_a_limit_comes_down_is_obeyed_and_replays_without_a_broker(tmp_path):
    link = GroundLink("embedded", None)
    with linked(link, tmp_path) as session, Ground(link.address.port) as ground:
        advance(session, 20)
        assert session.rig.sample.permitted_kmh == 80
        ground.send({**LIMIT, "id": "order 1"})
        (answer,) = until(lambda: ground.got("ack"), session.cycle)
        assert {**LIMIT, "id": "order 1", "status": "accepted", "placed": True}.items() <= (
            answer.items()
        )
        advance(session, 10)
        assert session.rig.sample.permitted_kmh == 25
        ground.send({"number": 7, "speed_kmh": 0})
        until(lambda: ground.got("ack", status="withdrawn", number=7), session.cycle)
        assert session.rig.sample.permitted_kmh == 80
    replayed = run_scenario(load_scenario(tmp_path), Options())
    assert replayed["trace_sha256"] == session.result["trace_sha256"]
    assert link.address.host == "127.0.0.1"
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", link.address.port)) != 0


def test_bad_limits_are_rejected_with_a_reason_and_never_reach_the_train(broker):
    link = GroundLink(f"mqtt://127.0.0.1:{broker.open_port}", None)
    with Ground(broker.open_port) as ground, linked(link) as session:
        ground.send({**LIMIT, "speed_kmh": 900, "id": "fast"})
        ground.send(b"\xff\xfe")
        ground.send("x" * 100_000)
        until(lambda: len(ground.got("ack", status="rejected")) == 3, session.cycle)
        assert session.rig.live_steps == []
    assert "speed_kmh" in ground.got("ack", id="fast")[0]["reason"]


def test_a_limit_sent_while_mpd_n_is_off_is_given_again(broker):
    link = GroundLink(f"mqtt://127.0.0.1:{broker.open_port}", None)
    with Ground(broker.open_port) as ground, linked(link) as session:
        session.rig.act({"inject": "block.power_off", "with": {"block": "mpd_n"}})
        advance(session, 1)
        ground.send(LIMIT)
        until(lambda: len(session.rig.live_steps) == 2, session.cycle)
        advance(session, 3)
        assert ground.got("ack") == []
        session.rig.act({"clear": "block.power_off"})
        until(lambda: ground.got("ack", status="accepted"), session.cycle)


def test_reports_wait_out_a_restart_of_the_broker_and_go_in_order(tmp_path):
    broker = Mosquitto(tmp_path).__enter__()
    try:
        link = GroundLink(secure_url(broker), broker.ca)
        with Ground(broker.open_port) as ground, linked(link) as session:
            advance(session, 5)
            until(lambda: ground.got("report", seq=5))
            broker.__exit__()
            advance(session, 45)
            broker.__enter__()
            until(lambda: ground.got("report", seq=50))
            first_arrivals = dict.fromkeys(report["seq"] for report in ground.got("report"))
            assert list(first_arrivals) == list(range(1, 51))
            ground.send(LIMIT)
            until(lambda: ground.got("ack", status="accepted"), session.cycle)
    finally:
        broker.__exit__()


def test_a_full_store_keeps_the_newest_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(link_module, "Store", lambda: Store(10))
    broker = Mosquitto(tmp_path)
    with broker, Ground(broker.open_port):
        pass
    with linked(GroundLink(secure_url(broker), broker.ca), tmp_path) as session:
        advance(session, 25)
        with broker, Ground(broker.open_port) as ground:
            until(lambda: ground.got("report", seq=25))
    assert [report["seq"] for report in ground.got("report")] == list(range(16, 26))
    assert "the store is full" in (tmp_path / "log.jsonl").read_text(encoding="utf-8")


def test_a_run_that_outpaces_a_connected_broker_loses_nothing(broker, tmp_path, monkeypatch):
    monkeypatch.setattr(link_module, "Store", lambda: Store(4))
    with Ground(broker.open_port) as ground:
        short_run(tmp_path / "run", GroundLink(secure_url(broker), broker.ca), 40)
        until(lambda: ground.got("status", online=False))
    assert [report["seq"] for report in ground.got("report")] == list(range(1, 42))


def test_a_certificate_that_only_python_3_13_refuses_is_explained(tmp_path):
    with Mosquitto(tmp_path, signed=True) as broker:
        link = GroundLink(secure_url(broker), broker.ca)
        link.address.tls.verify_flags |= ssl.VERIFY_X509_STRICT
        _, log = short_run(tmp_path / "run", link, 1)
    assert "Python 3.13 and later refuse a certificate" in log
    assert "key usage" in log


@pytest.mark.parametrize("wrong", ["authority", "name"])
def test_a_broker_with_the_wrong_certificate_is_told_nothing(tmp_path, wrong):
    valid_for = "DNS:elsewhere.invalid" if wrong == "name" else "IP:127.0.0.1"
    with Mosquitto(tmp_path, valid_for) as broker, Ground(broker.open_port) as ground:
        ca = broker.ca if wrong == "name" else certificate(tmp_path, "stranger")
        result, log = short_run(tmp_path / "run", GroundLink(secure_url(broker), ca))
    assert "certificate verify failed" in log
    assert (result["verdict"], ground.messages) == ("pass", [])


def test_an_absent_broker_leaves_the_trace_as_it_is(tmp_path):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        link = GroundLink(f"mqtt://127.0.0.1:{not_listening.getsockname()[1]}", None)
        result, log = short_run(tmp_path / "run", link)
    alone = run_scenario(scenario_from({"duration_s": 3}), Options())
    assert result["trace_sha256"] == alone["trace_sha256"]
    assert "the ground link is down" in log
    assert '"count": 4' in log


def test_a_broker_that_never_answers_does_not_hold_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(link_module, "FIRST_ATTEMPT_S", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        link = GroundLink(f"mqtts://127.0.0.1:{silent.getsockname()[1]}", None)
        result, log = short_run(tmp_path / "run", link)
    assert result["verdict"] == "pass"
    assert "never reached the broker" in log


@pytest.mark.parametrize("right", [True, False])
def test_credentials_reach_no_output_and_a_retained_limit_is_taken(broker, tmp_path, right):
    scenario, out = tmp_path / "trip.yaml", tmp_path / "out"
    scenario.write_text(json.dumps({"duration_s": 5}), encoding="utf-8")
    url = f"mqtts://127.0.0.1:{broker.tls_port}" if right else secure_url(broker, "s3cret-typo")
    with Ground(broker.open_port) as ground:
        ground.send(LIMIT, "limit/7", retain=True)
    done = sautk(
        *("run", scenario, "--mode", "inprocess", "--no-report", "--out", out),
        *("--mqtt", url, "--mqtt-ca", broker.ca, "--log-level", "debug"),
        env={"SAUTK_MQTT_USERNAME": USER, "SAUTK_MQTT_PASSWORD": PASSWORD},
    )
    written = b"".join(path.read_bytes() for path in out.iterdir()).decode(errors="replace")
    assert done.returncode == 0
    assert not any(word in done.stdout + done.stderr + written for word in ("s3cret", USER))
    assert ("Not authorized" in done.stderr) != right
    assert ("ground_limit" in (out / "scenario.yaml").read_text(encoding="utf-8")) == right


def test_without_the_flag_no_mqtt_code_is_even_imported(tmp_path):
    (tmp_path / "trip.yaml").write_text("duration_s: 1", encoding="utf-8")
    command = "-X", "importtime", "-m", "sautk", "run", tmp_path / "trip.yaml", "--no-report"
    options = "--mode", "inprocess", "--out", tmp_path / "out"
    done = subprocess.run(
        [sys.executable, *command, *options], capture_output=True, text=True, cwd=ROOT, check=True
    )
    assert "orchestrator.session" in done.stderr
    assert "mqtt" not in done.stderr
